package bloom

import (
	"streamkit/internal/batch"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// Seen tells new keys from repeats in fixed memory. A false positive takes a new key for a repeat.
type Seen struct {
	blocked
	keys uint64
}

// NewSeen returns an empty memory with a blocked plan, or a *memory.ShortageError.
func NewSeen(plan Plan) (*Seen, error) {
	f, err := New(plan)
	if err != nil {
		return nil, err
	}
	return &Seen{blocked: *f.(*blocked)}, nil
}

// Empty implements synopsis.Synopsis.
func (s *Seen) Empty() synopsis.Synopsis { return &Seen{blocked: blocked{newTable(s.plan)}} }

// Parts is 1: the filter takes one worker at a time.
func (s *Seen) Parts() int { return 1 }

// ChoosePart adds the rows' keys, and sets chosen[i] for each that is new.
func (s *Seen) ChoosePart(_ int, b *batch.Batch, chosen []bool) {
	s.keys += uint64(s.admit(b.WideHashes, chosen))
}

// Add implements synopsis.Synopsis.
func (s *Seen) Add(b *batch.Batch) { s.ChoosePart(0, b, make([]bool, b.Len)) }

// Len is about how many keys there are.
func (s *Seen) Len() uint64 { return s.keys }

// Merge implements synopsis.Synopsis.
func (s *Seen) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err == nil {
		err = s.unite(&o.table)
	}
	if err == nil {
		s.keys = s.load()
	}
	return err
}

// Parameters implements synopsis.Synopsis.
func (s *Seen) Parameters() []synopsis.Parameter {
	all := parameters(s)
	all[0].Value = "bloom"
	return all
}

// DecodeSeen reads what Seen.Encode wrote, after the name of a blocked filter.
func DecodeSeen(d *wire.Decoder) (synopsis.Synopsis, error) {
	s := &Seen{blocked: blocked{decodeTable(d, Blocked)}}
	if d.Err() == nil {
		s.keys = s.load()
	}
	return s, d.Err()
}
