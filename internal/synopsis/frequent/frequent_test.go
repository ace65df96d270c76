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

func TestMisraGriesBounds(t *testing.T) {
	const n, share = 60000, 0.002
	for seed, shape := range streamtest.Shapes {
		keys := streamtest.Keys(shape, n, seed)
		for _, shards := range []int{1, 2, 30} {
			s := streamtest.Reload(streamtest.FeedShards(NewMisraGries(share), keys, shards), Decode)
			checkBounds(t, s, streamtest.Counts(keys), share*n)
			if s.Floor() == 0 || s.Total() != n || len(s.entries) > s.capacity {
				t.Errorf("%s: floor %v, total %v, %d counters", shape, s.Floor(), s.Total(), len(s.entries))
			}
		}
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
	s, b := NewMisraGries(0.01), streamtest.Batch(streamtest.Range(1e6, 10000), 0, batch.Keys)
	if n := testing.AllocsPerRun(5, func() { s.Add(b) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
