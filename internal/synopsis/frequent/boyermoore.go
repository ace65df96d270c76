package frequent

import (
	"bytes"

	"streamkit/internal/batch"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// BoyerMoore is the majority vote. It cancels pairs of unequal keys, which leaves lead copies of
// one candidate. A key is in at most all of the pairs, so no other key can have a majority; whether
// the candidate has one may take a second pass to tell.
type BoyerMoore struct {
	candidate []byte
	lead      uint64
	seen      uint64 // occurrences since it became the candidate
	total     uint64
}

// Needs implements synopsis.Synopsis.
func (s *BoyerMoore) Needs() batch.Columns { return batch.Keys }

// Empty implements synopsis.Synopsis.
func (s *BoyerMoore) Empty() synopsis.Synopsis { return &BoyerMoore{} }

// Add implements synopsis.Synopsis.
func (s *BoyerMoore) Add(b *batch.Batch) {
	for i := range b.Len {
		switch key := b.Key(i); {
		case bytes.Equal(key, s.candidate):
			s.lead++
			s.seen++
		case s.lead > 0:
			s.lead--
		default:
			s.candidate, s.lead, s.seen = append(s.candidate[:0], key...), 1, 1
		}
	}
	s.total += uint64(b.Len)
}

// Merge implements synopsis.Synopsis.
func (s *BoyerMoore) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	switch {
	case err != nil:
		return err
	case bytes.Equal(s.candidate, o.candidate):
		s.lead += o.lead
		s.seen += o.seen
	case s.lead >= o.lead && s.total > 0:
		s.lead -= o.lead
	default:
		s.candidate, s.lead, s.seen = bytes.Clone(o.candidate), o.lead-s.lead, o.seen
	}
	s.total += o.total
	return nil
}

// Total implements Summary.
func (s *BoyerMoore) Total() float64 { return float64(s.total) }

// Floor implements Summary. It is the number of cancelled pairs.
func (s *BoyerMoore) Floor() float64 { return float64((s.total - s.lead) / 2) }

// Lookup implements Summary.
func (s *BoyerMoore) Lookup(key []byte) Item {
	if !bytes.Equal(key, s.candidate) {
		return Item{Key: key, High: s.Floor()}
	}
	return Item{key, float64(s.seen), float64(s.seen), s.Floor() + float64(s.lead)}
}

// Items implements Summary.
func (s *BoyerMoore) Items() []Item {
	if s.total == 0 {
		return nil
	}
	return []Item{s.Lookup(s.candidate)}
}

// Parameters implements synopsis.Synopsis.
func (s *BoyerMoore) Parameters() []synopsis.Parameter {
	return []synopsis.Parameter{{Name: "algo", Value: "boyer-moore"}}
}

// Encode implements synopsis.Synopsis.
func (s *BoyerMoore) Encode(e *wire.Encoder) {
	e.String("boyer-moore")
	e.Bytes(s.candidate)
	e.Uvarint(s.lead)
	e.Uvarint(s.seen)
	e.Uvarint(s.total)
}

func decodeBoyerMoore(d *wire.Decoder) (synopsis.Synopsis, error) {
	s := &BoyerMoore{bytes.Clone(d.Bytes()), d.Uvarint(), d.Uvarint(), d.Uvarint()}
	if s.lead > s.seen || s.seen > s.total {
		d.Fail("the candidate has more votes than were cast")
	}
	return s, d.Err()
}
