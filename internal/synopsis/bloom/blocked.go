package bloom

import (
	"encoding/binary"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
)

// blocked keeps a key's bits within one cache line for each lane, so that a test costs one miss
// and not one for each bit. Each bit takes nine fresh bits of hash: double hashing within a block
// would floor the rate near 0.1%.
type blocked struct{ table }

func (f *blocked) Empty() synopsis.Synopsis { return &blocked{newTable(f.plan)} }

// stride is how many keys' blocks are prefetched together.
const stride = 32

// A probe is where the bits of up to stride keys go in one lane.
type probe struct {
	offsets [stride]uint64 // of each key's block
	bits    [stride]uint64 // nine for each position in it
	n       int
}

// aim locates hashes in a lane, and starts to load their blocks.
func (p *probe) aim(shape Shape, hashes []batch.WideHash, lane int) {
	p.n = min(len(hashes), stride)
	for i, h := range hashes[:p.n] {
		if lane > 0 {
			salt := uint64(lane) * keyhash.Golden
			h = batch.WideHash{Lo: keyhash.Mix(h.Hi+salt) ^ h.Lo, Hi: keyhash.Mix(h.Lo+salt) ^ h.Hi}
		}
		block, _ := bits.Mul64(h.Lo, shape.Blocks)
		p.offsets[i], p.bits[i] = block*blockBytes, h.Hi
	}
}

// visit tests, sets, or tests and then sets the bits of each key. It tests if chosen is not nil, and
// clears chosen[i] where a bit is not set. The blocks of one stride are on their way while the stride
// before is worked on.
func (f *blocked) visit(hashes []batch.WideHash, chosen []bool, set bool) {
	var probes [2]probe
	perLane := f.plan.Hashes / f.plan.Lanes
	for lane := range f.plan.Lanes {
		now, next := &probes[0], &probes[1]
		now.aim(f.plan.Shape, hashes, lane)
		for first := 0; first < len(hashes); first += stride {
			next.aim(f.plan.Shape, hashes[first+now.n:], lane)
			memory.Prefetch(f.bytes, next.offsets[:next.n])
			switch {
			case chosen == nil:
				setBits(f.bytes, now.offsets[:now.n], now.bits[:], perLane)
			case !set:
				testBits(f.bytes, now.offsets[:now.n], now.bits[:], perLane, chosen[first:])
			default: // a key may come again within the stride
				for i := range now.n {
					testBits(f.bytes, now.offsets[i:i+1], now.bits[i:], perLane, chosen[first+i:])
					setBits(f.bytes, now.offsets[i:i+1], now.bits[i:], perLane)
				}
			}
			now, next = next, now
		}
	}
}

// positionsPerWord is how many nine-bit positions one word of hash gives. The next word is Mix of
// this one plus Golden.
const positionsPerWord = 7

// usualProbes is what the default rate takes, so its loops are unrolled.
const usualProbes = 6

func setBits(table []byte, offsets, words []uint64, count int) {
	if count == usualProbes {
		for i, offset := range offsets {
			block, w := (*[blockBytes]byte)(table[offset:]), words[i]
			set := func(position uint64) { block[position>>3&63] |= 1 << (position & 7) }
			set(w)
			set(w >> 9)
			set(w >> 18)
			set(w >> 27)
			set(w >> 36)
			set(w >> 45)
		}
		return
	}
	for i, offset := range offsets {
		block := (*[blockBytes]byte)(table[offset:])
		for word, left := words[i], count; ; word = keyhash.Mix(word + keyhash.Golden) {
			for rest, n := word, min(left, positionsPerWord); n > 0; rest, n = rest>>9, n-1 {
				block[rest>>3&63] |= 1 << (rest & 7)
			}
			if left -= positionsPerWord; left <= 0 {
				break
			}
		}
	}
}

func testBits(table []byte, offsets, words []uint64, count int, chosen []bool) {
	if count == usualProbes {
		for i, offset := range offsets {
			block, w := (*[blockBytes]byte)(table[offset:]), words[i]
			bit := func(position uint64) uint32 {
				return binary.LittleEndian.Uint32(block[position>>3&60:]) >> (position & 31)
			}
			chosen[i] = uint32(batch.OneIf(chosen[i]))&bit(w)&bit(w>>9)&bit(w>>18)&bit(w>>27)&bit(w>>36)&bit(w>>45) != 0
		}
		return
	}
	for i, offset := range offsets {
		block := (*[blockBytes]byte)(table[offset:])
		all := uint32(batch.OneIf(chosen[i])) // no early exit: the branch would be mispredicted for every absent key
		for word, left := words[i], count; ; word = keyhash.Mix(word + keyhash.Golden) {
			for rest, n := word, min(left, positionsPerWord); n > 0; rest, n = rest>>9, n-1 {
				all &= binary.LittleEndian.Uint32(block[rest>>3&60:]) >> (rest & 31)
			}
			if left -= positionsPerWord; left <= 0 {
				break
			}
		}
		chosen[i] = all != 0
	}
}

func (f *blocked) Add(b *batch.Batch) { f.visit(b.WideHashes, nil, true) }

func (f *blocked) Choose(b *batch.Batch, chosen []bool) {
	fill(chosen, true)
	f.visit(b.WideHashes, chosen, false)
}

// admit adds hashes, sets isNew[i] for each that tested absent, and returns how many did.
func (f *blocked) admit(hashes []batch.WideHash, isNew []bool) (n int) {
	fill(isNew, true)
	f.visit(hashes, isNew, true)
	for i, wasPresent := range isNew {
		if isNew[i] = !wasPresent; !wasPresent {
			n++
		}
	}
	return n
}

func (f *blocked) Rate() float64 {
	var blocksByFill [blockBits + 1]uint64
	for rest := f.bytes; len(rest) > 0; rest = rest[blockBytes:] {
		blocksByFill[countBits(rest[:blockBytes])]++
	}
	sum := 0.0
	for set, blocks := range blocksByFill {
		sum += float64(float64(blocks) * power(float64(set)/blockBits, f.plan.Hashes/f.plan.Lanes))
	}
	return power(sum/float64(f.plan.Blocks), f.plan.Lanes)
}

// load estimates how many keys a filter holds, from the bits that are set.
func (f *blocked) load() uint64 {
	probes := f.plan.Hashes / f.plan.Lanes
	perKey := float64(f.plan.Lanes) * (1 - power(1-1.0/blockBits, probes)) / float64(f.plan.Blocks)
	fill := float64(countBits(f.bytes)) / float64(f.plan.cells())
	return least(f.plan.cells(), func(n uint64) bool { return filled(float64(n)*perKey) > fill }) - 1
}

func countBits(table []byte) (n uint64) {
	for ; len(table) >= 8; table = table[8:] {
		n += uint64(bits.OnesCount64(binary.LittleEndian.Uint64(table)))
	}
	return n
}

func (f *blocked) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(f, other)
	if err != nil {
		return err
	}
	return f.unite(&o.table)
}

func (f *blocked) Parameters() []synopsis.Parameter { return parameters(f) }
