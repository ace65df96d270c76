package main

import (
	"cmp"
	"errors"

	"streamkit/internal/hint"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis"
)

// A summary is a command's request to add files to a synopsis and print the answer.
type summary struct {
	kind   *kind
	empty  synopsis.Synopsis
	shared bool // it is too large for each worker to have its own
	// recount, if set, makes the synopsis of a second pass from that of the first. With needsRecount
	// it is used if that says so and the input allows; without, it is required.
	recount      func(pipeline.Cell) synopsis.Synopsis
	needsRecount func(*pipeline.State) bool
}

func (o *options) summarize(files []string, s summary) error {
	state := o.newState(s.kind, s.empty)
	job := o.newJob(files, state.Needs())
	keeper, err := o.keep(job, s.kind)
	if err != nil {
		return err
	}
	defer keeper.release()
	if state, err = keeper.resume(state); err != nil {
		return err
	}
	p, err := o.newPrinter(s.kind, state)
	if err != nil {
		return err
	}
	var whyNoRecount error
	if s.recount != nil {
		if whyNoRecount = keeper.checkRecount(job, s.needsRecount == nil); whyNoRecount != nil && s.needsRecount == nil {
			return whyNoRecount
		}
	}
	o.warnOfArrivalTimes(job)

	// The answer goes first, so that a run that fails can be repeated without counting twice. A reader
	// that has merely seen enough is no failure.
	report := func(answered *pipeline.State, at pipeline.Moment, prints, saves bool) (err error) {
		if prints && o.save != standardOutput {
			err = p.print(answered, at)
		}
		if saves && (err == nil || pipeline.IsClosedPipe(err)) {
			err = cmp.Or(keeper.write(state), err)
		}
		return err
	}
	o.catchSignals(job)
	outcome, err := job.Summarize(pipeline.Summary{
		State: state, Shared: s.shared, Every: o.scope.every, Reset: o.scope.reset,
		Report:  func(at pipeline.Moment) error { return report(state, at, true, at.IsDue && !at.Incomplete) },
		Refresh: p.liveView(job, state),
	})
	if err = cmp.Or(err, keeper.checkUsable(outcome)); err != nil {
		return err
	}
	answered := state
	if s.recount != nil && whyNoRecount == nil && outcome.IsWhole() && (s.needsRecount == nil || s.needsRecount(state)) {
		if answered, err = o.recount(job, state, s, &outcome); err != nil {
			return err
		}
		outcome.News = outcome.News || answered != state
	}
	if s.needsRecount != nil && o.save != standardOutput && s.needsRecount(answered) {
		o.console.Warn(hint.Add(errors.New("one pass cannot decide, and the input cannot be read again"), "--to tsv shows the candidate and its bounds"))
	}
	if err := report(answered, outcome.End, outcome.News, !outcome.Incomplete && (outcome.News || o.resume)); err != nil {
		return err
	}
	return cmp.Or(o.conclude(outcome), p.status())
}

func (o *options) newState(k *kind, empty synopsis.Synopsis) *pipeline.State {
	state := pipeline.NewState(o.identity(k), empty)
	state.MaxGroups = o.scope.maxGroups
	return state
}

// checkRecount fails unless a second pass would see just the rows that the last answer is about, and
// with everyAnswer, there is no other.
func (k *keeper) checkRecount(job *pipeline.Job, everyAnswer bool) error {
	if _, regular := job.Reader.Size(); !regular {
		return errors.New("--verify reads the input twice, so it needs files and not a pipe")
	}
	if k.scope.UsesArrival() {
		return errors.New("--verify reads the input twice, so it needs --time and not the times of arrival")
	}
	if k.saved != nil || everyAnswer && k.state != "" {
		return errors.New("--verify reads the input twice, and cannot read what is already in the --state")
	}
	if !everyAnswer && !k.scope.reset {
		return nil
	}
	return k.refuse("every", "reports while reading, and --verify only after a second reading; give one")
}

// recount reads the input again. If that is cut short, it returns the first state and notes why.
func (o *options) recount(job *pipeline.Job, first *pipeline.State, s summary, outcome *pipeline.Outcome) (*pipeline.State, error) {
	second := first.Derive(s.recount)
	again, err := o.secondPass(job, second.Needs()).Summarize(pipeline.Summary{State: second})
	if outcome.Signal, outcome.Incomplete = again.Signal, again.Incomplete; err != nil || !again.IsWhole() {
		return first, err
	}
	if again.Rows != outcome.Rows {
		return nil, errors.New("the input changed between the two passes")
	}
	return second, nil
}
