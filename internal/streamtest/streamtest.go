// Package streamtest makes seeded streams, and feeds them to synopses, for tests and measurements.
package streamtest

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/number"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// Random returns a generator that is the same for the same seed.
func Random(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// A Shape is a way for keys to be spread over a stream.
type Shape string

// The shapes.
const (
	Uniform Shape = "uniform"
	Zipf    Shape = "zipf"
	Sorted  Shape = "sorted" // Zipf, with the rare keys first and each key's records together
	Bursty  Shape = "bursty" // runs of one key among rare ones
)

// Shapes lists the shapes.
var Shapes = []Shape{Uniform, Zipf, Sorted, Bursty}

// Keys returns n keys, drawn from about n/2 that differ from seed to seed.
func Keys(shape Shape, n, seed int) []uint64 {
	r := Random(seed)
	universe := uint64(n/2 + 1)
	zipf := rand.NewZipf(r, 1.1, 1, universe)
	keys := make([]uint64, 0, n)
	for len(keys) < n {
		key, run := r.Uint64N(universe), 1
		if shape == Zipf || shape == Sorted {
			key = zipf.Uint64()
		} else if shape == Bursty && r.IntN(n/40+1) == 0 {
			run = 1 + r.IntN(n/20+1)
		}
		for range min(run, n-len(keys)) {
			keys = append(keys, key+uint64(seed)<<32)
		}
	}
	if shape == Sorted {
		slices.Sort(keys)
		slices.Reverse(keys)
	}
	return keys
}

// Range returns the n keys from first on.
func Range(first uint64, n int) []uint64 {
	keys := make([]uint64, n)
	for i := range keys {
		keys[i] = first + uint64(i)
	}
	return keys
}

// Text is the bytes of a key.
func Text(key uint64) string { return strconv.FormatUint(key, 10) }

// Value is a key as a number, over several orders of magnitude.
func Value(key uint64) float64 { return float64(uint32(key)) * 1.37 }

// Counts returns how often each key occurs, by its Text.
func Counts(keys []uint64) map[string]float64 {
	counts := make(map[string]float64)
	for _, key := range keys {
		counts[Text(key)]++
	}
	return counts
}

// Batch returns a row for each key. Positions count from first, and clocks from first+1.
func Batch(keys []uint64, first int, needs batch.Columns) *batch.Batch {
	b := &batch.Batch{Len: len(keys), Keys: make([]batch.Span, len(keys))}
	for i, key := range keys {
		start := len(b.Data)
		b.Data = append(strconv.AppendUint(b.Data, key, 10), '\n')
		b.Keys[i] = batch.Span{Start: uint32(start), End: uint32(len(b.Data) - 1)}
		if needs.Has(batch.Numbers) {
			b.Numbers = append(b.Numbers, number.Number{Hi: Value(key)})
		}
		if needs.Has(batch.Positions | batch.Clocks) {
			b.Positions = append(b.Positions, uint64(first+i))
			b.Clocks = append(b.Clocks, int64(first+i+1))
		}
	}
	b.Data = slices.Grow(b.Data, 64)
	b.Records = b.Keys
	keyhash.Function{Algorithm: keyhash.Default}.Fill(b, needs)
	return b
}

// Feed adds keys to s, in several batches, and returns s.
func Feed[S synopsis.Synopsis](s S, keys []uint64) S {
	const size = 4000
	for first := 0; first < len(keys); first += size {
		s.Add(Batch(keys[first:min(first+size, len(keys))], first, s.Needs()))
	}
	return s
}

// FeedShards cuts keys into shards of unequal length, summarizes each on its own, and merges them
// all into a synopsis like prototype.
func FeedShards[S synopsis.Synopsis](prototype S, keys []uint64, shards int) S {
	all := prototype.Empty()
	for i := range shards {
		shard := keys[len(keys)*i*i/(shards*shards) : len(keys)*(i+1)*(i+1)/(shards*shards)]
		if err := all.Merge(Feed(prototype.Empty(), shard)); err != nil {
			panic(err)
		}
	}
	return all.(S)
}

// Encode returns the bytes of s.
func Encode(s synopsis.Synopsis) []byte {
	var e wire.Encoder
	s.Encode(&e)
	return e.Join()
}

// Reload returns s as it comes back from its encoding.
func Reload[S synopsis.Synopsis](s S, decode synopsis.Decoder) S {
	d := wire.NewDecoder(Encode(s))
	loaded, err := decode(d)
	if err == nil {
		err = d.Finish()
	}
	if err != nil {
		panic(err)
	}
	return loaded.(S)
}
