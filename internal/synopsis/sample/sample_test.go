package sample

import (
	"math"
	"slices"
	"testing"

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
				kept := streamtest.FeedShards(NewReservoir(2, seed), streamtest.Range(first, 12), shards).Sample()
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
		kept := streamtest.Feed(NewReservoir(50, seed), make([]uint64, 10000)).Sample()
		if len(kept) != 50 || !slices.IsSortedFunc(kept, ByPosition) {
			t.Fatalf("kept %d records: %v", len(kept), kept)
		}
		for _, k := range kept {
			tenths[streamtest.Text(k.Position/1000)]++
		}
	}
	checkUniform(t, tenths, 10)
}
