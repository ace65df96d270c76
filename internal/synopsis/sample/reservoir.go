package sample

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// A Kept record is one of a sample.
type Kept struct {
	Position uint64
	Record   []byte // with its ending
	priority uint64
}

// A Reservoir keeps the records of lowest priority, which makes a merge exact. It collects all
// that pass a threshold, and lowers the threshold each time their number has doubled.
type Reservoir struct {
	size      int
	mixedSeed uint64
	threshold uint64 // a higher priority cannot be among the lowest
	kept      []Kept
	pruneAt   int
}

// NewReservoir returns a uniform sample of size records.
func NewReservoir(size int, seed uint64) *Reservoir {
	return &Reservoir{size: size, mixedSeed: keyhash.Mix(seed), threshold: math.MaxUint64, pruneAt: 2 * size}
}

// Needs implements synopsis.Synopsis.
func (s *Reservoir) Needs() batch.Columns { return batch.Records | batch.Positions }

// Empty implements synopsis.Synopsis.
func (s *Reservoir) Empty() synopsis.Synopsis {
	return &Reservoir{size: s.size, mixedSeed: s.mixedSeed, threshold: math.MaxUint64, pruneAt: 2 * s.size}
}

// Add implements synopsis.Synopsis.
func (s *Reservoir) Add(b *batch.Batch) {
	for i, position := range b.Positions {
		seed := fingerprint(s.mixedSeed, b.Data[b.Records[i].Start:b.Records[i].End])
		if priority := positionPriority(seed, position); priority <= s.threshold {
			s.keep(Kept{position, b.Record(i), priority})
		}
	}
}

// fingerprint stirs some of a record into a seed, so that shards that share the seed do not share
// priorities. It reads 48 bytes spread over the record, since a full hash would double the cost of
// sampling. Records that agree in those and in position are chosen together, each with its fair chance.
func fingerprint(seed uint64, record []byte) uint64 {
	const stir = 0xd6e8feb86659fd93 // not Golden, or a change of content could undo one of position
	seed += uint64(len(record))
	if len(record) < 8 {
		for _, c := range record {
			seed = (seed ^ uint64(c)) * stir
		}
		return seed
	}
	last := len(record) - 8
	for at, step := 0, max(8, (last+4)/5); at < last; at += step {
		seed = bits.RotateLeft64((seed^binary.LittleEndian.Uint64(record[at:]))*stir, 32)
	}
	return (seed ^ binary.LittleEndian.Uint64(record[last:])) * stir
}

func (s *Reservoir) keep(k Kept) {
	k.Record = slices.Clone(k.Record)
	if s.kept = append(memory.Grow(s.kept, 1), k); len(s.kept) >= s.pruneAt {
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
	clear(s.kept[s.size:])
	s.kept = s.kept[:s.size]
	s.threshold = s.kept[s.size-1].priority
}

// Sample returns the chosen records in input order. It is valid until the reservoir changes.
func (s *Reservoir) Sample() []Kept {
	s.prune()
	slices.SortFunc(s.kept, ByPosition)
	return s.kept
}

// ByPosition orders records as they were in the input.
func ByPosition(a, b Kept) int { return cmp.Compare(a.Position, b.Position) }

// Merge implements synopsis.Synopsis. The result has the smaller of the two sizes.
func (s *Reservoir) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err != nil {
		return err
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
	return []synopsis.Parameter{{Name: "algo", Value: "uniform"}, {Name: "size", Value: uint64(s.size)}}
}

// Encode implements synopsis.Synopsis.
func (s *Reservoir) Encode(e *wire.Encoder) {
	e.String("uniform")
	e.Count(s.size)
	kept := s.Sample()
	e.Count(len(kept))
	for _, k := range kept {
		e.Uvarint(k.Position)
		e.Uint64(k.priority)
		e.Bytes(k.Record)
	}
}
