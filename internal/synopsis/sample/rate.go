// Package sample chooses records at random.
//
// Every record has a priority, uniform in 64 bits, and the lowest are chosen. A priority comes from
// a seed and the record's position, or from its key's hash, and never from a generator's state. So
// a sample is the same on any number of threads, and a smaller sample is a subset of a larger one.
package sample

import (
	"math"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
)

// positionPriority is output number position of SplitMix64.
func positionPriority(mixedSeed, position uint64) uint64 {
	return keyhash.Mix(mixedSeed + (position+1)*keyhash.Golden)
}

// KeyPriority mixes the hash again. Otherwise the keys of a sample would all have low hashes, and
// mislead any sketch that they are piped into.
func KeyPriority(hash uint64) uint64 { return keyhash.Mix(hash + keyhash.Golden) }

// A Rate chooses a share of the records, or all records of a share of the keys. It has no state.
type Rate struct {
	Share float64
	ByKey bool
	Seed  uint64 // for choosing records
}

// Needs names the columns that Choose reads.
func (r Rate) Needs() batch.Columns {
	if r.ByKey {
		return batch.Hashes
	}
	return batch.Positions
}

// Choose sets chosen[i] for each row.
func (r Rate) Choose(b *batch.Batch, chosen []bool) {
	below := uint64(math.Ldexp(r.Share, 63)) // 63 bits, so that a share of 1 fits
	if r.ByKey {
		for i, hash := range b.Hashes {
			chosen[i] = KeyPriority(hash)>>1 < below
		}
		return
	}
	seed := keyhash.Mix(r.Seed)
	for i, position := range b.Positions {
		chosen[i] = positionPriority(seed, position)>>1 < below
	}
}
