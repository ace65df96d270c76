// Package keyset remembers every key by its 128-bit hash. Of 1e12 keys, two share a hash once in
// 7e14 runs.
package keyset

import (
	"cmp"
	"math/bits"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// A Set is an open-addressed table, 40% to 80% full, at 16 bytes a slot. The zero Set is empty.
//
// Past one huge page it is made of segments of that size. It then grows by splitting each segment
// between itself and a new one, so that there is never an old table beside the new, and no garbage.
type Set struct {
	segments [][]batch.WideHash // a slot of zeros is free
	slotBits uint               // log2 of the number of slots in all
	len      int
}

const (
	segmentBits = 17
	stride      = 32 // keys whose slots are prefetched together
)

// Len is the number of keys.
func (s *Set) Len() uint64 { return uint64(s.len) }

// locate returns a hash's segment, and its first slot there.
func (s *Set) locate(h batch.WideHash) ([]batch.WideHash, uint64) {
	slot := keyhash.Place(h.Lo) >> (64 - s.slotBits&63)
	return s.segments[slot>>segmentBits], slot % (1 << segmentBits)
}

// put reports whether h is new.
func put(segment []batch.WideHash, at uint64, h batch.WideHash) bool {
	for mask := uint64(len(segment) - 1); segment[at] != h; at = (at + 1) & mask {
		if segment[at] == (batch.WideHash{}) {
			segment[at] = h
			return true
		}
	}
	return false
}

// insert adds hashes. If isNew is not nil, it sets isNew[i] for each that was not there before.
func (s *Set) insert(hashes []batch.WideHash, isNew []bool) {
	var ahead [stride]*batch.WideHash
	for first := 0; first < len(hashes); first += stride {
		some := hashes[first:min(first+stride, len(hashes))]
		if s.reserve(s.len + len(some)); len(s.segments) > 1 {
			next := hashes[first+len(some) : min(first+2*stride, len(hashes))]
			for i, h := range next {
				segment, at := s.locate(h)
				ahead[i] = &segment[at]
			}
			memory.PrefetchEach(ahead[:len(next)])
		}
		for i, h := range some {
			if h == (batch.WideHash{}) {
				h.Hi = 1 // one more chance in 2^128 of a collision
			}
			segment, at := s.locate(h)
			added := put(segment, at, h)
			if added {
				s.len++
			}
			if isNew != nil {
				isNew[first+i] = added
			}
		}
	}
}

func (s *Set) reserve(n int) {
	for s.segments == nil || 5*n > 4<<s.slotBits {
		if s.slotBits < segmentBits {
			old := slices.Concat(s.segments...)
			s.slotBits = min(segmentBits, uint(bits.Len(uint(n+n/4))))
			s.segments = [][]batch.WideHash{memory.Table[batch.WideHash](1 << s.slotBits)}
			s.reinsert(old)
			continue
		}
		old, scratch := s.segments, make([]batch.WideHash, 1<<segmentBits)
		room := memory.Table[batch.WideHash](len(old) << segmentBits)
		s.segments, s.slotBits = make([][]batch.WideHash, 2*len(old)), s.slotBits+1
		for i, segment := range old {
			s.segments[2*i], s.segments[2*i+1] = segment, room[i<<segmentBits:][:1<<segmentBits]
			copy(scratch, segment)
			clear(segment)
			s.reinsert(scratch)
		}
	}
}

func (s *Set) reinsert(slots []batch.WideHash) {
	for _, h := range slots {
		if h != (batch.WideHash{}) {
			segment, at := s.locate(h)
			put(segment, at, h)
		}
	}
}

func (s *Set) list() []batch.WideHash {
	members := memory.Table[batch.WideHash](s.len)[:0]
	for _, segment := range s.segments {
		for _, h := range segment {
			if h != (batch.WideHash{}) {
				members = append(members, h)
			}
		}
	}
	return members
}

// Needs implements synopsis.Synopsis.
func (s *Set) Needs() batch.Columns { return batch.WideHashes }

// Empty implements synopsis.Synopsis.
func (s *Set) Empty() synopsis.Synopsis { return new(Set) }

// Add implements synopsis.Synopsis.
func (s *Set) Add(b *batch.Batch) { s.insert(b.WideHashes, nil) }

// Choose adds the rows' keys, and sets chosen[i] for each that is new.
func (s *Set) Choose(b *batch.Batch, chosen []bool) { s.insert(b.WideHashes, chosen) }

// Estimate is the exact number of keys.
func (s *Set) Estimate() synopsis.Estimate { return synopsis.Exactly(float64(s.len)) }

// Merge implements synopsis.Synopsis.
func (s *Set) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err == nil {
		// The keys come in the order of their slots, and would overflow a table that grew with them.
		s.reserve(s.len + o.len)
		s.insert(o.list(), nil)
	}
	return err
}

// Parameters implements synopsis.Synopsis.
func (s *Set) Parameters() []synopsis.Parameter {
	return []synopsis.Parameter{{Name: "algo", Value: "exact"}, {Name: "keys", Value: s.Len()}}
}

// Encode implements synopsis.Synopsis.
func (s *Set) Encode(e *wire.Encoder) {
	members := s.list()
	slices.SortFunc(members, func(a, b batch.WideHash) int {
		if a.Hi != b.Hi {
			return cmp.Compare(a.Hi, b.Hi)
		}
		return cmp.Compare(a.Lo, b.Lo)
	})
	e.String("exact")
	e.Count(len(members))
	e.Grow(16 * len(members))
	for _, h := range members {
		e.Uint64(h.Lo)
		e.Uint64(h.Hi)
	}
}

// Decode reads what Encode wrote after the name of the algorithm.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	s, n := new(Set), d.Count(16)
	s.reserve(n)
	for some := make([]batch.WideHash, min(n, 1024)); n > 0; n -= len(some) {
		some = some[:min(n, len(some))]
		for i := range some {
			some[i] = batch.WideHash{Lo: d.Uint64(), Hi: d.Uint64()}
		}
		s.insert(some, nil)
	}
	return s, d.Err()
}
