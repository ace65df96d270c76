package distinct

import (
	"math/bits"
	"slices"

	"streamkit/internal/keyhash"
	"streamkit/internal/wire"
)

// A hashSet is a small open-addressed set that is at most half full. The zero hashSet is empty.
type hashSet struct {
	slots   []uint64 // 0 marks a free slot
	used    int32
	hasZero bool
}

func (s *hashSet) len() int {
	if s.hasZero {
		return int(s.used) + 1
	}
	return int(s.used)
}

// addUpTo adds hashes until the set has limit members, and returns those that are left.
func (s *hashSet) addUpTo(hashes []uint64, limit int) []uint64 {
	for i, h := range hashes {
		if s.add(h) && s.len() >= limit {
			return hashes[i+1:]
		}
	}
	return nil
}

// add reports whether h is new.
func (s *hashSet) add(h uint64) bool {
	if h == 0 {
		isNew := !s.hasZero
		s.hasZero = true
		return isNew
	}
	if 2*int(s.used) >= len(s.slots)+1 || s.slots == nil {
		s.grow()
	}
	mask := uint64(len(s.slots) - 1)
	for at := keyhash.Place(h) >> bits.LeadingZeros64(mask|1); ; at = (at + 1) & mask {
		switch s.slots[at] {
		case h:
			return false
		case 0:
			s.slots[at] = h
			s.used++
			return true
		}
	}
}

func (s *hashSet) grow() {
	old := s.slots
	s.slots, s.used = make([]uint64, max(8, 2*len(old))), 0
	for _, h := range old {
		if h != 0 {
			s.add(h)
		}
	}
}

// list returns the members in no particular order.
func (s *hashSet) list() []uint64 {
	members := make([]uint64, 0, s.len())
	if s.hasZero {
		members = append(members, 0)
	}
	// The order of the slots would crowd one end of a smaller set that the members are added to.
	for i := range s.slots {
		if h := s.slots[bits.Reverse64(uint64(i))>>bits.LeadingZeros64(uint64(len(s.slots)-1))]; h != 0 {
			members = append(members, h)
		}
	}
	return members
}

func (s *hashSet) encode(e *wire.Encoder) {
	members := s.list()
	slices.Sort(members)
	e.Count(len(members))
	for _, h := range members {
		e.Uint64(h)
	}
}

func decodeHashSet(d *wire.Decoder, limit int) (s hashSet) {
	n := d.Count(8)
	if n > limit {
		d.Fail("%d hashes are more than a sketch keeps", n)
		return s
	}
	for range n {
		if !s.add(d.Uint64()) {
			d.Fail("a hash occurs twice")
		}
	}
	return s
}
