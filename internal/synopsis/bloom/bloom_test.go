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
	for _, rate := range []float64{0.3, 0.01, 1e-3, 1e-4, 1e-6, 1e-9} {
		for _, n := range []int{1, 2, 7, 30, 50, 200, 1000, 10000, 100000} {
			empty := build(t, Request{Capacity: uint64(n), Rate: rate})
			for seed := range min(100, 200000/n) {
				f, keys := empty.Empty().(Filter), randomHashes(seed, n)
				if f.Add(keys); countPresent(f, keys) != n || f.Rate() > Tolerance*rate {
					t.Fatalf("%d keys at %v: %d present, rate %v", n, rate, countPresent(f, keys), f.Rate())
				}
			}
		}
	}
}

// Rate is computed from the bits. This checks it against absent keys, down to two lanes.
func TestRateIsTheMeasuredOne(t *testing.T) {
	absent := streamtest.Batch(streamtest.Range(1e9, 3e6), 0, batch.WideHashes)
	for _, rate := range []float64{0.01, 1e-3, 1e-4, 1e-5} {
		f := streamtest.Feed(build(t, Request{Capacity: 50000, Rate: rate}), streamtest.Range(0, 50000))
		expected := f.Rate() * float64(absent.Len)
		if got := float64(countPresent(f, absent)); math.Abs(got-expected) > 4*math.Sqrt(expected) || f.Rate() < rate/2 {
			t.Errorf("rate %v: %v false positives, where the bits say %v", rate, got, expected)
		}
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
	empty, keys := build(t, Request{Capacity: 5000, Rate: 1e-5}), streamtest.Range(0, 5000)
	merged := streamtest.Reload(streamtest.FeedShards(empty, keys, 4), Decode)
	if !bytes.Equal(streamtest.Encode(merged), streamtest.Encode(streamtest.Feed(empty, keys))) {
		t.Error("the merge differs from one pass")
	}
	if merged.Merge(build(t, Request{Capacity: 9000})) == nil {
		t.Error("filters of different sizes merged")
	}
}
