package keyhash

import (
	"math/rand/v2"

	"streamkit/internal/batch"
)

// An Algorithm is a hash function, by the name that files and options give it.
type Algorithm string

// Default is XXH3, 64 or 128 bits wide.
const Default Algorithm = "xxh3"

// A Function is an algorithm with its seed. Two synopses can merge only if theirs are equal.
type Function struct {
	Algorithm Algorithm
	Seed      uint64
}

// Fill sets whichever of b's hash columns are needed, from its keys.
func (f Function) Fill(b *batch.Batch, needs batch.Columns) {
	if needs.Has(batch.Hashes) {
		b.Hashes = batch.Resize(b.Hashes, b.Len)
		switch f.Algorithm {
		case Redis:
			hashEach(b, redis)
		case DataSketches:
			hashEach(b, dataSketches)
		default:
			XXH3(b.Hashes, b.Data, b.Keys, f.Seed)
		}
	}
	if needs.Has(batch.WideHashes) {
		b.WideHashes = batch.Resize(b.WideHashes, b.Len)
		WideXXH3(b.WideHashes, b.Data, b.Keys, f.Seed)
	}
}

func hashEach(b *batch.Batch, hash func([]byte) uint64) {
	for i := range b.Hashes {
		b.Hashes[i] = hash(b.Key(i))
	}
}

// Golden is 2^64 over the golden ratio: its multiples are spread as evenly as can be.
const Golden = 0x9e3779b97f4a7c15

// Mix is the SplitMix64 finalizer: a bijection in which each input bit affects every output bit.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// RunSeed is random in each run. Keys come from strangers, who could pile them up in one part of
// a table if they knew where each would go. No answer and no file may depend on it.
var RunSeed = rand.Uint64()

// Place turns a hash that anyone can compute into one whose high bits choose a slot in a table.
func Place(hash uint64) uint64 { return Mix(hash ^ RunSeed) }
