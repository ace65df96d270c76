// Package bloom tests keys for membership, with false positives and without false negatives.
package bloom

import (
	"encoding/binary"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// A Filter is a set of keys that may claim some others too.
type Filter interface {
	synopsis.Synopsis
	// Choose sets chosen[i] if the key of row i may be in the set. It is safe for concurrent use.
	Choose(b *batch.Batch, chosen []bool)
	// Plan is what the filter was made for.
	Plan() Plan
	// Rate is the false-positive rate that the bits now set give.
	Rate() float64
}

// Blocked keeps a key's bits within one cache line for each lane, so that a test costs one miss
// and not one for each bit. Each bit takes nine fresh bits of hash: double hashing within a block
// would floor the rate near 0.1%.
type Blocked struct {
	plan  Plan
	table []byte
}

// New returns an empty filter, or a *memory.ShortageError.
func New(plan Plan) (Filter, error) {
	if err := memory.Check(float64(plan.Bytes())); err != nil {
		return nil, err
	}
	return &Blocked{plan, memory.Table[byte](int(plan.Bytes()))}, nil
}

// Needs implements synopsis.Synopsis.
func (f *Blocked) Needs() batch.Columns { return batch.WideHashes }

// Empty implements synopsis.Synopsis.
func (f *Blocked) Empty() synopsis.Synopsis {
	return &Blocked{f.plan, memory.Table[byte](len(f.table))}
}

// Plan implements Filter.
func (f *Blocked) Plan() Plan { return f.plan }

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

// visit sets the bits of b's keys, or if chosen is not nil, clears chosen[i] where one is not set.
// The blocks of one stride are on their way while the stride before is worked on.
func (f *Blocked) visit(hashes []batch.WideHash, chosen []bool) {
	var probes [2]probe
	perLane := f.plan.Hashes / f.plan.Lanes
	for lane := range f.plan.Lanes {
		now, next := &probes[0], &probes[1]
		now.aim(f.plan.Shape, hashes, lane)
		for first := 0; first < len(hashes); first += stride {
			next.aim(f.plan.Shape, hashes[first+now.n:], lane)
			memory.Prefetch(f.table, next.offsets[:next.n])
			if chosen == nil {
				now.set(f.table, perLane)
			} else {
				now.test(f.table, perLane, chosen[first:])
			}
			now, next = next, now
		}
	}
}

// positionsPerWord is how many nine-bit positions one word of hash gives. The next word is Mix of
// this one plus Golden.
const positionsPerWord = 7

func (p *probe) set(table []byte, count int) {
	for i, offset := range p.offsets[:p.n] {
		block := (*[blockBytes]byte)(table[offset:])
		for word, left := p.bits[i], count; ; word = keyhash.Mix(word + keyhash.Golden) {
			for rest, n := word, min(left, positionsPerWord); n > 0; rest, n = rest>>9, n-1 {
				block[rest>>3&63] |= 1 << (rest & 7)
			}
			if left -= positionsPerWord; left <= 0 {
				break
			}
		}
	}
}

func (p *probe) test(table []byte, count int, chosen []bool) {
	for i, offset := range p.offsets[:p.n] {
		block := (*[blockBytes]byte)(table[offset:])
		all := uint32(1) // no early exit: the branch would be mispredicted for every absent key
		for word, left := p.bits[i], count; ; word = keyhash.Mix(word + keyhash.Golden) {
			for rest, n := word, min(left, positionsPerWord); n > 0; rest, n = rest>>9, n-1 {
				all &= binary.LittleEndian.Uint32(block[rest>>3&60:]) >> (rest & 31)
			}
			if left -= positionsPerWord; left <= 0 {
				break
			}
		}
		chosen[i] = chosen[i] && all != 0
	}
}

// Add implements synopsis.Synopsis.
func (f *Blocked) Add(b *batch.Batch) { f.visit(b.WideHashes, nil) }

// Choose implements Filter.
func (f *Blocked) Choose(b *batch.Batch, chosen []bool) {
	for i := range chosen {
		chosen[i] = true
	}
	f.visit(b.WideHashes, chosen)
}

// Rate implements Filter.
func (f *Blocked) Rate() float64 {
	var blocksByFill [blockBits + 1]uint64
	for rest := f.table; len(rest) > 0; rest = rest[blockBytes:] {
		blocksByFill[countBits(rest[:blockBytes])]++
	}
	sum := 0.0
	for set, blocks := range blocksByFill {
		sum += float64(float64(blocks) * power(float64(set)/blockBits, f.plan.Hashes/f.plan.Lanes))
	}
	return power(sum/float64(f.plan.Blocks), f.plan.Lanes)
}

func countBits(table []byte) (n uint64) {
	for ; len(table) >= 8; table = table[8:] {
		n += uint64(bits.OnesCount64(binary.LittleEndian.Uint64(table)))
	}
	return n
}

// Merge implements synopsis.Synopsis.
func (f *Blocked) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(f, other)
	if err == nil {
		err = f.plan.merge(o.plan)
	}
	if err == nil {
		for i, bits := range o.table {
			f.table[i] |= bits
		}
	}
	return err
}

// Parameters implements synopsis.Synopsis.
func (f *Blocked) Parameters() []synopsis.Parameter { return parameters("blocked", f) }

// Encode implements synopsis.Synopsis.
func (f *Blocked) Encode(e *wire.Encoder) {
	f.plan.encode(e, "blocked")
	e.Raw(f.table)
}

func decodeBlocked(d *wire.Decoder) (synopsis.Synopsis, error) {
	plan := decodePlan(d, "blocked")
	return &Blocked{plan, d.Raw(plan.Bytes())}, d.Err()
}

// Decode reads what a Filter's Encode wrote. The filter lives in the decoder's memory.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	return synopsis.Decoders{"blocked": decodeBlocked}.Decode(d)
}
