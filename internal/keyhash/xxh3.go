// Package keyhash hashes a column of keys at a time.
package keyhash

import (
	"encoding/binary"
	"math/bits"

	"github.com/zeebo/xxh3"

	"streamkit/internal/batch"
)

// For a short key, a call costs as much as the hash. So the short cases of the XXH3 specification are
// written out here, inside the loop, and the library has the others and is the test's oracle.

// secret is the start of XXH3's default secret.
var secret = [8]uint64{
	0xbe4ba423396cfeb8, 0x1cad21f72c81017c, 0xdb979083e96dd4de, 0x1f67b3b7a4a44072,
	0x78e5c0cc4ee679cb, 0x2172ffcc7dd05a82, 0x8e2443f7744608b8, 0x4c263a81e69035e0,
}

const (
	prime1 = 0x9e3779b185ebca87
	prime2 = 0xc2b2ae3d27d4eb4f
	prime3 = 0x165667b19e3779f9
	prime4 = 0x85ebca77c2b2ae63
)

func seeded(seed uint64) (s [8]uint64) {
	for i := 0; i < len(s); i += 2 {
		s[i], s[i+1] = secret[i]+seed, secret[i+1]-seed
	}
	return s
}

func word(key []byte, at int) uint64 { return binary.LittleEndian.Uint64(key[at : at+8]) }

func fold(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}

func avalanche(h uint64) uint64 {
	h = (h ^ h>>37) * 0x165667919e3779f9
	return h ^ h>>32
}

// XXH3 sets hashes[i] to the 64-bit XXH3 of keys[i].
func XXH3(hashes []uint64, data []byte, keys []batch.Span, seed uint64) {
	hashes = hashes[:len(keys)]
	s := seeded(seed)
	flipLow, flipHigh := secret[3]^secret[4]+seed, secret[5]^secret[6]-seed
	flipShort := secret[1] ^ secret[2] - (seed ^ uint64(bits.ReverseBytes32(uint32(seed)))<<32)
	for i, span := range keys {
		key := data[span.Start:span.End]
		switch n := len(key); {
		case n > 64 || n == 0:
			hashes[i] = xxh3.HashSeed(key, seed)
		case n > 16:
			h := uint64(n)*prime1 + fold(word(key, 0)^s[0], word(key, 8)^s[1]) + fold(word(key, n-16)^s[2], word(key, n-8)^s[3])
			if n > 32 {
				h += fold(word(key, 16)^s[4], word(key, 24)^s[5]) + fold(word(key, n-32)^s[6], word(key, n-24)^s[7])
			}
			hashes[i] = avalanche(h)
		case n > 8:
			low, high := word(key, 0)^flipLow, word(key, n-8)^flipHigh
			hashes[i] = avalanche(uint64(n) + bits.ReverseBytes64(low) + high + fold(low, high))
		case n >= 4:
			const multiplier = 0x9fb21c651e98df25
			h := (uint64(binary.LittleEndian.Uint32(key))<<32 | uint64(binary.LittleEndian.Uint32(key[n-4:]))) ^ flipShort
			h = (h ^ bits.RotateLeft64(h, 49) ^ bits.RotateLeft64(h, 24)) * multiplier
			h = (h ^ (h>>35 + uint64(n))) * multiplier
			hashes[i] = h ^ h>>28
		default:
			h := (uint64(key[0])<<16 | uint64(key[n/2])<<24 | uint64(key[n-1]) | uint64(n)<<8) ^ (uint64(uint32(secret[0]^secret[0]>>32)) + seed)
			h = (h ^ h>>33) * prime2
			h = (h ^ h>>29) * prime3
			hashes[i] = h ^ h>>32
		}
	}
}

// WideXXH3 sets hashes[i] to the 128-bit XXH3 of keys[i].
func WideXXH3(hashes []batch.WideHash, data []byte, keys []batch.Span, seed uint64) {
	hashes = hashes[:len(keys)]
	s := seeded(seed)
	for i, span := range keys {
		key := data[span.Start:span.End]
		n := len(key)
		if n <= 16 || n > 64 {
			h := xxh3.Hash128Seed(key, seed)
			hashes[i] = batch.WideHash{Lo: h.Lo, Hi: h.Hi}
			continue
		}
		low, high := uint64(n)*prime1, uint64(0)
		if n > 32 {
			a, b, c, d := word(key, 16), word(key, 24), word(key, n-32), word(key, n-24)
			low, high = (low+fold(a^s[4], b^s[5]))^(c+d), fold(c^s[6], d^s[7])^(a+b)
		}
		a, b, c, d := word(key, 0), word(key, 8), word(key, n-16), word(key, n-8)
		low, high = (low+fold(a^s[0], b^s[1]))^(c+d), (high+fold(c^s[2], d^s[3]))^(a+b)
		hashes[i] = batch.WideHash{Lo: avalanche(low + high), Hi: -avalanche(low*prime1 + high*prime4 + (uint64(n)-seed)*prime2)}
	}
}
