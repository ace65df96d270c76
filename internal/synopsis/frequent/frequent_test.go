package frequent

import (
	"slices"
	"testing"

	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
)

// checkBounds holds s to its promises about every key of a stream.
func checkBounds(t *testing.T, s Summary, counts map[string]float64, width float64) {
	t.Helper()
	for key, count := range counts {
		if item := s.Lookup([]byte(key)); item.Low > count || item.High < count || item.High-item.Low > width {
			t.Fatalf("%s occurs %v times; got %v to %v, allowed width %v", key, count, item.Low, item.High, width)
		}
	}
}

func algorithms(share float64) []Summary {
	return []Summary{NewMisraGries(share), NewSpaceSaving(share), NewLossy(share), NewCountMin(share, 0)}
}

func TestBounds(t *testing.T) {
	const n, share = 40000, 0.002
	for seed, shape := range streamtest.Shapes {
		keys := streamtest.Keys(shape, n, seed)
		for _, prototype := range algorithms(share) {
			for _, shards := range []int{1, 2, 30} {
				// It goes on counting after the merge, as a resumed state does.
				s := streamtest.Feed(streamtest.Reload(streamtest.FeedShards(prototype, keys[:n/2], shards), Decode), keys[n/2:])
				checkBounds(t, s, streamtest.Counts(keys), share*n)
				if listed := len(s.Items()); s.Floor() == 0 || s.Total() != n || listed > 2/share || listed < 0.5/share {
					t.Errorf("%T, %s: floor %v, total %v, %d counters", s, shape, s.Floor(), s.Total(), listed)
				}
			}
		}
	}
}

func TestWeightedBounds(t *testing.T) {
	for _, s := range algorithms(0.01) {
		r, counts := streamtest.Random(1), make(map[string]float64)
		for seed := range 20 {
			keys := streamtest.Keys(streamtest.Zipf, 1000, seed%3)
			b := streamtest.Batch(keys, 0, batch.Keys)
			for i, key := range keys {
				b.Weights = append(b.Weights, float64(r.IntN(1<<r.IntN(12)))/4)
				counts[streamtest.Text(key)] += b.Weights[i]
			}
			s.Add(b)
			checkBounds(t, s, counts, 0.01*s.Total())
		}
	}
	tenths, b := NewMisraGries(0.1), streamtest.Batch(make([]uint64, 100000), 0, batch.Keys)
	b.Weights = slices.Repeat([]float64{0.1}, b.Len)
	if tenths.Add(b); tenths.Items()[0].Count != 10000 {
		t.Errorf("the tenths sum to %v", tenths.Items()[0].Count)
	}
}

func TestMajorityVerdictsAreProofs(t *testing.T) {
	seen := make(map[Verdict]bool)
	for seed := range 4000 {
		r := streamtest.Random(seed)
		keys := make([]uint64, r.IntN(24))
		for i := range keys {
			keys[i] = r.Uint64N(2) * r.Uint64N(9)
		}
		counts, truth := streamtest.Counts(keys), ""
		for key, count := range counts {
			if 2*count > float64(len(keys)) {
				truth = key
			}
		}
		for _, prototype := range []Summary{new(BoyerMoore), NewMisraGries(0.5)} {
			s := streamtest.Reload(streamtest.FeedShards(prototype, keys, 1+seed%3), Decode)
			checkBounds(t, s, counts, float64(len(keys)))
			item, verdict := Majority(s)
			if seen[verdict] = true; verdict == Unknown {
				item, verdict = Majority(streamtest.FeedShards(NewTally(s), keys, 2))
			}
			if verdict == Unknown || (verdict == Yes) != (truth != "") || verdict == Yes && string(item.Key) != truth {
				t.Fatalf("%T on %v: got %s for %s", s, keys, verdict, item.Key)
			}
		}
	}
	if len(seen) != 3 {
		t.Errorf("the streams gave only the verdicts %v", seen)
	}
}

func TestNthSmallest(t *testing.T) {
	r := streamtest.Random(1)
	for range 2000 {
		values := make([]float64, 1+r.IntN(40))
		for i := range values {
			values[i] = float64(r.IntN(12))
		}
		n := r.IntN(len(values))
		if want, got := slices.Sorted(slices.Values(values))[n], nthSmallest(values, n); got != want {
			t.Fatalf("place %d of %v: got %v", n, values, got)
		}
	}
}

func TestAddDoesNotAllocate(t *testing.T) {
	b := streamtest.Batch(streamtest.Range(1e6, 10000), 0, batch.Keys)
	for _, s := range algorithms(0.01) {
		if n := testing.AllocsPerRun(5, func() { s.Add(b) }); n > 0 {
			t.Errorf("%T: %v allocations", s, n)
		}
	}
}
