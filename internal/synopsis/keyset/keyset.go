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

// A Set is an open-addressed table, 44% to 88% full, at 17 bytes a slot. The zero Set is empty.
//
// Each slot has a tag of one byte, and a search compares eight tags at once. The tags mostly stay in
// the cache, so a key costs one load from memory, of the slot that it has or will have.
//
// Past one huge page, the table is made of segments of that size. It then grows by splitting each
// segment between itself and a new one, so there is never an old table beside the new, and no garbage.
type Set struct {
	segments  []segment
	groupBits uint // log2 of the number of groups in all
	len       int
}

// A segment is groups of eight slots. A free slot's tag is 0; any other has its top bit set.
type segment struct {
	tags  []uint64
	slots []batch.WideHash
}

const (
	segmentGroups = 1 << 14
	stride        = 32 // keys that are prefetched together

	lowBits, topBits = 0x0101010101010101, 0x8080808080808080
)

// Len is the number of keys.
func (s *Set) Len() uint64 { return uint64(s.len) }

// A place is where the search for a key starts.
type place struct {
	*segment
	group int
	tag   uint64
}

func (s *Set) locate(h batch.WideHash) place {
	mixed := keyhash.Place(h.Lo)
	group := int(mixed >> 1 >> ((63 - s.groupBits) & 63))
	return place{&s.segments[group/segmentGroups], group % segmentGroups, mixed&0x7f | 0x80}
}

// candidates has the top bit of each byte whose slot is free or may hold the key. Slots fill from the
// low end, so the free ones come last.
func (p place) candidates() uint64 {
	tags := p.tags[p.group]
	differences := tags ^ (p.tag * lowBits)
	return ((differences-lowBits)&^differences | ^tags) & topBits
}

// put reports whether h is new.
func (p place) put(h batch.WideHash) bool {
	for ; ; p.group = (p.group + 1) & (len(p.tags) - 1) {
		for c := p.candidates(); c != 0; c &= c - 1 {
			bit := bits.TrailingZeros64(c) & 63
			slot := &p.slots[8*p.group+bit/8]
			if p.tags[p.group]>>bit&1 == 0 {
				p.tags[p.group] |= p.tag << (bit &^ 7)
				*slot = h
				return true
			}
			if *slot == h {
				return false
			}
		}
	}
}

// insert adds hashes. If isNew is not nil, it sets isNew[i] for each that was not there before.
func (s *Set) insert(hashes []batch.WideHash, isNew []bool) {
	var places [stride]place
	var tags [stride]*uint64
	var slots [stride]*batch.WideHash
	for first := 0; first < len(hashes); first += stride {
		some := hashes[first:min(first+stride, len(hashes))]
		s.reserve(s.len + len(some))
		for i, h := range some {
			places[i] = s.locate(h)
			tags[i] = &places[i].tags[places[i].group]
		}
		if len(s.segments) > 1 {
			memory.PrefetchEach(tags[:len(some)])
			for i, p := range places[:len(some)] {
				slots[i] = &p.slots[8*p.group+bits.TrailingZeros64(p.candidates()|1<<63)/8]
			}
			memory.PrefetchEach(slots[:len(some)])
		}
		for i, h := range some {
			added := places[i].put(h)
			if s.len += batch.OneIf(added); isNew != nil {
				isNew[first+i] = added
			}
		}
	}
}

func newSegments(count, groups int) []segment {
	segments := make([]segment, count)
	tags, slots := memory.Table[uint64](count*groups), memory.Table[batch.WideHash](8*count*groups)
	for i := range segments {
		segments[i] = segment{tags[i*groups:][:groups], slots[8*i*groups:][:8*groups]}
	}
	return segments
}

func (s *Set) reserve(n int) {
	for s.segments == nil || n > 7<<s.groupBits {
		if 1<<s.groupBits < segmentGroups {
			members := s.list()
			s.groupBits = uint(bits.Len(uint(min(n/7, segmentGroups-1))))
			s.segments = newSegments(1, 1<<s.groupBits)
			s.reinsert(members)
			continue
		}
		old, fresh := s.segments, newSegments(len(s.segments), segmentGroups)
		s.segments, s.groupBits = make([]segment, 2*len(old)), s.groupBits+1
		var members []batch.WideHash
		for i, split := range old {
			s.segments[2*i], s.segments[2*i+1] = split, fresh[i]
			members = split.appendMembers(slices.Grow(members[:0], len(split.slots)))
			clear(split.tags)
			s.reinsert(members)
		}
	}
}

func (s *Set) reinsert(members []batch.WideHash) {
	for _, h := range members {
		s.locate(h).put(h)
	}
}

func (g segment) appendMembers(members []batch.WideHash) []batch.WideHash {
	for group, tags := range g.tags {
		members = append(members, g.slots[8*group:][:bits.OnesCount64(tags&topBits)]...)
	}
	return members
}

func (s *Set) list() []batch.WideHash {
	return s.appendMembers(memory.Table[batch.WideHash](s.len)[:0])
}

func (s *Set) appendMembers(members []batch.WideHash) []batch.WideHash {
	for _, segment := range s.segments {
		members = segment.appendMembers(members)
	}
	return members
}

// Needs implements synopsis.Synopsis.
func (s *Set) Needs() batch.Columns { return batch.WideHashes }

// Empty implements synopsis.Synopsis.
func (s *Set) Empty() synopsis.Synopsis { return new(Set) }

// Add implements synopsis.Synopsis.
func (s *Set) Add(b *batch.Batch) { s.insert(b.WideHashes, nil) }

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
func (s *Set) Parameters() []synopsis.Parameter { return parameters(s.Len()) }

func parameters(keys uint64) []synopsis.Parameter {
	return []synopsis.Parameter{{Name: "algo", Value: "exact"}, {Name: "keys", Value: keys}}
}

// Encode implements synopsis.Synopsis.
func (s *Set) Encode(e *wire.Encoder) { encode(e, s.list()) }

func compare(a, b batch.WideHash) int {
	if a.Hi != b.Hi {
		return cmp.Compare(a.Hi, b.Hi)
	}
	return cmp.Compare(a.Lo, b.Lo)
}

func encode(e *wire.Encoder, members []batch.WideHash) {
	slices.SortFunc(members, compare)
	e.String("exact")
	e.Count(len(members))
	e.Grow(16 * len(members))
	for _, h := range members {
		e.Uint64(h.Lo)
		e.Uint64(h.Hi)
	}
}

// Decode reads what Encode wrote after the name of the algorithm.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) { return decodeInto(new(Set), d) }

func decodeInto(s synopsis.Synopsis, d *wire.Decoder) (synopsis.Synopsis, error) {
	n := d.Count(16)
	for some := make([]batch.WideHash, min(n, 4096)); n > 0; n -= len(some) {
		some = some[:min(n, len(some))]
		for i := range some {
			some[i] = batch.WideHash{Lo: d.Uint64(), Hi: d.Uint64()}
		}
		s.Add(&batch.Batch{Len: len(some), WideHashes: some})
	}
	return s, d.Err()
}
