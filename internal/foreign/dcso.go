package foreign

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/fnv"

	"streamkit/internal/batch"
	"streamkit/internal/wire"
)

// A DCSO is a filter of DCSO's bloom tool. Its file is six 64-bit numbers (version, capacity, rate,
// hashes, bits, keys), the bits in 64-bit words, and any data that the user attached.
type DCSO struct {
	hashes, bits uint64
	table        []byte
}

// IsDCSO reports whether a file starts as a DCSO filter does.
func IsDCSO(start []byte) bool { return bytes.HasPrefix(start, []byte{1, 0, 0, 0, 0, 0, 0, 0}) }

// ReadDCSO reads a filter. take returns the next so many bytes, if they are really there.
func ReadDCSO(take func(n uint64) ([]byte, error)) (*DCSO, error) {
	head, err := take(6 * 8)
	if err != nil {
		return nil, err
	}
	f := &DCSO{hashes: binary.LittleEndian.Uint64(head[24:]), bits: binary.LittleEndian.Uint64(head[32:])}
	if f.hashes == 0 || f.hashes > 1000 || f.bits == 0 || f.bits > 1<<62 {
		return nil, fmt.Errorf("%w: it has %d hashes over %d bits", wire.ErrDamaged, f.hashes, f.bits)
	}
	f.table, err = take((f.bits + 63) / 64 * 8)
	return f, err
}

// Needs names the columns that Choose reads.
func (f *DCSO) Needs() batch.Columns { return batch.Keys }

// Choose sets chosen[i] if the key of row i may be in the filter. A key's bits come from its FNV-1
// hash, multiplied again and again; the products wrap at 64 bits before they are reduced.
func (f *DCSO) Choose(b *batch.Batch, chosen []bool) {
	const modulus, multiplier = 1<<64 - 59, 1<<64 - 1469
	hash := fnv.New64()
	for i := range chosen {
		hash.Reset()
		hash.Write(b.Key(i))
		h := hash.Sum64() % modulus
		chosen[i] = true
		for left := f.hashes; left > 0 && chosen[i]; left-- {
			h = h * multiplier % modulus
			bit := h % f.bits
			chosen[i] = f.table[bit/8]>>(bit%8)&1 == 1
		}
	}
}
