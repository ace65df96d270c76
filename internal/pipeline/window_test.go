package pipeline

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"streamkit/internal/batch"
	"streamkit/internal/ingest"
	"streamkit/internal/streamtest"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/distinct"
	"streamkit/internal/synopsis/frequent"
	"streamkit/internal/synopsis/keyset"
	"streamkit/internal/synopsis/moments"
	"streamkit/internal/synopsis/sample"
	"streamkit/internal/synopsis/stats"
	"streamkit/internal/synopsis/window"
	"streamkit/internal/terminal"
	"streamkit/internal/timestamp"
	"streamkit/internal/units"
)

// An event is one record of a test's stream.
type event struct {
	at    int64 // seconds
	group string
	key   uint64
	id    int
}

// events drift through their keys, come in bursts and lulls, and are somewhat out of order.
func events(seed, n int) []event {
	r, all, at := streamtest.Random(seed), make([]event, n), int64(1e9)
	for i := range all {
		if at += int64(batch.OneIf(r.IntN(1+i/9000%3*20) == 0)); r.IntN(n/3) == 0 {
			at += 900
		}
		key := r.Uint64N(1<<r.IntN(15)) + uint64(i/7000)
		all[i] = event{at - r.Int64N(1<<r.IntN(9)), string(rune('a' + min(r.IntN(8), 1+i/5000%2))), key, i}
		if r.IntN(100) < 45+i/20000%2*10 { // now a majority, now not
			all[i].key = 1
		}
	}
	return all
}

func fields(text string) ingest.Fields {
	list, _ := ingest.ParseFields(text)
	return list
}

func newJob(t *testing.T, all []event, state *State, amount ingest.Amount) *Job {
	var text []byte
	for _, e := range all {
		text = fmt.Appendf(text, "%d %d %s %d\n", e.id, e.at, e.group, e.key)
	}
	path := filepath.Join(t.TempDir(), "events")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	options := ingest.Options{Key: fields("4"), Needs: state.Needs(), Amount: amount, TimeParser: timestamp.Parser{Zone: time.UTC}}
	if state.Grouped {
		options.Group = fields("3")
	}
	if state.EventTime {
		options.Time = fields("2")
	}
	return &Job{Reader: ingest.NewReader([]string{path}, options), Threads: 3, Console: new(terminal.Console)}
}

// bruteForce returns the events in the window at the end of seen, by group.
func bruteForce(seen []event, scope Scope) map[string][]event {
	clocks, now := make([]int64, len(seen)), int64(0)
	for i, e := range seen {
		if !scope.Window.IsTime {
			now++
		} else if now = max(now, e.at*1e9); e.at*1e9 <= now-scope.Window.Length {
			clocks[i] = window.Never
			continue
		}
		clocks[i] = now
	}
	groups := make(map[string][]event)
	for i, e := range seen {
		if !scope.Grouped {
			e.group = ""
		}
		if clocks[i] > now-scope.Window.Length {
			groups[e.group] = append(groups[e.group], e)
		}
	}
	return groups
}

func countKeys(in []event) map[string]float64 {
	counts := make(map[string]float64)
	for _, e := range in {
		counts[streamtest.Text(e.key)]++
	}
	return counts
}

func holds(e synopsis.Estimate, truth float64) error {
	if e.Low-1e-9 > truth || e.High+1e-9 < truth {
		return fmt.Errorf("%+v does not hold %v", e, truth)
	}
	return nil
}

func judgeFrequent(c Cell, in []event, _ int64) error {
	s, counts := c.Synopsis.(frequent.Summary), countKeys(in)
	if c.Inner != nil {
		s = frequent.Between(c.Inner.(frequent.Summary), s)
	}
	best, verdict := frequent.Majority(s)
	if has := 2*counts["1"] > float64(len(in)); verdict == frequent.Yes && 2*counts[string(best.Key)] <= float64(len(in)) || verdict == frequent.No && has {
		return fmt.Errorf("the verdict is %s", verdict)
	}
	for _, item := range s.Items() {
		counts[string(item.Key)] += 0 // it may have left the window
	}
	for key, count := range counts {
		if item := s.Lookup([]byte(key)); item.Low > count || item.High < count {
			return fmt.Errorf("%s occurs %v times, not %v to %v", key, count, item.Low, item.High)
		}
	}
	return nil
}

