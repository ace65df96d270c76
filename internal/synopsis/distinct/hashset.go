package distinct

import (
	"math/bits"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/wire"
)

// A hashSet is a small open-addressed set that is about half full at most. The zero hashSet is empty.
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
	for len(hashes) > 0 && s.len() < limit {
		// The table may run a little past half full, so that it is not grown for the last key.
		if 2*int(s.used) > len(s.slots) || s.slots == nil {
			s.grow(min(len(hashes), limit-1-s.len()))
		}
		n := min(len(hashes), limit-s.len(), len(s.slots)*3/4-int(s.used))
		s.put(hashes[:n])
		hashes = hashes[n:]
	}
	return hashes
}

// put adds hashes, for which there is room.
func (s *hashSet) put(hashes []uint64) {
	slots, used := s.slots, s.used
	mask := uint64(len(slots) - 1)
	shift := bits.LeadingZeros64(mask) & 63
	var homes [64]uint64
	for some := range slices.Chunk(hashes, len(homes)) {
		for i, h := range some {
			homes[i] = keyhash.Place(h) >> shift
		}
		memory.Prefetch(slots, homes[:len(some)]) // a shared set was last in another core's cache
		for i, h := range some {
			// Whether a key is new cannot be predicted, so that takes no branch.
			at := homes[i]
			for min(slots[at], slots[at]^h) != 0 {
				at = (at + 1) & mask
			}
			used += int32(batch.OneIf(slots[at] != h))
			if slots[at] = h; h == 0 {
				s.hasZero = true
			}
		}
	}
	s.used = used
}

// grow at least doubles the table, and makes it larger if many hashes are about to come.
func (s *hashSet) grow(coming int) {
	members := s.list()
	s.slots, s.used = make([]uint64, max(8, 2*len(s.slots), min(1<<bits.Len(uint(coming+len(members))), 8*len(s.slots)))), 0
	s.put(members)
}

// list returns the members in no particular order.
func (s *hashSet) list() []uint64 {
	members, n := make([]uint64, s.len()+1), batch.OneIf(s.hasZero)
	// The order of the slots would crowd one end of a smaller set that the members are added to, so
	// they are visited by an odd stride.
	for i := range s.slots {
		members[n] = s.slots[i*0x9e37&(len(s.slots)-1)]
		n += batch.OneIf(members[n] != 0)
	}
	return members[:n]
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
	hashes := make([]uint64, n)
	for i := range hashes {
		hashes[i] = d.Uint64()
	}
	if s.addUpTo(hashes, limit); s.len() != n {
		d.Fail("a hash occurs twice")
	}
	return s
}
