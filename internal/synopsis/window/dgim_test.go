package window

import (
	"math"
	"testing"

	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
)

func TestDGIMAgainstEveryWindow(t *testing.T) {
	for seed, relativeError := range []float64{0.5, 0.25, 0.1, 0.01, 0.5, 0.01} {
		const length = 3000
		r, s := streamtest.Random(seed), NewDGIM(length, BucketsFor(relativeError), seed >= 4)
		sums, density, doubts := []float64{0}, 1.0, 0
		for i := range 20000 {
			if i%1500 == 1499 {
				density = math.Pow(r.Float64(), 2)
			}
			var bit uint64
			if r.Float64() < density {
				if bit = 1; s.sums {
					bit = r.Uint64N(1 << r.IntN(30))
				}
			}
			s.Add(&batch.Batch{Len: 1, Amounts: []uint64{bit}, Clocks: []int64{int64(i)}})
			if sums = append(sums, sums[i]+float64(bit)); i%5000 == 0 {
				s = streamtest.Reload(s, DecodeDGIM)
			}
			for _, last := range []int{length, 1 + r.IntN(length)} {
				truth, e := sums[i+1]-sums[max(0, i+1-last)], s.Count(int64(last))
				if e.Low > truth || e.High < truth || math.Abs(e.Value-truth) > relativeError*truth {
					t.Fatalf("error %v, last %d of %d: truth %v, got %+v", relativeError, last, i+1, truth, e)
				}
				if !e.Exact() {
					doubts++
				}
			}
		}
		if doubts == 0 {
			t.Errorf("error %v: no answer was an estimate", relativeError)
		}
	}
}

func TestDGIMMemoryIsLogarithmic(t *testing.T) {
	s := NewDGIM(1e12, 2, false)
	for clock := range int64(1 << 20) {
		s.addOne(clock)
	}
	n := 0
	for range s.buckets {
		n++
	}
	if s.Advance(1 << 20); n > 2*20 || s.Count(1e12).Value != 1<<20 {
		t.Errorf("%d buckets count %v", n, s.Count(1e12))
	}
}

func TestDGIMMergeOfManyStreamsStaysSmallAndTrue(t *testing.T) {
	const length, streams = 1_000_000, 1000
	r, all, perTenth := streamtest.Random(1), NewDGIM(length, BucketsFor(0.01), false), make([]float64, 10)
	for range streams {
		s := all.Empty().(*DGIM)
		for clock := 1 + r.Int64N(1000); clock <= length; clock += 1 + r.Int64N(1000) {
			s.addOne(clock)
			perTenth[(length-clock)*10/length]++
		}
		if s.Advance(length); all.Merge(s) != nil {
			t.Fatal("the streams did not merge")
		}
	}
	truth := 0.0
	for i, ones := range perTenth {
		truth += ones
		if e := all.Count(int64(i+1) * length / 10); e.Low > truth || e.High < truth || math.Abs(e.Value/truth-1) > 0.03 || len(all.loose.buckets) > 30000 {
			t.Errorf("truth %v, got %+v from %d buckets", truth, e, len(all.loose.buckets))
		}
	}
}
