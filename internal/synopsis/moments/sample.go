package moments

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"streamkit/internal/keyhash"
)

// A sample counts the keys whose priorities start with level zeros. The level only rises, so a key
// that is in the sample has always been, and its count is exact.
type sample struct {
	level uint8
	slots []counted // open-addressed, and at most three quarters full
	len   int
}

type counted struct{ hash, count uint64 }

func isFree(slot counted) bool { return slot.count == 0 }

// rate is the share of the keys that are sampled.
func (s *sample) rate() float64 { return math.Ldexp(1, -int(s.level)) }

func (s *sample) admits(hash uint64) bool {
	// Not the priority of the sample command, whose output would all be admitted.
	return bits.LeadingZeros64(keyhash.Mix(hash-keyhash.Golden)) >= int(s.level)
}

func (s *sample) add(hash, count uint64) {
	if !s.admits(hash) {
		return
	}
	if 4*s.len >= 3*len(s.slots) {
		s.rebuild(max(4, 2*len(s.slots)))
	}
	mask := uint64(len(s.slots) - 1)
	at := keyhash.Place(hash) & mask
	for s.slots[at].count > 0 && s.slots[at].hash != hash {
		at = (at + 1) & mask
	}
	if s.slots[at].count == 0 {
		s.len++
	}
	s.slots[at] = counted{hash, s.slots[at].count + count}
}

func (s *sample) rebuild(slots int) {
	old := s.slots
	s.slots, s.len = make([]counted, slots), 0
	for _, c := range old {
		if c.count > 0 {
			s.add(c.hash, c.count)
		}
	}
}

// thin raises the level to at least the one given, and on until at most limit keys are left.
func (s *sample) thin(level uint8, limit int) {
	for s.level < level || s.len > limit {
		s.level = max(s.level+1, level)
		s.rebuild(len(s.slots))
	}
}

// list returns the keys in the order of their hashes, which is the same in every run.
func (s *sample) list() (hashes []uint64, counts []float64) {
	all := slices.DeleteFunc(slices.Clone(s.slots), isFree)
	slices.SortFunc(all, func(a, b counted) int { return cmp.Compare(a.hash, b.hash) })
	hashes, counts = make([]uint64, len(all)), make([]float64, len(all))
	for i, c := range all {
		hashes[i], counts[i] = c.hash, float64(c.count)
	}
	return hashes, counts
}
