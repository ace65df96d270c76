package sample

import (
	"cmp"
	"math"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// MaxSize is the largest sample.
const MaxSize = 1 << 40

// A Kept record is one of a sample.
type Kept struct {
	Position uint64
	Record   []byte // with its ending
	priority uint64
}

func (k Kept) encode(e *wire.Encoder) {
	e.Uvarint(k.Position)
	e.Uint64(k.priority)
	e.Bytes(k.Record)
}

func decodeKept(d *wire.Decoder) Kept {
	return Kept{Position: d.Uvarint(), priority: d.Uint64(), Record: d.Bytes()}
}

// A Sampler has chosen some records.
type Sampler interface {
	synopsis.Synopsis
	// Sample returns them in input order. They are valid until the sampler changes.
	Sample() []Kept
}

// A Reservoir keeps the records of lowest priority, which makes a merge exact. It collects all
// that pass a threshold, and lowers the threshold each time their number has doubled.
type Reservoir struct {
	method    Method
	size      int
	mixedSeed uint64
	threshold uint64 // a higher priority cannot be among the lowest
	kept      []Kept
	pruned    int // how many the last pruning kept
}

// NewReservoir returns a sample of size records, or keys. The seed of a keyed one is that of its hashes.
func NewReservoir(method Method, size int, seed uint64) *Reservoir {
	return &Reservoir{method: method, size: size, mixedSeed: keyhash.Mix(seed), threshold: math.MaxUint64}
}

// Needs implements synopsis.Synopsis.
func (s *Reservoir) Needs() batch.Columns {
	if s.method == Keyed {
		return batch.Records | batch.Positions | batch.Hashes
	}
	return batch.Records | batch.Positions | batch.Weights
}

// Empty implements synopsis.Synopsis.
func (s *Reservoir) Empty() synopsis.Synopsis {
	return &Reservoir{method: s.method, size: s.size, mixedSeed: s.mixedSeed, threshold: math.MaxUint64}
}

// Add implements synopsis.Synopsis.
func (s *Reservoir) Add(b *batch.Batch) {
	for i, priority := range s.candidates(b) {
		s.keep(Kept{Position: b.Positions[i], Record: b.Record(i), priority: priority})
	}
}

func (s *Reservoir) keep(k Kept) {
	k.Record = slices.Clone(k.Record)
	if s.kept = memory.Append(s.kept, k); len(s.kept) >= 2*max(s.size, s.pruned) {
		s.prune()
	}
}

func (s *Reservoir) prune() {
	if len(s.kept) <= s.size {
		return
	}
	slices.SortFunc(s.kept, func(a, b Kept) int {
		if a.priority != b.priority {
			return cmp.Compare(a.priority, b.priority)
		}
		return cmp.Compare(a.Position, b.Position)
	})
	n := s.size
	if s.method == Keyed {
		n = 0
		for keys := 0; n < len(s.kept); n++ {
			if n == 0 || s.kept[n].priority != s.kept[n-1].priority {
				if keys++; keys > s.size {
					break
				}
			}
		}
	}
	if s.pruned = n; n < len(s.kept) {
		clear(s.kept[n:])
		s.kept, s.threshold = s.kept[:n], s.kept[n-1].priority
	}
}

// Sample implements Sampler.
func (s *Reservoir) Sample() []Kept {
	s.prune()
	slices.SortFunc(s.kept, ByPosition)
	return s.kept
}

// ByPosition orders records as they were in the input.
func ByPosition(a, b Kept) int { return cmp.Compare(a.Position, b.Position) }

// Shift implements synopsis.Positioned.
func (s *Reservoir) Shift(by uint64) {
	for i := range s.kept {
		s.kept[i].Position += by
	}
}

// Merge implements synopsis.Synopsis. The result has the smaller of the two sizes.
func (s *Reservoir) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err != nil {
		return err
	}
	if s.method != o.method {
		return &synopsis.MismatchError{What: "algorithm", Ours: s.method, Theirs: o.method}
	}
	s.size = min(s.size, o.size)
	for _, k := range o.kept {
		if k.priority <= s.threshold {
			s.keep(k)
		}
	}
	return nil
}

// Parameters implements synopsis.Synopsis.
func (s *Reservoir) Parameters() []synopsis.Parameter {
	return []synopsis.Parameter{{Name: "algo", Value: string(s.method)}, {Name: "size", Value: uint64(s.size)}}
}

// Encode implements synopsis.Synopsis.
func (s *Reservoir) Encode(e *wire.Encoder) {
	e.String(string(s.method))
	e.Count(s.size)
	kept := s.Sample()
	e.Count(len(kept))
	for _, k := range kept {
		k.encode(e)
	}
}

// Decode reads what a reservoir's Encode wrote.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	decoders := make(synopsis.Decoders)
	for _, method := range []Method{Uniform, Weighted, Keyed} {
		decoders[string(method)] = NewReservoir(method, 0, 0).decode
	}
	return decoders.Decode(d)
}

func (s *Reservoir) decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	size := d.Uvarint()
	if size == 0 || size > MaxSize {
		return nil, d.Fail("the size is %d", size)
	}
	s.size, s.kept = int(size), make([]Kept, d.Count(10))
	for i := range s.kept {
		s.kept[i] = decodeKept(d)
	}
	return s, d.Err()
}
