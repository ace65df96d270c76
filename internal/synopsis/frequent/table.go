package frequent

import (
	"iter"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
)

// An entry is a key that is being counted. The key's true count lies from seen to seen+missed.
type entry struct {
	seen   float64 // since the key last entered the table
	lost   float64 // by rounding, from seen
	missed float64 // the most that it can have had before
	start  uint64  // of the key in the table's arena
	length uint32
	hash   uint32
}

func (e *entry) high() float64 { return e.seen + e.missed }

// add is Knuth's exact sum, so that a million weights of 0.1 make 100000.
func (e *entry) add(weight float64) {
	sum := e.seen + weight
	part := sum - e.seen
	e.lost += (e.seen - (sum - part)) + (weight - part)
	e.seen = sum
}

// A table finds entries by key. It holds no pointers to keys, so the garbage collector never
// scans it. The zero table is empty.
type table struct {
	entries []entry
	arena   []byte // the keys, in the order of the entries until one is replaced
	garbage int    // bytes of replaced keys in arena
	spare   []byte // the arena before it was last packed
	slots   []slot // open-addressed, and at most half full; nil while the entries are few
}

type slot struct {
	hash  uint32
	entry uint32 // index + 1; 0 marks a free slot
}

// tableHash narrows the hash of a key under keyhash.RunSeed.
func tableHash(h uint64) uint32 { return uint32(h >> 32) }

func hashKey(key []byte) uint32 {
	var h [1]uint64
	keyhash.XXH3(h[:], key, []batch.Span{{End: uint32(len(key))}}, keyhash.RunSeed)
	return tableHash(h[0])
}

// hashed yields the number of each of b's rows, with the hash of its key.
func hashed(b *batch.Batch) iter.Seq2[int, uint32] {
	return func(yield func(int, uint32) bool) {
		var hashes [64]uint64
		for first := 0; first < b.Len; first += len(hashes) {
			keys := b.Keys[first:min(first+len(hashes), b.Len)]
			keyhash.XXH3(hashes[:], b.Data, keys, keyhash.RunSeed)
			for i, h := range hashes[:len(keys)] {
				if !yield(first+i, tableHash(h)) {
					return
				}
			}
		}
	}
}

func (t *table) key(e *entry) []byte { return t.arena[e.start:][:e.length] }

// find returns the entry of key, or nil. The pointer is valid until the table changes.
func (t *table) find(key []byte, hash uint32) *entry {
	if t.slots == nil {
		for i := range t.entries {
			if e := &t.entries[i]; e.hash == hash && string(t.key(e)) == string(key) {
				return e
			}
		}
		return nil
	}
	mask := uint32(len(t.slots) - 1)
	for at := hash & mask; t.slots[at].entry != 0; at = (at + 1) & mask {
		if t.slots[at].hash == hash {
			if e := &t.entries[t.slots[at].entry-1]; string(t.key(e)) == string(key) {
				return e
			}
		}
	}
	return nil
}

// insert adds a key that is not in the table.
func (t *table) insert(key []byte, hash uint32, seen, missed float64) {
	t.entries = memory.Append(t.entries, entry{seen, 0, missed, uint64(len(t.arena)), uint32(len(key)), hash})
	t.arena = append(memory.Grow(t.arena, len(key)), key...)
	if 2*len(t.entries) > max(len(t.slots), 16) {
		t.slots = memory.Table[slot](1 << bits.Len(uint(2*len(t.entries))))
		t.linkAll()
	} else {
		t.link(len(t.entries) - 1)
	}
}

func (t *table) link(i int) {
	if t.slots == nil {
		return
	}
	hash, mask := t.entries[i].hash, uint32(len(t.slots)-1)
	at := hash & mask
	for t.slots[at].entry != 0 {
		at = (at + 1) & mask
	}
	t.slots[at] = slot{hash, uint32(i + 1)}
}

func (t *table) linkAll() {
	for i := range t.entries {
		t.link(i)
	}
}

// replace gives entry i to a key that is not in the table.
func (t *table) replace(i int, key []byte, hash uint32, seen, missed float64) {
	t.unlink(i)
	t.garbage += int(t.entries[i].length) + 1 // never 0, since the order is lost
	t.entries[i] = entry{seen, 0, missed, uint64(len(t.arena)), uint32(len(key)), hash}
	t.arena = append(memory.Grow(t.arena, len(key)), key...)
	if t.link(i); t.garbage > len(t.arena)/2+len(t.entries) {
		t.pack()
	}
}

// unlink frees the slot of entry i, and moves up the slots that had been pushed past it.
func (t *table) unlink(i int) {
	if t.slots == nil {
		return
	}
	mask := uint32(len(t.slots) - 1)
	free := t.entries[i].hash & mask
	for t.slots[free].entry != uint32(i+1) {
		free = (free + 1) & mask
	}
	for at := (free + 1) & mask; t.slots[at].entry != 0; at = (at + 1) & mask {
		if (at-t.slots[at].hash)&mask >= (at-free)&mask {
			t.slots[free], free = t.slots[at], at
		}
	}
	t.slots[free] = slot{}
}

// pack drops the replaced keys, and restores the order of the rest.
func (t *table) pack() {
	packed := memory.Grow(t.spare[:0], len(t.arena))
	for i := range t.entries {
		e := &t.entries[i]
		packed = append(packed, t.key(e)...)
		e.start = uint64(len(packed) - int(e.length))
	}
	t.arena, t.spare, t.garbage = packed, t.arena, 0
}

// keepAbove drops the entries whose upper bound is at most floor, but spares the first ties of
// those that are at it.
func (t *table) keepAbove(floor float64, ties int) {
	if t.garbage > 0 {
		t.pack()
	}
	kept, used := t.entries[:0], 0
	for _, e := range t.entries {
		if e.high() == floor {
			ties--
		}
		if e.high() > floor || e.high() == floor && ties >= 0 {
			copy(t.arena[used:], t.key(&e))
			e.start = uint64(used)
			used += int(e.length)
			kept = append(kept, e)
		}
	}
	t.entries, t.arena = kept, t.arena[:used]
	clear(t.slots)
	t.linkAll()
}
