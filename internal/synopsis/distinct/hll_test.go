package distinct

import (
	"bytes"
	"errors"
	"math"
	"testing"

	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
)

func TestExactUpToTheLimit(t *testing.T) {
	for _, n := range []int{0, 1, 2, 5, 100, ExactLimit, ExactLimit + 1} {
		keys := streamtest.Range(0, n)
		e := streamtest.FeedShards(NewHLL(0.05), append(keys, keys...), 3).Estimate()
		if e.Exact() != (n <= ExactLimit) || e.Exact() && e.Value != float64(n) {
			t.Errorf("%d keys: got %+v", n, e)
		}
	}
	zero := NewHLL(0.05)
	if zero.addHashes([]uint64{0, 0, 1}); zero.Estimate().Value != 2 {
		t.Errorf("the hash 0 is lost: %+v", zero.Estimate())
	}
}

// The sizes straddle 2.5 times the registers, where the original estimator is biased.
func TestCoverage(t *testing.T) {
	const runs = 300
	for _, c := range []struct {
		empty         Counter
		relativeError float64
	}{{NewHLL(0.07), 0.07}, {NewHLL(0.0085), 0.0085}, {NewFM(0.05), 0.05}, {NewFM(0.0125), 0.0125}} {
		sizes := []int{ExactLimit + 1, 16000, 41000, 80000, 160000}
		bias, square, held := make([]float64, len(sizes)), make([]float64, len(sizes)), make([]int, len(sizes))
		b := batch.Batch{Hashes: make([]uint64, 80000)}
		for seed := range runs {
			s, r, n := c.empty.Empty().(Counter), streamtest.Random(seed), 0
			for i, size := range sizes {
				b.Hashes, n = b.Hashes[:size-n], size
				for j := range b.Hashes {
					b.Hashes[j] = r.Uint64()
				}
				s.Add(&b)
				e := s.Estimate()
				off := e.Value/float64(n) - 1
				bias[i], square[i] = bias[i]+off/runs, square[i]+off*off/runs
				held[i] += batch.OneIf(e.Low <= float64(n) && float64(n) <= e.High)
			}
		}
		for i, size := range sizes {
			// The spread is itself measured to within 4%.
			if spread := math.Sqrt(square[i]); spread > c.relativeError*1.1 || math.Abs(bias[i]) > 3.5*spread/math.Sqrt(runs) || held[i] < runs*0.95 {
				t.Errorf("%T at %v, %d keys: bias %.5f, spread %.5f, bounds held %d times", c.empty, c.relativeError, size, bias[i], spread, held[i])
			}
		}
	}
}

func TestMergeEqualsOnePass(t *testing.T) {
	for _, empty := range [][2]Counter{{NewHLL(0.005), NewHLL(0.02)}, {NewFM(0.005), NewFM(0.02)}} {
		for _, n := range []int{100, 25000, 100000} {
			keys := streamtest.Keys(streamtest.Uniform, n, n)
			want := streamtest.Encode(streamtest.FeedShards(empty[1], keys, 1))
			fine := streamtest.Reload(streamtest.FeedShards(empty[0], keys[:n/2], 4), Decode)
			coarse := streamtest.FeedShards(empty[1], keys[n/2:], 1)
			for _, order := range [][]Counter{{fine, coarse}, {coarse, fine}} {
				all := order[0].Empty()
				if err := errors.Join(all.Merge(order[0]), all.Merge(order[1])); err != nil || !bytes.Equal(streamtest.Encode(all), want) {
					t.Errorf("%T, %d keys: the merge differs from one pass (%v)", all, n, err)
				}
			}
		}
	}
}

func TestFoldOfCappedRanks(t *testing.T) {
	for _, h := range []uint64{0, 1, 0x0105, 0x8003} {
		fine, coarse := &HLL{precision: 16}, &HLL{precision: 8}
		for _, s := range []*HLL{fine, coarse} {
			s.becomeDense()
			s.addHashes([]uint64{h})
		}
		if err := fine.Merge(coarse.Empty()); err != nil || !bytes.Equal(fine.registers, coarse.registers) {
			t.Errorf("hash %#x: folded registers differ (%v)", h, err)
		}
	}
}

func TestAddDoesNotAllocate(t *testing.T) {
	s, b := NewHLL(0.005), streamtest.Batch(streamtest.Range(0, 10000), 0, batch.Hashes)
	if n := testing.AllocsPerRun(5, func() { s.Add(b) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
