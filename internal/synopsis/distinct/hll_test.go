package distinct

import (
	"bytes"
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
	for _, relativeError := range []float64{0.07, 0.0085} {
		sizes := []int{ExactLimit + 1, 16000, 41000, 80000, 300000}
		errors, held := make([][]float64, len(sizes)), make([]int, len(sizes))
		for seed := range runs {
			s, r, n := NewHLL(relativeError), streamtest.Random(seed), 0
			for i, size := range sizes {
				hashes := make([]uint64, size-n)
				for j := range hashes {
					hashes[j] = r.Uint64()
				}
				s.addHashes(hashes)
				n = size
				e := s.Estimate()
				errors[i] = append(errors[i], e.Value/float64(n)-1)
				if e.Low <= float64(n) && float64(n) <= e.High {
					held[i]++
				}
			}
		}
		for i, size := range sizes {
			var bias, square float64
			for _, e := range errors[i] {
				bias, square = bias+e/runs, square+e*e/runs
			}
			if spread := math.Sqrt(square); spread > relativeError*1.05 || math.Abs(bias) > 3.5*spread/math.Sqrt(runs) || held[i] < runs*0.95 {
				t.Errorf("error %v, %d keys: bias %.5f, spread %.5f, bounds held %d of %d times", relativeError, size, bias, spread, held[i], runs)
			}
		}
	}
}

func TestMergeEqualsOnePass(t *testing.T) {
	for _, n := range []int{100, 12000, 200000} {
		keys := streamtest.Keys(streamtest.Uniform, n, n)
		want := streamtest.Encode(streamtest.Feed(NewHLL(0.02), keys))
		fine := streamtest.Reload(streamtest.FeedShards(NewHLL(0.005), keys[:n/2], 4), Decode)
		coarse := streamtest.Feed(NewHLL(0.02), keys[n/2:])
		for _, order := range [][]*HLL{{fine, coarse}, {coarse, fine}} {
			all := order[0].Empty()
			for _, part := range order {
				if err := all.Merge(part); err != nil {
					t.Fatal(err)
				}
			}
			if !bytes.Equal(streamtest.Encode(all), want) {
				t.Errorf("%d keys: the merge differs from one pass", n)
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
