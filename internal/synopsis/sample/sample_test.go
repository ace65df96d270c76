package sample

import (
	"math"
	"slices"
	"testing"

	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
)

func TestRateIsMetAndNested(t *testing.T) {
	const n = 200000
	for _, byKey := range []bool{false, true} {
		b := streamtest.Batch(streamtest.Range(0, n), 0, Rate{ByKey: byKey}.Needs())
		before := make([]bool, n)
		for _, share := range []float64{0, 0.001, 0.1, 0.5, 1} {
			chosen, count := make([]bool, n), 0.0
			Rate{Share: share, ByKey: byKey, Seed: 3}.Choose(b, chosen)
			for i, is := range chosen {
				if is {
					count++
				} else if before[i] {
					t.Fatalf("a sample of %v lacks a record of a smaller one", share)
				}
			}
			if before = chosen; math.Abs(count-n*share) > 4*math.Sqrt(n*share*(1-share)) {
				t.Errorf("by key %v, share %v: kept %v", byKey, share, count)
			}
		}
	}
}

// checkUniform applies a chi-squared test, at about four standard deviations.
func checkUniform(t *testing.T, counts map[string]float64, cells int) {
	t.Helper()
	var total, chi float64
	for _, count := range counts {
		total += count
	}
	expected := total / float64(cells)
	for _, count := range counts {
		chi += (count - expected) * (count - expected) / expected
	}
	if freedom := float64(cells - 1); len(counts) != cells || chi > freedom+4.5*math.Sqrt(2*freedom) {
		t.Errorf("chi-squared is %.1f over %d of %d cells", chi, len(counts), cells)
	}
}

// Every pair must be equally likely, which fails if shards with one seed share their priorities.
func TestEverySubsetIsEquallyLikely(t *testing.T) {
	for _, first := range []uint64{0, 1e18} {
		for _, shards := range []int{1, 3} {
			pairs := make(map[string]float64)
			for seed := range uint64(15000) {
				kept := streamtest.FeedShards(NewReservoir(Uniform, 2, seed), streamtest.Range(first, 12), shards).Sample()
				pair := []string{string(kept[0].Record), string(kept[1].Record)}
				slices.Sort(pair)
				pairs[pair[0]+pair[1]]++
			}
			checkUniform(t, pairs, 12*11/2)
		}
	}
}

func TestReservoirOfEqualRecordsIsUniformAndInOrder(t *testing.T) {
	tenths := make(map[string]float64)
	for seed := range uint64(100) {
		kept := streamtest.Feed(NewReservoir(Uniform, 50, seed), make([]uint64, 10000)).Sample()
		if len(kept) != 50 || !slices.IsSortedFunc(kept, ByPosition) {
			t.Fatalf("kept %d records: %v", len(kept), kept)
		}
		for _, k := range kept {
			tenths[streamtest.Text(k.Position/1000)]++
		}
	}
	checkUniform(t, tenths, 10)
}

func TestWeightedDrawsInProportion(t *testing.T) {
	const runs = 20000
	weights, wins := []float64{0.5, 0, 1.5, 8}, make([]float64, 4)
	b := streamtest.Batch(streamtest.Range(0, 4), 0, batch.Positions)
	b.Weights = weights
	for seed := range uint64(runs) {
		s := NewReservoir(Weighted, 1, seed)
		s.Add(b)
		wins[streamtest.Reload(s, Decode).Sample()[0].Position]++
	}
	for i, weight := range weights {
		if expected := runs * weight / 10; math.Abs(wins[i]-expected) > 4*math.Sqrt(expected) {
			t.Errorf("weight %v won %v times", weight, wins[i])
		}
	}
	for x := 1e-16; x < 1; x *= 1.7 {
		if got := logarithm(x); math.Abs(got/math.Log(x)-1) > 1e-14 {
			t.Errorf("the logarithm of %v is not %v", x, got)
		}
	}
}

func TestKeyedKeepsWholeKeys(t *testing.T) {
	keys := streamtest.Keys(streamtest.Zipf, 50000, 1)
	counts, kept := streamtest.Counts(keys), make(map[string]float64)
	for _, k := range streamtest.FeedShards(NewReservoir(Keyed, 500, 0), keys, 5).Sample() {
		kept[string(k.Record[:len(k.Record)-1])]++
	}
	if len(kept) != 500 {
		t.Errorf("%d keys were kept", len(kept))
	}
	for key, count := range kept {
		if count != counts[key] {
			t.Fatalf("%s has %v of its %v records", key, count, counts[key])
		}
	}
}
