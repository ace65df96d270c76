package pipeline

import (
	"streamkit/internal/batch"
	"streamkit/internal/ingest"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
)

// A Summary says how to add the input to a state.
type Summary struct {
	State *State
	// Shared makes the workers take turns at one synopsis, which is too large for each to have its own.
	Shared bool
	// Report is called when the user asks for the answer so far, and Refresh a few times a second.
	// They may read the state. Either may be nil.
	Report, Refresh func() error
}

// Summarize adds the job's input to the summary's state.
func (j *Job) Summarize(s Summary) (outcome Outcome, err error) {
	defer memory.Catch(&err)
	state, needs := s.State, s.State.Needs()
	var parts []*synopsis.Synopsis // what each worker has seen since the last gather
	gather := func() error {
		for _, part := range parts {
			if *part != nil {
				if err := state.whole.Merge(*part); err != nil {
					return err
				}
				*part = nil
			}
		}
		return nil
	}
	count := func(b *ingest.Block) error {
		state.Records += uint64(b.Len)
		if needs.Has(batch.Records) {
			state.Header.meet(b, j)
		}
		return nil
	}
	addToWhole := func(b *ingest.Block) error {
		if needs.Has(batch.Clocks) {
			b.Clocks = batch.Resize(b.Clocks, b.Len)
			for i := range b.Clocks {
				state.now++
				b.Clocks[i] = state.now
			}
		}
		state.whole.Add(&b.Batch)
		return count(b)
	}

	var c *crew
	switch last := oneAtATime; {
	case needs.Has(batch.Clocks):
		last = inOrder
		fallthrough
	case s.Shared:
		c = j.start([]access{last}, func() []step { return []step{addToWhole} })
	default:
		if needs.Has(batch.Records) {
			last = inOrder // for the first header
		}
		empty, workers := state.whole.Empty(), 0
		c = j.start([]access{sideBySide, last}, func() []step {
			part := &state.whole // the first worker needs no synopsis of its own
			if workers++; workers > 1 {
				part = new(synopsis.Synopsis)
				parts = append(parts, part)
			}
			return []step{func(b *ingest.Block) error {
				if *part == nil {
					*part = empty.Empty()
				}
				(*part).Add(&b.Batch)
				return nil
			}, count}
		})
	}
	if outcome, err = c.supervise(hooks{report: after(gather, s.Report), refresh: after(gather, s.Refresh)}); err != nil {
		return outcome, err
	}
	return outcome, gather()
}

// after returns a function that calls first and then second, or nil if second is nil.
func after(first, second func() error) func() error {
	if second == nil {
		return nil
	}
	return func() error {
		if err := first(); err != nil {
			return err
		}
		return second()
	}
}

// Each hands every batch to take, one at a time and in no particular order.
func (j *Job) Each(take func(*batch.Batch) error) (Outcome, error) {
	return j.start([]access{oneAtATime}, func() []step {
		return []step{func(b *ingest.Block) error { return take(&b.Batch) }}
	}).supervise(hooks{})
}
