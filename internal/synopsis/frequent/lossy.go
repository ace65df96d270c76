package frequent

import (
	"math"

	"streamkit/internal/batch"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// Lossy is lossy counting (Manku and Motwani, 2002). After each width rows it drops the keys that
// cannot have more than total / width. It keeps at most about width × ln(total / width) keys, and
// usually far fewer.
type Lossy struct {
	counters
	width int
	rows  int // since the last pruning
}

// NewLossy returns a summary whose counts are within a share of the total.
func NewLossy(shareOfTotal float64) *Lossy { return &Lossy{width: int(math.Ceil(1 / shareOfTotal))} }

// Empty implements synopsis.Synopsis.
func (s *Lossy) Empty() synopsis.Synopsis { return &Lossy{width: s.width} }

// Add implements synopsis.Synopsis.
func (s *Lossy) Add(b *batch.Batch) {
	for i, hash := range hashed(b) {
		if weight := s.count(b, i, hash); weight > 0 {
			s.insert(b.Key(i), hash, weight, s.floor)
		}
		if s.rows++; s.rows >= s.width {
			s.prune()
		}
	}
}

// prune leaves a small stream exact, and any stream with width/2 keys to list. It raises the floor
// only to the largest count that it drops.
func (s *Lossy) prune() {
	if s.rows = 0; len(s.entries) <= s.width {
		return
	}
	limit, spent, above := s.total/float64(s.width), s.floor, 0
	for i := range s.entries {
		if high := s.entries[i].high(); high <= limit {
			spent = max(spent, high)
		} else {
			above++
		}
	}
	if above < s.width/2 {
		s.keepTop(s.width/2 + 1)
	} else {
		s.floor = spent
		s.keepAbove(spent, 0)
	}
}

// Shrink implements window.Shrinker.
func (s *Lossy) Shrink() { s.shrink(1 / float64(s.width)) }

// Merge implements synopsis.Synopsis. The result has the larger of the two errors.
func (s *Lossy) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err == nil {
		s.width = min(s.width, o.width)
		s.absorb(&o.counters)
		s.prune()
	}
	return err
}

// Parameters implements synopsis.Synopsis.
func (s *Lossy) Parameters() []synopsis.Parameter {
	return parameters("lossy", max(s.width, len(s.entries)), 1/float64(s.width))
}

// Encode implements synopsis.Synopsis.
func (s *Lossy) Encode(e *wire.Encoder) { s.encode(e, "lossy", s.width) }

func decodeLossy(d *wire.Decoder) (synopsis.Synopsis, error) {
	s := new(Lossy)
	s.width = s.decode(d)
	return s, d.Err()
}