var windowed = []struct {
	name   string
	empty  func(length int64) synopsis.Synopsis
	amount ingest.Amount
	judge  func(c Cell, in []event, length int64) error
}{
	{name: "distinct", empty: func(int64) synopsis.Synopsis { return distinct.NewHLL(0.002) }, judge: func(c Cell, in []event, _ int64) error {
		return holds(c.Bracket(func(s synopsis.Synopsis) synopsis.Estimate { return s.(distinct.Counter).Estimate() }), float64(len(countKeys(in))))
	}},
	{name: "misra-gries", empty: func(int64) synopsis.Synopsis { return frequent.NewMisraGries(0.005) }, judge: judgeFrequent},
	{name: "space-saving", empty: func(int64) synopsis.Synopsis { return frequent.NewSpaceSaving(0.005) }, judge: judgeFrequent},
	{name: "count-min", empty: func(int64) synopsis.Synopsis { return frequent.NewCountMin(0.005, 0) }, judge: judgeFrequent},
	{name: "boyer-moore", empty: func(int64) synopsis.Synopsis { return new(frequent.BoyerMoore) }, judge: judgeFrequent},
	{name: "stats", empty: func(int64) synopsis.Synopsis { return stats.New(window.ExactRows) }, judge: func(c Cell, in []event, length int64) error {
		s, sum, keys := c.Synopsis.(*stats.Summary), 0.0, make([]float64, len(in))
		for i, e := range in {
			keys[i], sum = float64(e.key), sum+float64(e.key)
		}
		slices.Sort(keys)
		exact := s.Count() == uint64(len(in)) && s.Sum().Hi == sum && s.Quantile(90).Value == keys[(9*len(in)+9)/10-1]
		if c.Covered == 0 && !exact || c.Covered > length+length/100 || s.Count() < uint64(len(in)) || c.InnerRecords > uint64(len(in)) {
			return fmt.Errorf("%d values sum to %v over %d", s.Count(), s.Sum(), c.Covered)
		}
		return holds(s.QuantileWithout(60, c.Records-c.InnerRecords), keys[(6*len(in)+9)/10-1])
	}},
	{name: "moments", empty: func(int64) synopsis.Synopsis { return new(moments.Summary) }, judge: func(c Cell, in []event, _ int64) error {
		f := c.Synopsis.(*moments.Summary).Figures()
		if c.Inner != nil {
			f = moments.Between(c.Inner.(*moments.Summary), c.Synopsis.(*moments.Summary))
		}
		var f2, entropy, repeats float64
		counts, n := countKeys(in), float64(len(in))
		for _, count := range counts {
			f2, entropy, repeats = f2+count*count, entropy+count/n*math.Log2(n/count), repeats+min(1, count-1)
		}
		return errors.Join(holds(f.F2, f2), holds(f.Entropy, entropy), holds(f.Repeated, repeats/float64(len(counts))))
	}},
	{name: "dgim", empty: func(length int64) synopsis.Synopsis { return window.NewDGIM(length, 11, true) }, amount: ingest.Amount{Whole: true},
		judge: func(c Cell, in []event, length int64) error {
			sum := 0.0
			for _, e := range in {
				sum += float64(e.key)
			}
			return holds(c.Synopsis.(*window.DGIM).Count(length), sum)
		}},
	// A keyed sample is decided by hashes alone, so it must be the very sample of the true window.
	{name: "reservoir", empty: func(length int64) synopsis.Synopsis {
		return sample.NewWindow(sample.NewReservoir(sample.Keyed, 20, 0), length)
	},
		judge: func(c Cell, in []event, _ int64) error {
			keys := make([]uint64, len(in))
			for i, e := range in {
				keys[i] = e.key
			}
			want := streamtest.Feed(sample.NewReservoir(sample.Keyed, 20, 0), keys).Sample()
			if got := c.Synopsis.(sample.Sampler).Sample(); !slices.EqualFunc(got, want, func(a, b sample.Kept) bool { return int(a.Position) == in[b.Position].id }) {
				return fmt.Errorf("%d records are kept, not the %d of the window", len(got), len(want))
			}
			return nil
		}},
}

func seconds(n int64) units.Extent { return units.Extent{Length: n * 1e9, IsTime: true} }

func TestWindowsAgainstBruteForce(t *testing.T) {
	all := events(1, 150000)
	for _, scope := range []Scope{
		{Window: units.Extent{Length: 7}, Grouped: true},
		{Window: units.Extent{Length: 90001}},
		{Window: seconds(100), EventTime: true, Grouped: true},
		{Window: seconds(40000), EventTime: true},
	} {
		truths := make(map[uint64]map[string][]event)
		for _, w := range windowed {
			state, cuts := NewState(Identity{Scope: scope}, w.empty(scope.Window.Length)), 0
			_, err := newJob(t, all, state, w.amount).Summarize(Summary{State: state, Every: units.Extent{Length: 29999}, Report: func(at Moment) error {
				if truths[at.Records] == nil {
					truths[at.Records] = bruteForce(all[:at.Records], scope)
				}
				cells := slices.Collect(state.Cells())
				for _, c := range cells {
					cuts += batch.OneIf(c.Inner != nil)
					if err := w.judge(c, truths[at.Records][c.Group], scope.Window.Length); err != nil || len(cells) != len(truths[at.Records]) {
						return fmt.Errorf("after %d records, in one of %d cells: %w", at.Records, len(cells), err)
					}
				}
				return nil
			}})
			if _, sliding := state.whole.(*window.Sliding); err != nil || len(truths) != 5 || sliding && !scope.Grouped && cuts == 0 {
				t.Errorf("%s over %v, with %d cut slices: %v", w.name, scope.Window, cuts, err)
			}
		}
	}
}

