package pipeline

import (
	"iter"

	"streamkit/internal/batch"
	"streamkit/internal/ingest"
	"streamkit/internal/keyhash"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/window"
)

// A State is all that a command knows of its input: what it prints, and what it saves.
type State struct {
	Identity
	Records uint64 // rows that were added
	Header  Header // of a sample of records

	whole synopsis.Synopsis
	now   int64
}

// An Identity is what states must have in common to merge, besides their synopses' parameters.
type Identity struct {
	Kind    string // the command that makes it
	Hash    keyhash.Function
	Folding ingest.Folding
}

// NewState returns a state that has seen nothing. It takes over the empty synopsis.
func NewState(identity Identity, empty synopsis.Synopsis) *State {
	return &State{Identity: identity, whole: empty}
}

// Synopsis returns the synopsis of the whole input.
func (s *State) Synopsis() synopsis.Synopsis { return s.whole }

// Needs names the columns that ingest must fill.
func (s *State) Needs() batch.Columns { return s.whole.Needs() }

// A Cell is the part of the input that one answer is about.
type Cell struct {
	Synopsis synopsis.Synopsis
	Records  uint64
}

// Cells yields the cells in the order in which they are printed.
func (s *State) Cells() iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		if w, ok := s.whole.(window.Synopsis); ok {
			w.Advance(s.now)
		}
		yield(Cell{s.whole, s.Records})
	}
}

// Derive returns an empty state for a second pass, with a synopsis made from each of this one's.
func (s *State) Derive(derive func(synopsis.Synopsis) synopsis.Synopsis) *State {
	return NewState(s.Identity, derive(s.whole))
}
