// Command accuracy runs every synopsis against exact answers, and writes the table and the plots of
// docs/accuracy.md. It fails if a promise is not kept.
package main

import (
	"fmt"
	"log"
	"math"
	"path/filepath"
	"runtime"
	"sync"

	"streamkit/bench/internal/page"
	"streamkit/internal/streamtest"
	"streamkit/internal/units"
)

const (
	seeds   = 50
	records = 1_000_000
	shards  = 8
)

func main() {
	log.SetFlags(0)
	rows := [][]string{{"Synopsis", "Memory", "Saved", "Promised error", "Measured, single", "Measured, merged", "Bounds held"}}
	kept := true
	for _, r := range measure(seeds, records) {
		held := ""
		if all := r.single.bounds + r.merged.bounds; all > 0 {
			held = fmt.Sprintf("%.4g%% of %s", math.Floor(1e3*r.heldShare())/10, units.Thousands(fmt.Sprint(all)))
		}
		rows = append(rows, []string{r.name, units.FormatSize(r.memory), units.FormatSize(r.saved),
			fmt.Sprintf(r.promise, r.format(r.limit)), r.format(r.measured(r.single)), r.format(r.measured(r.merged)), held})
		if err := r.check(1); err != nil {
			log.Print(err)
			kept = false
		}
	}
	table := page.Table(rows)
	fmt.Print(table)
	for _, err := range []error{
		page.Replace(filepath.Join("docs", "accuracy.md"), "accuracy", table),
		plotDistinct(filepath.Join("docs", "accuracy-distinct.svg")),
	} {
		if err != nil {
			log.Fatal(err)
		}
	}
	if !kept {
		log.Fatal("some promises were not kept")
	}
}

// A tally collects the errors of one figure over many runs.
type tally struct {
	errors       int
	worst        float64
	squares      float64
	bounds, held int
}

func (t *tally) error(e float64) {
	t.errors, t.worst, t.squares = t.errors+1, max(t.worst, math.Abs(e)), t.squares+e*e
}

func (t *tally) bound(low, truth, high float64) {
	if t.bounds++; low <= truth && truth <= high {
		t.held++
	}
}

func (t *tally) add(other tally) {
	*t = tally{t.errors + other.errors, max(t.worst, other.worst), t.squares + other.squares, t.bounds + other.bounds, t.held + other.held}
}

// A result is a figure with its measurements.
type result struct {
	figure
	single, merged tally
	memory, saved  float64 // bytes, the most over the shapes
}

func (r result) measured(t tally) float64 {
	if r.isTypical {
		return math.Sqrt(t.squares / float64(t.errors))
	}
	return t.worst
}

func (r result) format(e float64) string {
	if r.isAbsolute {
		return fmt.Sprintf("%.2g", e)
	}
	return units.FormatShare(e)
}

func (r result) heldShare() float64 {
	return float64(r.single.held+r.merged.held) / float64(r.single.bounds+r.merged.bounds)
}

// check allows a typical error, and the share of bounds that fail, to exceed their promises by a factor.
func (r result) check(leeway float64) error {
	limit := r.limit
	if r.isTypical {
		limit *= leeway
	}
	if worse := max(r.measured(r.single), r.measured(r.merged)); !(worse <= limit) || 1-r.heldShare() > (1-r.confidence)*leeway {
		return fmt.Errorf("%s: the error is %s, and the bounds held %s of the time", r.name, r.format(worse), units.FormatShare(r.heldShare()))
	}
	return nil
}

// measure runs every subject on every shape of stream, on all cores.
func measure(seeds, records int) []*result {
	var results []*result
	all := subjects(records)
	for _, subject := range all {
		for _, f := range subject.figures {
			results = append(results, &result{figure: f})
		}
	}
	var mu sync.Mutex
	trial := func(seed int, alone bool) {
		s, first := newStream(streamtest.Shapes[seed%len(streamtest.Shapes)], records, seed), 0
		for _, subject := range all {
			single, merged := make([]tally, len(subject.figures)), make([]tally, len(subject.figures))
			subject.judge(s, subject.summarize(s, shards), merged)
			var before float64
			if alone {
				before = liveBytes()
			}
			whole := subject.summarize(s, 1)
			subject.judge(s, whole, single)
			mu.Lock()
			for i := range subject.figures {
				r := results[first+i]
				r.single.add(single[i])
				if r.merged.add(merged[i]); alone {
					r.memory = max(r.memory, liveBytes()-before)
					r.saved = max(r.saved, float64(len(streamtest.Encode(whole))))
				}
			}
			mu.Unlock()
			first += len(subject.figures)
		}
	}
	// Memory is measured on one stream of each shape, while nothing else runs.
	for seed := range streamtest.Shapes {
		trial(seed, true)
	}
	inParallel((seeds-1)*len(streamtest.Shapes), func(i int) { trial(len(streamtest.Shapes)+i, false) })
	return results
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func inParallel(n int, do func(i int)) {
	var workers sync.WaitGroup
	for first, step := 0, runtime.GOMAXPROCS(0); first < step; first++ {
		workers.Go(func() {
			for i := first; i < n; i += step {
				do(i)
			}
		})
	}
	workers.Wait()
}
