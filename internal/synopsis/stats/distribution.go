package stats

import (
	"math"
	"math/bits"
	"slices"
	"sort"
	"strconv"

	"streamkit/internal/synopsis"
)

// Quantile returns the least value that has at least percent of the values at or below it (the
// nearest rank). Its bounds always hold.
func (s *Summary) Quantile(percent float64) synopsis.Estimate {
	return s.atRank(rankOf(percent, s.count))
}

// QuantileWithout is Quantile, with bounds that hold even if up to so many of the values do not belong.
func (s *Summary) QuantileWithout(percent float64, strays uint64) synopsis.Estimate {
	e := s.Quantile(percent)
	if strays = min(strays, s.count); strays > 0 {
		e = e.Spanning(s.atRank(rankOf(percent, s.count-strays))).Spanning(s.atRank(max(1, rankOf(percent, s.count)) + strays))
	}
	return e
}

// rankOf works in whole numbers, since 7% of 100 is a little above 7 in floats.
func rankOf(percent float64, count uint64) uint64 {
	const parts = 100 * 1e9
	high, low := bits.Mul64(uint64(math.Round(percent*1e9)), count)
	rank, remainder := bits.Div64(high, low, parts)
	return rank + min(remainder, 1)
}

func (s *Summary) atRank(rank uint64) synopsis.Estimate {
	switch {
	case rank <= 1:
		return synopsis.Exactly(s.min.Hi)
	case rank >= s.count:
		return synopsis.Exactly(s.max.Hi)
	case s.histogram == nil:
		slices.Sort(s.values)
		return synopsis.Exactly(s.values[rank-1])
	}
	var found bucket
	for b, count := range s.histogram.all {
		if found = b; rank <= count {
			break
		}
		rank -= count
	}
	return s.estimate(found)
}

// estimate returns a round number near the middle of a bucket.
func (s *Summary) estimate(b bucket) synopsis.Estimate {
	from, to := b.edges()
	if s.whole && b != 0 {
		from, to = math.Ceil(from), math.Ceil(to)-1
	}
	from, to = max(from, s.min.Hi), min(to, s.max.Hi)
	value, _ := strconv.ParseFloat(strconv.FormatFloat(from+(to-from)/2, 'g', 4, 64), 64)
	if s.whole {
		value = math.Round(value)
	}
	return synopsis.Estimate{Value: min(max(value, from), to), Low: from, High: to, Confidence: 1}
}

// A Bin counts the values from From up to, and not including, To.
type Bin struct {
	From, To float64
	Count    uint64
}

const mostBins = 24

// Histogram returns bins that cover the values. They double in width if the values have a long tail,
// and are equal otherwise. Their edges are those of buckets, so that their counts are exact.
func (s *Summary) Histogram() []Bin {
	if s.count == 0 {
		return nil
	}
	edges := s.equalEdges()
	if median := s.Quantile(50).Value; s.min.Hi >= 0 && median > 0 && s.max.Hi > 16*median {
		edges = s.doublingEdges()
	}
	bins := make([]Bin, len(edges)-1)
	for i := range bins {
		bins[i] = Bin{From: edges[i], To: edges[i+1]}
	}
	add := func(value float64, count uint64) {
		bins[sort.Search(len(bins)-1, func(i int) bool { return value < bins[i].To })].Count += count
	}
	for _, value := range s.values {
		add(value, 1)
	}
	if s.histogram != nil {
		for b, count := range s.histogram.all {
			from, _ := b.edges()
			add(from, count)
		}
	}
	return bins
}

// powerAbove is the least power of two that is above x.
func powerAbove(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent)
}

func (s *Summary) equalEdges() (edges []float64) {
	low, high := s.min.Hi, s.max.Hi
	finest := powerAbove(max(-low, high)/4) / (1 << 50)
	if s.histogram != nil {
		finest = powerAbove(max(-low, high)/4) / (1 << (fractionBits - 1))
	}
	width := max(finest, powerAbove(high/mostBins-low/mostBins), math.SmallestNonzeroFloat64)
	if s.whole {
		width = max(width, 1)
	}
	for i := math.Floor(low / width); len(edges) < 2 || edges[len(edges)-1] <= high; i++ {
		edges = append(edges, i*width)
	}
	return edges
}

func (s *Summary) doublingEdges() []float64 {
	edges := []float64{powerAbove(s.max.Hi)}
	for edge := powerAbove(s.max.Hi / 2); edges[len(edges)-1] > s.min.Hi; edge /= 2 {
		if len(edges) == 2*mostBins || s.whole && edge < 1 || edge < powerAbove(s.Quantile(50).Value)/(1<<12) {
			edge = 0 // the last bin takes all that is left
		}
		edges = append(edges, edge)
	}
	slices.Reverse(edges)
	return edges
}
