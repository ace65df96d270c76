package frequent

import (
	"math"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// SpaceSaving counts capacity keys. Another takes the place of the least, and inherits its count as
// what it may have missed (Metwally, Agrawal and El Abbadi, 2005). The counts sum to the total, so
// the least is at most total / capacity.
type SpaceSaving struct {
	counters
	capacity int
	// heap has every entry, by a count that may since have risen. Only the top is brought up to
	// date, so a key that is present costs nothing here. It is built at the first eviction.
	heap []ranked
}

// A ranked entry has the bits of its count, which order as the count does and compare without a branch.
type ranked struct {
	count uint64
	entry int
}

// NewSpaceSaving returns a summary whose counts are within a share of the total.
func NewSpaceSaving(shareOfTotal float64) *SpaceSaving {
	return &SpaceSaving{capacity: int(math.Ceil(1 / shareOfTotal))}
}

// Empty implements synopsis.Synopsis.
func (s *SpaceSaving) Empty() synopsis.Synopsis { return &SpaceSaving{capacity: s.capacity} }

// Add implements synopsis.Synopsis.
func (s *SpaceSaving) Add(b *batch.Batch) {
	for i, hash := range hashed(b) {
		switch weight := s.count(b, i, hash); {
		case weight == 0:
		case len(s.entries) < s.capacity:
			s.insert(b.Key(i), hash, weight, s.floor)
		default:
			least := s.least()
			s.floor = max(s.floor, s.entries[least].high())
			s.replace(least, b.Key(i), hash, weight, s.floor)
		}
	}
}

func (s *SpaceSaving) rank(entry int) ranked {
	return ranked{math.Float64bits(s.entries[entry].high()), entry}
}

func (s *SpaceSaving) least() int {
	if s.heap == nil {
		s.heap = make([]ranked, len(s.entries))
		for i := len(s.heap) - 1; i >= 0; i-- {
			s.sink(i, s.rank(i))
		}
	}
	for {
		top := s.rank(s.heap[0].entry)
		if top == s.heap[0] {
			return top.entry
		}
		s.sink(0, top)
	}
}

// sink puts r at a place in the heap, or as far below it as it belongs.
func (s *SpaceSaving) sink(at int, r ranked) {
	heap := s.heap
	for child := 2*at + 1; child < len(heap); at, child = child, 2*child+1 {
		if right := min(child+1, len(heap)-1); right > child {
			_, rightIsLess := bits.Sub64(heap[right].count, heap[child].count, 0)
			child += int(rightIsLess)
		}
		if heap[child].count >= r.count {
			break
		}
		heap[at] = heap[child]
	}
	heap[at] = r
}

// Shrink implements window.Shrinker.
func (s *SpaceSaving) Shrink() {
	s.shrink(1 / float64(s.capacity))
	s.heap = nil
}

// Merge implements synopsis.Synopsis. The result has the larger of the two errors.
func (s *SpaceSaving) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err == nil {
		s.capacity, s.heap = min(s.capacity, o.capacity), nil
		if s.absorb(&o.counters); len(s.entries) > s.capacity {
			s.keepTop(s.capacity + 1)
		}
	}
	return err
}

// Parameters implements synopsis.Synopsis.
func (s *SpaceSaving) Parameters() []synopsis.Parameter {
	return parameters("space-saving", s.capacity, 1/float64(s.capacity))
}

// Encode implements synopsis.Synopsis.
func (s *SpaceSaving) Encode(e *wire.Encoder) { s.encode(e, "space-saving", s.capacity) }

func decodeSpaceSaving(d *wire.Decoder) (synopsis.Synopsis, error) {
	s := new(SpaceSaving)
	s.capacity = s.decode(d)
	return s, d.Err()
}
