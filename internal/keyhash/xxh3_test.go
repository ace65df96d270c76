package keyhash

import (
	"math/rand/v2"
	"testing"

	"github.com/zeebo/xxh3"

	"streamkit/internal/batch"
)

func TestAgreesWithTheLibraryAtEveryLength(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, seed := range []uint64{0, 1, r.Uint64(), r.Uint64(), 1<<64 - 1} {
		b := &batch.Batch{Len: 300}
		for n := range b.Len {
			start := len(b.Data)
			for range n {
				b.Data = append(b.Data, byte(r.Uint32()))
			}
			b.Keys = append(b.Keys, batch.Span{Start: uint32(start), End: uint32(len(b.Data))})
		}
		Function{Default, seed}.Fill(b, batch.Hashes|batch.WideHashes)
		for n := range b.Len {
			if wide := xxh3.Hash128Seed(b.Key(n), seed); b.Hashes[n] != xxh3.HashSeed(b.Key(n), seed) || b.WideHashes[n] != (batch.WideHash{Lo: wide.Lo, Hi: wide.Hi}) {
				t.Errorf("seed %d, %d bytes: got %x and %x", seed, n, b.Hashes[n], b.WideHashes[n])
			}
		}
	}
}
