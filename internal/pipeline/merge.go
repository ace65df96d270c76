package pipeline

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/units"
)

// Match returns a *synopsis.MismatchError unless two identities are the same.
func (id Identity) Match(other Identity) error {
	facts := func(id Identity) []any {
		per := units.Extent{Length: int64(id.Per), IsTime: true}
		return []any{id.Kind, id.Hash.Algorithm, id.Hash.Seed, id.Folding, describe(id.Grouped, "--by", "none"),
			per, id.zoneName(), id.Window, describe(id.usesEventTime(), "--time", "arrival")}
	}
	ours, theirs := facts(id), facts(other)
	for i, what := range []string{"kind", "hash", "seed", "key options", "groups", "period", "time zone", "window", "clock"} {
		if ours[i] != theirs[i] {
			return &synopsis.MismatchError{What: what, Ours: ours[i], Theirs: theirs[i]}
		}
	}
	return nil
}

func describe(is bool, yes, no string) string {
	if is {
		return yes
	}
	return no
}

// Merge takes in the state of another stream. If it fails, s may be partly changed.
func (s *State) Merge(other *State) error {
	if err := s.Match(other.Identity); err != nil {
		return err
	}
	if s.Window.IsSet() && !s.Window.IsTime {
		return hint.Add(fmt.Errorf("their windows are counted in records, %s and %s, and two streams have no common order", s.Window, other.Window),
			"windows of time can merge")
	}
	if ours, theirs := s.Header.Text, other.Header.Text; ours != nil && theirs != nil && !sameHeader(ours, theirs) {
		return &synopsis.MismatchError{What: "header", Ours: strconv.Quote(string(ours)), Theirs: strconv.Quote(string(theirs))}
	}
	return s.absorb(other)
}

// absorb may change other.
func (s *State) absorb(other *State) (err error) {
	defer memory.Catch(&err)
	take := func(ours, theirs synopsis.Synopsis) error {
		if positioned, ok := theirs.(synopsis.Positioned); ok {
			positioned.Shift(s.positions)
		}
		return ours.Merge(theirs)
	}
	var before []synopsis.Parameter
	if len(s.cells) > 0 {
		before = s.whole.Parameters()
	}
	if err := take(s.whole, other.whole); err != nil {
		return err
	}
	if before != nil && !slices.Equal(before, s.whole.Parameters()) { // cells that other lacks become coarser too
		for _, c := range s.cells {
			err = cmp.Or(err, c.synopsis.Merge(s.whole))
		}
	}
	s.now = max(s.now, other.now)
	for label, theirs := range other.cells {
		ours := s.cells[label]
		if ours == nil && err == nil {
			ours, err = s.newCell(label)
		}
		if err != nil {
			return err
		}
		ours.records, ours.last, err = ours.records+theirs.records, max(ours.last, theirs.last), take(ours.synopsis, theirs.synopsis)
	}
	if s.Header.Text == nil {
		s.Header = other.Header
	}
	s.Records, s.positions = s.Records+other.Records, s.positions+other.positions
	s.Ledger.Absorb(other.Ledger)
	return err
}

// Continue returns the state with which to read on from a saved one, given an empty s that the options
// of this run made. The saved synopsis keeps its size, unless the parameters named are asked to be equal.
func (s *State) Continue(saved *State, equal ...string) (*State, error) {
	if err := saved.Match(s.Identity); err != nil {
		return nil, err
	}
	ours := s.whole.Parameters()
	for _, theirs := range saved.whole.Parameters() {
		at := slices.IndexFunc(ours, func(p synopsis.Parameter) bool { return p.Name == theirs.Name })
		if at >= 0 && ours[at] != theirs && (theirs.Name == "algo" || slices.Contains(equal, theirs.Name)) {
			return nil, &synopsis.MismatchError{What: theirs.Name, Ours: theirs.Value, Theirs: ours[at].Value}
		}
	}
	if s.Needs().Has(batch.Records) { // a sample goes on with this run's seed
		return s, s.absorb(saved)
	}
	saved.MaxGroups, saved.Scope = s.MaxGroups, s.Scope
	return saved, nil
}

// Paired yields the cells of two states of one identity side by side. Where one lacks a cell, it has an
// empty one.
func (s *State) Paired(other *State) iter.Seq2[Cell, Cell] {
	return func(yield func(Cell, Cell) bool) {
		labels := []string{""}
		if s.IsDivided() {
			labels = slices.Compact(slices.Sorted(slices.Values(append(s.labels(), other.labels()...))))
		}
		for _, label := range labels {
			if !yield(s.cellAt(label), other.cellAt(label)) {
				return
			}
		}
	}
}
