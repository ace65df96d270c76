package stats

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"streamkit/internal/batch"
	"streamkit/internal/number"
	"streamkit/internal/streamtest"
)

// summarize merges three shards, and passes the result through its encoding.
func summarize(t *testing.T, exactLimit int, values ...number.Number) *Summary {
	all := New(exactLimit)
	for shard := range slices.Chunk(values, len(values)/3+1) {
		part := New(exactLimit)
		part.Add(&batch.Batch{Len: len(shard), Numbers: shard})
		if err := all.Merge(part); err != nil {
			t.Fatal(err)
		}
	}
	return streamtest.Reload(all, Decode)
}

func TestAgainstExactArithmetic(t *testing.T) {
	r := streamtest.Random(1)
	for name, draw := range map[string]func() float64{
		"large and close": func() float64 { return 1e15 + float64(r.IntN(4)) },
		"both signs":      func() float64 { return float64(r.IntN(3)-1) * math.Exp(20*r.NormFloat64()) },
		"whole":           func() float64 { return float64(r.IntN(3000) - 1000) },
		"long tail":       func() float64 { return math.Floor(math.Exp(5 + 2*r.NormFloat64())) },
		"constant":        func() float64 { return 0.1 },
	} {
		for _, n := range []int{1, 100, 5000} {
			values, sorted := make([]number.Number, n), make([]float64, n)
			sum, squares, count := new(big.Rat), new(big.Rat), big.NewRat(int64(n), 1)
			for i := range values {
				sorted[i] = draw()
				values[i].Hi = sorted[i]
				x := new(big.Rat).SetFloat64(sorted[i])
				sum.Add(sum, x)
				squares.Add(squares, x.Mul(x, x))
			}
			slices.Sort(sorted)
			s := summarize(t, 1000, values...)
			mean, _ := sum.Quo(sum, count).Float64()
			variance, _ := squares.Sub(squares.Quo(squares, count), sum.Mul(sum, sum)).Float64()
			if s.Mean() != mean || math.Abs(s.Variance(0)-variance) > 1e-15*variance || s.Min().Hi != sorted[0] || s.Max().Hi != sorted[n-1] {
				t.Errorf("%s, %d: mean %v, want %v; variance %v, want %v", name, n, s.Mean(), mean, s.Variance(0), variance)
			}
			for percent := range 101 {
				want, got := sorted[max(1, (percent*n+99)/100)-1], s.Quantile(float64(percent))
				if got.Low > want || got.High < want || math.Abs(got.Value-want) > 0.005*math.Abs(want) || n <= 1000 && !got.Exact() {
					t.Errorf("%s, %d: p%d is %+v, want %v", name, n, percent, got, want)
				}
			}
			var total uint64
			for _, bin := range s.Histogram() {
				from, _ := slices.BinarySearch(sorted, bin.From)
				to, _ := slices.BinarySearch(sorted, bin.To)
				if total += bin.Count; bin.Count != uint64(to-from) {
					t.Errorf("%s, %d: %+v holds %d", name, n, bin, to-from)
				}
			}
			if total != uint64(n) || len(s.Histogram()) > 2*mostBins {
				t.Errorf("%s, %d: %d bins hold %d", name, n, len(s.Histogram()), total)
			}
		}
	}
}

func TestWholeSumsAreExact(t *testing.T) {
	largest, _ := number.Parse([]byte("9223372036854775807"), number.Point)
	s := summarize(t, 10, append(slices.Repeat([]number.Number{largest}, 1000), number.Number{Hi: 3})...)
	if digits, _ := s.Sum().Digits(); digits != "9223372036854775807003" || !s.Whole() {
		t.Errorf("got %s", digits)
	}
}

func TestOverflowIsInfiniteAndNotNaN(t *testing.T) {
	for _, limit := range []int{0, 10} {
		huge := number.Number{Hi: math.MaxFloat64}
		s := summarize(t, limit, huge, huge, number.Number{Hi: -huge.Hi}, number.Number{Hi: 5e-324})
		if !math.IsInf(s.Variance(0), 1) || s.Quantile(100).Value != huge.Hi || len(s.Histogram()) > 2*mostBins {
			t.Errorf("variance %v, bins %v", s.Variance(0), s.Histogram())
		}
	}
}