func TestWindowedReservoirIsUniform(t *testing.T) {
	tenths := make([]float64, 10)
	for seed := range uint64(200) {
		for _, kept := range streamtest.Feed(sample.NewWindow(sample.NewReservoir(sample.Uniform, 10, seed), 5000), make([]uint64, 9000)).Sample() {
			tenths[(kept.Position-4000)/500]++
		}
	}
	if slices.Min(tenths) < 150 || slices.Max(tenths) > 250 {
		t.Errorf("the tenths of the window were chosen %v times", tenths)
	}
}

func TestDedupeAgainstBruteForce(t *testing.T) {
	all := events(2, 60000)
	for _, scope := range []Scope{{Window: units.Extent{Length: 3}}, {Window: units.Extent{Length: 5000}}, {Window: seconds(3000), EventTime: true}} {
		length := scope.Window.Length
		for slack, seen := range map[int64]Memory{0: keyset.NewRecent(length), length/100 + 1: keyset.NewFingerprints(length, 1<<17)} {
			state, out := NewState(Identity{Scope: scope}, seen.(synopsis.Synopsis)), new(strings.Builder)
			if _, _, err := newJob(t, all, state, ingest.Amount{}).Filter(Filter{Memory: seen, State: state, Output: out}); err != nil {
				t.Fatal(err)
			}
			rest, now, last := out.String(), int64(0), make(map[uint64]int64)
			for _, e := range all {
				if now++; scope.EventTime {
					now = max(now-1, e.at*1e9)
				}
				passed := strings.HasPrefix(rest, fmt.Sprint(e.id, " "))
				if passed {
					_, rest, _ = strings.Cut(rest, "\n")
				}
				if before, known := last[e.key]; passed && known && now-before < length || !passed && (!known || now-before >= length+slack) {
					t.Fatalf("%T over %v: record %d passed: %v", seen, scope.Window, e.id, passed)
				}
				last[e.key] = now
			}
		}
	}
}

func TestArrivalWindowEmptiesWhileIdle(t *testing.T) {
	for _, w := range windowed {
		start := time.Unix(1e9, 0)
		state := NewState(Identity{Scope: Scope{Window: seconds(60), Grouped: true}}, w.empty(60e9))
		for i, all := range [][]event{{{group: "a", key: 1}, {group: "b", key: 2, id: 1}}, {{group: "b", key: 3, id: 2}}} {
			now := func() time.Time { return start.Add(time.Duration(i) * 30 * time.Second) }
			if _, err := newJob(t, all, state, w.amount).Summarize(Summary{State: state, Now: now}); err != nil {
				t.Fatal(err)
			}
		}
		state.Tick(start.Add(59 * time.Second))
		before := slices.Collect(state.Cells())
		state.Tick(start.Add(60 * time.Second))
		after := slices.Collect(state.Cells())
		if len(before) != 2 || len(after) != 1 || w.judge(after[0], []event{{key: 3, id: 2}}, 60e9) != nil {
			t.Errorf("%s: %d cells, and then %+v", w.name, len(before), after)
		}
		if state.Tick(start.Add(90 * time.Second)); len(slices.Collect(state.Cells())) > 0 {
			t.Errorf("%s: the window is not empty", w.name)
		}
	}
}

func TestSmallGroupsStaySmall(t *testing.T) {
	const groups = 20000
	all := make([]event, 3*groups)
	for i := range all {
		all[i] = event{group: fmt.Sprint(i % groups), key: uint64(i)}
	}
	live := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	for _, empty := range []synopsis.Synopsis{distinct.NewHLL(0.005), distinct.NewFM(0.005), new(keyset.Set), frequent.NewMisraGries(1e-4),
		frequent.NewCountMin(1e-4, 0), stats.New(stats.DefaultExact), new(moments.Summary), sample.NewReservoir(sample.Uniform, 1000, 0)} {
		state, before := NewState(Identity{Scope: Scope{Grouped: true}}, empty), live()
		_, err := newJob(t, all, state, ingest.Amount{}).Summarize(Summary{State: state})
		if each := (live() - before) / groups; err != nil || len(state.cells) != groups || each > 600 {
			t.Errorf("%T: %d bytes for each of %d groups (%v)", empty, each, len(state.cells), err)
		}
	}
}
