package bloom

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
)

// cellsOf yields the row number and the cells of each key, having prefetched the bytes that hold
// them. Cell i is a fresh mix of Lo + i×Hi: the plain sum would fall short of small rates in a
// small table.
func (t *table) cellsOf(hashes []batch.WideHash) iter.Seq2[int, []uint64] {
	return func(yield func(int, []uint64) bool) {
		var cells, offsets [4 * MaxHashes]uint64
		count, k := t.plan.cells(), t.plan.Hashes
		perByte := bits.TrailingZeros64(count / t.plan.Bytes())
		for first, keys := 0, len(cells)/k; first < len(hashes); first += keys {
			some, n := hashes[first:min(first+keys, len(hashes))], 0
			for _, h := range some {
				for range k {
					cells[n], _ = bits.Mul64(keyhash.Mix(h.Lo), count)
					offsets[n] = cells[n] >> perByte
					h.Lo += h.Hi | 1
					n++
				}
			}
			memory.Prefetch(t.bytes, offsets[:n])
			for i := range some {
				if !yield(first+i, cells[i*k:][:k]) {
					return
				}
			}
		}
	}
}

// classic is Bloom's filter of 1970: k hashes over one array of bits.
type classic struct{ table }

func (f *classic) Empty() synopsis.Synopsis         { return &classic{newTable(f.plan)} }
func (f *classic) Parameters() []synopsis.Parameter { return parameters(f) }

func (f *classic) Add(b *batch.Batch) {
	for _, cells := range f.cellsOf(b.WideHashes) {
		for _, cell := range cells {
			f.bytes[cell/8] |= 1 << (cell % 8)
		}
	}
}

func (f *classic) Choose(b *batch.Batch, chosen []bool) {
	for i, cells := range f.cellsOf(b.WideHashes) {
		all := byte(1)
		for _, cell := range cells {
			all &= f.bytes[cell/8] >> (cell % 8)
		}
		chosen[i] = all != 0
	}
}

func (f *classic) Rate() float64 {
	return power(float64(countBits(f.bytes))/float64(f.plan.cells()), f.plan.Hashes)
}

func (f *classic) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(f, other)
	if err != nil {
		return err
	}
	return f.unite(&o.table)
}

// counting has a four-bit counter in place of each bit (Fan, Cao, Almeida and Broder, 2000). A counter
// that has reached its limit stays there, since it no longer knows how many keys rely on it.
type counting struct{ table }

const counterLimit = 15

func (f *counting) Empty() synopsis.Synopsis         { return &counting{newTable(f.plan)} }
func (f *counting) Parameters() []synopsis.Parameter { return parameters(f) }

func (f *counting) counter(cell uint64) byte { return f.bytes[cell/2] >> (cell % 2 * 4) & counterLimit }

func (f *counting) has(cells []uint64) bool {
	least := byte(counterLimit)
	for _, cell := range cells {
		least = min(least, f.counter(cell))
	}
	return least > 0
}

func (f *counting) Add(b *batch.Batch) {
	for _, cells := range f.cellsOf(b.WideHashes) {
		for _, cell := range cells {
			if f.counter(cell) < counterLimit {
				f.bytes[cell/2] += 1 << (cell % 2 * 4)
			}
		}
	}
}

func (f *counting) Remove(b *batch.Batch) (removed int) {
	for _, cells := range f.cellsOf(b.WideHashes) {
		if !f.has(cells) {
			continue
		}
		removed++
		for _, cell := range cells {
			if n := f.counter(cell); n > 0 && n < counterLimit {
				f.bytes[cell/2] -= 1 << (cell % 2 * 4)
			}
		}
	}
	return removed
}

func (f *counting) Choose(b *batch.Batch, chosen []bool) {
	for i, cells := range f.cellsOf(b.WideHashes) {
		chosen[i] = f.has(cells)
	}
}

func (f *counting) Rate() float64 {
	used := 0
	for rest := f.bytes; len(rest) > 0; rest = rest[8:] {
		word := binary.LittleEndian.Uint64(rest)
		word |= word >> 2
		used += bits.OnesCount64((word | word>>1) & 0x1111111111111111)
	}
	return power(float64(used)/float64(f.plan.cells()), f.plan.Hashes)
}

func (f *counting) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(f, other)
	if err == nil {
		err = f.plan.merge(o.plan)
	}
	if err != nil {
		return err
	}
	for i, theirs := range o.bytes {
		ours := f.bytes[i]
		f.bytes[i] = min(ours&15+theirs&15, counterLimit) | min(ours>>4+theirs>>4, counterLimit)<<4
	}
	return nil
}
