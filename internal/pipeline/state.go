package pipeline

import (
	"encoding/binary"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"time"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/ingest"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/window"
	"streamkit/internal/units"
)

// A State is all that a command knows of its input: what it prints, and what it saves.
type State struct {
	Identity
	Records   uint64        // rows that were added
	Header    Header        // of a sample of records
	Ledger    ingest.Ledger // how far logs have been read
	MaxGroups int           // the most cells

	// whole is the synopsis of an undivided state, and the empty prototype of a divided one's.
	whole synopsis.Synopsis
	cells map[string]*cell // by label: the period's start in eight bytes that sort, then the group
	swept sweep

	now       int64  // the end of the window
	positions uint64 // records that were numbered
	// second marks the state of a second pass, which takes only the rows of cells that it has and, in
	// a window, of clocks above edge.
	second bool
	edge   int64
}

type cell struct {
	synopsis synopsis.Synopsis
	records  uint64
	last     int64 // the clock of its newest row
}

// A sweep is the last removal of the cells that had left the window.
type sweep struct {
	at   int64
	left int
}

// An Identity is what states must have in common to merge, besides their synopses' parameters.
type Identity struct {
	Kind    string // the command that makes it
	Hash    keyhash.Function
	Folding ingest.Folding
	Scope
}

// NewState returns a state that has seen nothing. It takes over the empty synopsis, and gives it a
// window if it needs one and has none of its own.
func NewState(identity Identity, empty synopsis.Synopsis) *State {
	if _, native := empty.(window.Synopsis); identity.Window.IsSet() && !native {
		empty = window.NewSliding(empty, identity.Window.Length)
	}
	return newState(identity, empty)
}

func newState(identity Identity, whole synopsis.Synopsis) *State {
	s := &State{Identity: identity, MaxGroups: math.MaxInt, whole: whole, cells: make(map[string]*cell), edge: window.Never}
	if identity.Window.IsTime {
		s.now = window.Never
	}
	s.swept.at = s.now
	return s
}

// Synopsis returns the synopsis of an undivided state, or one like those of a divided state.
func (s *State) Synopsis() synopsis.Synopsis { return s.whole }

// Needs names the columns that ingest must fill.
func (s *State) Needs() batch.Columns { return s.whole.Needs() }

// Reset forgets all rows. The window's clock runs on.
func (s *State) Reset() {
	s.whole, s.Records = s.whole.Empty(), 0
	clear(s.cells)
}

// Tick lets a window of arrival times move on while no input comes.
func (s *State) Tick(now time.Time) {
	if s.Window.IsTime && !s.EventTime {
		s.now = max(s.now, now.UnixNano())
	}
}

// Derive returns an empty state for a second pass over the same rows, with a synopsis made from each
// of this one's. Now that the window's end is known, that pass keeps to the window exactly.
func (s *State) Derive(derive func(Cell) synopsis.Synopsis) *State {
	d := newState(s.Identity, nil)
	if d.second = true; s.Window.IsSet() {
		d.edge = s.now - s.Window.Length
	}
	if d.whole = derive(s.view(s.whole, 0)); s.IsDivided() {
		for _, label := range s.labels() {
			d.cells[label] = &cell{synopsis: derive(s.cellAt(label)), last: s.now}
		}
	}
	return d
}

// A Cell is the part of the input that one answer is about.
type Cell struct {
	Period time.Time
	Group  string

	// Synopsis summarizes Records rows. In a window that is kept in slices they include some from before
	// it, and Covered is their extent. Inner, unless nil, then has only InnerRecords from within it.
	Synopsis, Inner       synopsis.Synopsis
	Records, InnerRecords uint64
	Covered               int64
}

// Bracket returns an estimate whose bounds hold for the true window, given a figure of any synopsis.
func (c Cell) Bracket(figure func(synopsis.Synopsis) synopsis.Estimate) synopsis.Estimate {
	e := figure(c.Synopsis)
	if c.Inner != nil {
		e = e.Spanning(figure(c.Inner))
	}
	return e
}

// Cells yields the cells in the order of their periods and groups.
func (s *State) Cells() iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		labels := []string{""}
		if s.IsDivided() {
			labels = s.labels()
		}
		for _, label := range labels {
			if !yield(s.cellAt(label)) {
				return
			}
		}
	}
}

func (s *State) cellAt(label string) Cell {
	if !s.IsDivided() {
		return s.view(s.whole, s.Records)
	}
	found := s.cells[label]
	if found == nil {
		found = &cell{synopsis: s.whole}
	}
	c := s.view(found.synopsis, found.records)
	if c.Group = label; s.Per > 0 {
		c.Period, c.Group = time.Unix(0, periodOf(label)).In(s.Zone), label[8:]
	}
	return c
}

// CellCount is the number of groups and periods.
func (s *State) CellCount() int { return len(s.cells) }

// advanced returns a synopsis, having moved its window to the state's.
func (s *State) advanced(of synopsis.Synopsis) synopsis.Synopsis {
	if w, ok := of.(window.Synopsis); ok {
		w.Advance(s.now)
	}
	return of
}

func (s *State) view(of synopsis.Synopsis, records uint64) Cell {
	if sliding, ok := s.advanced(of).(*window.Sliding); ok {
		v := sliding.View()
		return Cell{Synopsis: v.Outer, Inner: v.Inner, Records: v.Rows, InnerRecords: v.InnerRows, Covered: v.Covered}
	}
	return Cell{Synopsis: of, Records: records, InnerRecords: records}
}

// labels returns those of the cells that have rows in the window, in order.
func (s *State) labels() []string {
	s.sweep()
	labels := slices.AppendSeq(make([]string, 0, len(s.cells)), maps.Keys(s.cells))
	slices.Sort(labels)
	return labels
}

func (s *State) sweep() {
	if s.Window.IsSet() {
		maps.DeleteFunc(s.cells, func(_ string, c *cell) bool { return c.last <= s.now-s.Window.Length })
	}
	s.swept = sweep{s.now, len(s.cells)}
}

func appendPeriod(label []byte, start int64) []byte {
	return binary.BigEndian.AppendUint64(label, uint64(start)^1<<63)
}

func periodOf(label string) int64 { return int64(binary.BigEndian.Uint64([]byte(label[:8])) ^ 1<<63) }

// newCell adds a cell, if there is room for one.
func (s *State) newCell(label string) (*cell, error) {
	// Sweeps are spaced so that their cost is constant for each cell.
	if len(s.cells) > 2*s.swept.left+1000 || len(s.cells) >= s.MaxGroups && s.now > s.swept.at+s.Window.Length/1000 {
		s.sweep()
		const cellBytes = 512 // small allocations cannot be checked one by one
		if err := memory.Check(float64(len(s.cells)) * 2 * cellBytes); err != nil {
			return nil, err
		}
	}
	if len(s.cells) >= s.MaxGroups {
		return nil, s.tooManyGroups()
	}
	c := &cell{synopsis: s.whole.Empty(), last: window.Never}
	s.cells[label] = c
	return c, nil
}

func (s *State) tooManyGroups() error {
	return hint.Add(fmt.Errorf("there are more than %s (--max-groups)", units.Plural(uint64(s.MaxGroups), "group")),
		"check --by and --per, or raise --max-groups; each takes a few hundred bytes or more")
}

// CheckGroups fails if a state that was loaded has more than MaxGroups.
func (s *State) CheckGroups() error {
	if len(s.cells) > s.MaxGroups {
		return s.tooManyGroups()
	}
	return nil
}
