package bloom

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
)

func build(t *testing.T, r Request) Filter {
	t.Helper()
	plan, err := r.Plan()
	if err != nil {
		t.Fatal(err)
	}
	f, err := New(plan)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func randomHashes(seed, n int) *batch.Batch {
	r, b := streamtest.Random(seed), &batch.Batch{Len: n, WideHashes: make([]batch.WideHash, n)}
	for i := range b.WideHashes {
		b.WideHashes[i] = batch.WideHash{Lo: r.Uint64(), Hi: r.Uint64()}
	}
	return b
}

func countPresent(f Filter, b *batch.Batch) (n int) {
	chosen := make([]bool, b.Len)
	f.Choose(b, chosen)
	for _, is := range chosen {
		if is {
			n++
		}
	}
	return n
}

func TestRateFromOneKeyUp(t *testing.T) {
	for _, algorithm := range []Algorithm{Blocked, Classic, Counting} {
		for _, rate := range []float64{0.3, 0.01, 1e-3, 1e-4, 1e-6, 1e-9} {
			for _, n := range []int{1, 2, 7, 30, 50, 200, 1000, 30000} {
				empty := build(t, Request{Algorithm: algorithm, Capacity: uint64(n), Rate: rate})
				for seed := range min(100, 30000/n) {
					f, keys := empty.Empty().(Filter), randomHashes(seed, n)
					if f.Add(keys); countPresent(f, keys) != n || f.Rate() > Tolerance*rate {
						t.Fatalf("%s, %d keys at %v: %d present, rate %v", algorithm, n, rate, countPresent(f, keys), f.Rate())
					}
				}
			}
		}
	}
}

// Rate is computed from the bits. This checks it against absent keys, down to two lanes.
func TestRateIsTheMeasuredOne(t *testing.T) {
	absent := streamtest.Batch(streamtest.Range(1e9, 1e6), 0, batch.WideHashes)
	for _, r := range []Request{{Rate: 0.01}, {Rate: 1e-3}, {Rate: 1e-4}, {Rate: 2e-5}, {Algorithm: Classic, Rate: 1e-3}, {Algorithm: Counting, Rate: 0.01}} {
		r.Capacity = 50000
		f := streamtest.Feed(build(t, r), streamtest.Range(0, 50000))
		expected := f.Rate() * float64(absent.Len)
		if got := float64(countPresent(f, absent)); math.Abs(got-expected) > 4*math.Sqrt(expected) || f.Rate() < r.Rate/2 {
			t.Errorf("%+v: %v false positives, where the bits say %v", r, got, expected)
		}
	}
}

func TestScalableKeepsItsRate(t *testing.T) {
	for _, start := range []uint64{1, 100} {
		f, keys := build(t, Request{Algorithm: Scalable, Capacity: start}), streamtest.Range(0, 100000)
		for part := range slices.Chunk(keys, 9000) {
			f = streamtest.Reload(streamtest.Feed(f, slices.Concat(part, part)), Decode)
		}
		present, strays := countPresent(f, streamtest.Batch(keys, 0, batch.WideHashes)), countPresent(f, randomHashes(1, 100000))
		if present != len(keys) || f.Rate() > DefaultRate || strays > 1100 || f.Bytes() > 6*100000 {
			t.Errorf("from %d keys: %d present, %d false positives, rate %v, %d bytes", start, present, strays, f.Rate(), f.Bytes())
		}
	}
}

func TestCountingForgetsWithoutFalseNegatives(t *testing.T) {
	f := build(t, Request{Algorithm: Counting, Capacity: 2000, Rate: 1e-6})
	kept, gone, often := randomHashes(1, 1000), randomHashes(2, 1000), randomHashes(3, 300)
	f.Add(kept)
	f.Add(gone)
	first, second := f.(Remover).Remove(gone), f.(Remover).Remove(gone)
	if first != 1000 || second != 0 || countPresent(f, gone) != 0 {
		t.Errorf("removed %d and %d, and %d are left", first, second, countPresent(f, gone))
	}
	for range 20 { // past what a counter holds
		f.Add(often)
	}
	for range 20 {
		f.(Remover).Remove(often)
	}
	if countPresent(f, kept) != 1000 {
		t.Errorf("only %d keys are still there", countPresent(f, kept))
	}
}

func TestSizeIsNearTheClassicOptimum(t *testing.T) {
	for _, rate := range []float64{0.1, 0.01, 1e-3, 5e-4, 1e-4, 1e-5, 1e-6, 1e-9, 1e-12} {
		plan, err := Request{Capacity: 1e6, Rate: rate}.Plan()
		optimum := -1e6 * math.Log(rate) / (math.Ln2 * math.Ln2)
		if ratio := float64(plan.Bytes()*8) / optimum; err != nil || ratio > 1.15 || ratio < 1 {
			t.Errorf("rate %v: %v is %.3f times the optimum (%v)", rate, plan.Shape, ratio, err)
		}
	}
}

func TestPositionsReachPast32Bits(t *testing.T) {
	shape := Shape{Blocks: 1 << 34, Hashes: 8, Lanes: 2}
	for lane := range shape.Lanes {
		var p probe
		p.aim(shape, randomHashes(1, stride).WideHashes, lane)
		if low, high := slices.Min(p.offsets[:]), slices.Max(p.offsets[:]); high >= shape.Bytes() || high < shape.Bytes()/4*3 || low > shape.Bytes()/4 {
			t.Errorf("lane %d: offsets run from %d to %d of %d", lane, low, high, shape.Bytes())
		}
	}
}

func TestMergeEqualsOnePass(t *testing.T) {
	for _, algorithm := range Algorithms {
		empty, keys := build(t, Request{Algorithm: algorithm, Capacity: 9000, Rate: 1e-5}), streamtest.Keys(streamtest.Zipf, 5000, 1)
		merged := streamtest.Reload(streamtest.FeedShards(empty, keys, 4), Decode)
		if !bytes.Equal(streamtest.Encode(merged), streamtest.Encode(streamtest.Feed(empty, keys))) {
			t.Errorf("%s: the merge differs from one pass", algorithm)
		}
		if merged.Merge(build(t, Request{Algorithm: algorithm, Capacity: 100})) == nil {
			t.Errorf("%s: filters of different sizes merged", algorithm)
		}
	}
}
