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
	scratch  []float64
}

// NewMisraGries returns a summary whose counts are within a share of the total.
func NewMisraGries(shareOfTotal float64) *MisraGries {
	return &MisraGries{capacity: 2 * int(math.Ceil(1/shareOfTotal))}
}

// Empty implements synopsis.Synopsis.
func (s *MisraGries) Empty() synopsis.Synopsis { return &MisraGries{capacity: s.capacity} }

// Add implements synopsis.Synopsis.
func (s *MisraGries) Add(b *batch.Batch) {
	var buffer [stride]uint64
	for first := 0; first < b.Len; first += stride {
		for i, h := range hashKeys(&buffer, b, first) {
			key, hash := b.Key(first+i), tableHash(h)
			if e := s.find(key, hash); e != nil {
				e.seen++
				continue
			}
			s.insert(key, hash, 1, s.floor)
			s.purge()
		}
	}
	s.total += float64(b.Len)
}

func (s *MisraGries) purge() {
	if len(s.entries) > s.capacity {
		s.keepTop(s.capacity/2+1, &s.scratch)
	}
}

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
	return []synopsis.Parameter{
		{Name: "algo", Value: "misra-gries"},
		{Name: "counters", Value: uint64(s.capacity)},
		{Name: "error", Value: 2 / float64(s.capacity)},
	}
}

// Encode implements synopsis.Synopsis.
func (s *MisraGries) Encode(e *wire.Encoder) {
	e.String("misra-gries")
	e.Count(s.capacity)
	s.encode(e)
}

func decodeMisraGries(d *wire.Decoder) (synopsis.Synopsis, error) {
	s := &MisraGries{capacity: decodeCapacity(d)}
	s.decode(d)
	return s, d.Err()
}

func decodeCapacity(d *wire.Decoder) int {
	capacity := d.Uvarint()
	if capacity == 0 || capacity > maxCapacity {
		d.Fail("there are %d counters", capacity)
	}
	return int(capacity)
}
