package moments

import (
	"math"
	"slices"
	"testing"

	"streamkit/internal/streamtest"
	"streamkit/internal/synopsis"
)

func TestExtremes(t *testing.T) {
	const n = 200000
	rare := streamtest.Range(1, n)
	for name, keys := range map[string][]uint64{
		"few":           streamtest.Keys(streamtest.Zipf, 50000, 1),
		"all rare":      rare,
		"one has half":  append(rare[:n:n], make([]uint64, n)...),
		"many middling": slices.Concat(rare, slices.Repeat(streamtest.Range(1e9, 5000), 20)),
	} {
		var truth [4]float64
		var bins [64]float64
		total := float64(len(keys))
		for _, count := range streamtest.Counts(keys) {
			truth[0], truth[1], truth[2] = truth[0]+1, truth[1]+count*count, truth[2]+count/total*math.Log2(total/count)
			truth[3] += min(1, count-1)
			bins[binOf(count)]++
		}
		truth[3] /= truth[0]
		s := streamtest.Reload(streamtest.FeedShards(new(Summary), keys, 4), Decode)
		f := s.Figures()
		for i, e := range []synopsis.Estimate{f.Distinct, f.F2, f.Entropy, f.Repeated} {
			if e.Low-1e-9 > truth[i] || e.High+1e-9 < truth[i] || e.High-e.Low > 0.06*max(truth[i], 0.2) || e.Exact() != (name == "few") {
				t.Errorf("%s: figure %d is %+v, want %v", name, i, e, truth[i])
			}
		}
		histogram := s.Histogram()
		for i, want := range bins {
			if i >= len(histogram) && want > 0 || i < len(histogram) && (histogram[i].Keys.Low > want || histogram[i].Keys.High < want) {
				t.Errorf("%s: bin %d should hold %v: %+v", name, i, want, histogram)
			}
		}
	}
}
