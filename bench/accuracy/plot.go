package main

import (
	"fmt"
	"math"

	"streamkit/bench/internal/chart"
	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
	"streamkit/internal/synopsis/distinct"
)

// plotDistinct draws the bias and the spread of the distinct counters as their streams grow.
func plotDistinct(path string) error {
	const runs, steps = 400, 32
	size := func(step int) float64 { return math.Round(1e3 * math.Pow(10, float64(step)/8)) }
	var series []chart.Series
	for i, empty := range []distinct.Counter{distinct.NewHLL(0.005), distinct.NewFM(0.005)} {
		var errors [runs][steps + 1]float64
		inParallel(runs, func(run int) {
			counter, r, n := empty.Empty().(distinct.Counter), streamtest.Random(run), 0
			hashes := make([]uint64, 4096)
			for step := range errors[run] {
				for n < int(size(step)) {
					some := hashes[:min(len(hashes), int(size(step))-n)]
					for j := range some {
						some[j] = r.Uint64()
					}
					counter.Add(&batch.Batch{Len: len(some), Hashes: some})
					n += len(some)
				}
				errors[run][step] = counter.Estimate().Value/size(step) - 1
			}
		})
		bias := chart.Series{Name: fmt.Sprint(empty.Parameters()[0].Value), Color: chart.Colors[i]}
		spread := chart.Series{Color: chart.Colors[i], Dashed: true}
		for step := range steps + 1 {
			var sum, squares float64
			for run := range runs {
				sum, squares = sum+errors[run][step], squares+errors[run][step]*errors[run][step]
			}
			bias.Points = append(bias.Points, [2]float64{size(step), sum / runs})
			spread.Points = append(spread.Points, [2]float64{size(step), math.Sqrt(squares / runs)})
		}
		series = append(series, bias, spread)
	}
	return chart.Write(path, fmt.Sprintf("distinct at --error 0.5%%, %d runs: bias (solid) and typical error (dashed)", runs),
		chart.Axis{Title: "distinct keys", Log: true, Ticks: []float64{1e3, 1e4, 1e5, 1e6, 1e7}, Labels: []string{"1,000", "10,000", "100,000", "1,000,000", "10,000,000"}},
		chart.Axis{Title: "error", Ticks: []float64{-0.001, 0, 0.001, 0.002, 0.003, 0.004, 0.005}, Labels: []string{"-0.1%", "0", "0.1%", "0.2%", "0.3%", "0.4%", "0.5%"}},
		series)
}
