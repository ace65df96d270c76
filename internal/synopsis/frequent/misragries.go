package frequent

import (
	"math"

	"streamkit/internal/batch"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// LeastError is the smallest error that a summary offers. It keeps a table's indexes within 32 bits.
const LeastError = 1e-8

const maxCapacity = 1 << 30

// MisraGries counts up to capacity keys. When one more arrives, it takes the median from every
// counter, as a rise of the floor, and drops those that are spent. At least half of the counters
// pay each rise in full, so the floor stays below total / (capacity/2).
type MisraGries struct {
	counters
	capacity int
}

// NewMisraGries returns a summary whose counts are within a share of the total.
func NewMisraGries(shareOfTotal float64) *MisraGries {
	return &MisraGries{capacity: 2 * int(math.Ceil(1/shareOfTotal))}
}

// Empty implements synopsis.Synopsis.
func (s *MisraGries) Empty() synopsis.Synopsis { return &MisraGries{capacity: s.capacity} }

// Add implements synopsis.Synopsis.
func (s *MisraGries) Add(b *batch.Batch) {
	for i, hash := range hashed(b) {
		if weight := s.count(b, i, hash); weight > 0 {
			s.insert(b.Key(i), hash, weight, s.floor)
			s.purge()
		}
	}
}

func (s *MisraGries) purge() {
	if len(s.entries) > s.capacity {
		s.keepTop(s.capacity/2 + 1)
	}
}

// Shrink implements window.Shrinker.
func (s *MisraGries) Shrink() { s.shrink(2 / float64(s.capacity)) }

// Merge implements synopsis.Synopsis. The result has the larger of the two errors.
func (s *MisraGries) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err == nil {
		s.capacity = min(s.capacity, o.capacity)
		s.absorb(&o.counters)
		s.purge()
	}
	return err
}

// Parameters implements synopsis.Synopsis.
func (s *MisraGries) Parameters() []synopsis.Parameter {
	return parameters("misra-gries", s.capacity, 2/float64(s.capacity))
}

// Encode implements synopsis.Synopsis.
func (s *MisraGries) Encode(e *wire.Encoder) { s.encode(e, "misra-gries", s.capacity) }

func decodeMisraGries(d *wire.Decoder) (synopsis.Synopsis, error) {
	s := new(MisraGries)
	s.capacity = s.decode(d)
	return s, d.Err()
}
