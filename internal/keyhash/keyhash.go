// Package keyhash hashes a column of keys at a time.
package keyhash

import (
	"github.com/zeebo/xxh3"

	"streamkit/internal/batch"
)

// XXH3 sets hashes[i] to the 64-bit XXH3 of keys[i].
func XXH3(hashes []uint64, data []byte, keys []batch.Span, seed uint64) {
	hashes = hashes[:len(keys)]
	if seed == 0 {
		for i, key := range keys {
			hashes[i] = xxh3.Hash(data[key.Start:key.End])
		}
		return
	}
	for i, key := range keys {
		hashes[i] = xxh3.HashSeed(data[key.Start:key.End], seed)
	}
}

// WideXXH3 sets hashes[i] to the 128-bit XXH3 of keys[i].
func WideXXH3(hashes []batch.WideHash, data []byte, keys []batch.Span, seed uint64) {
	hashes = hashes[:len(keys)]
	if seed == 0 {
		for i, key := range keys {
			h := xxh3.Hash128(data[key.Start:key.End])
			hashes[i] = batch.WideHash{Lo: h.Lo, Hi: h.Hi}
		}
		return
	}
	for i, key := range keys {
		h := xxh3.Hash128Seed(data[key.Start:key.End], seed)
		hashes[i] = batch.WideHash{Lo: h.Lo, Hi: h.Hi}
	}
}
