package main

import (
	"cmp"
	"fmt"
	"os"

	"streamkit/internal/batch"
	"streamkit/internal/ingest"
	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/terminal"
	"streamkit/internal/units"
)

// newJob readies a pass over files that fills the needed columns.
func (o *options) newJob(files []string, needs batch.Columns) *pipeline.Job {
	o.input.Needs = needs
	return &pipeline.Job{Reader: ingest.NewReader(files, o.input), Threads: o.threads, Console: o.console}
}

// catchSignals is called just before a job starts, so that a signal can still end a wait for a lock.
// That takes longer than reading a few small files, so for those they are left to end the process.
func (o *options) catchSignals(job *pipeline.Job) {
	if job.Reader.IsTiny() && !o.holdsLock {
		job.Threads = 1
		return
	}
	job.Signals = pipeline.CatchSignals(func(signal os.Signal) {
		o.console.Erase()
		os.Exit(pipeline.ExitStatus(signal))
	})
}

// secondPass returns a job that reads the same records again.
func (o *options) secondPass(first *pipeline.Job, needs batch.Columns) *pipeline.Job {
	o.input.Needs = needs
	second := *first
	second.Reader = first.Reader.Again(o.input)
	return &second
}

// checkUsable fails if there were records and none could be used.
func checkUsable(outcome pipeline.Outcome) error {
	if skipped := outcome.Skipped; skipped.Count > 0 && outcome.Rows == 0 {
		return fmt.Errorf("%w; no record is usable (%s skipped)", skipped.First, units.Thousands(fmt.Sprint(skipped.Count)))
	}
	return outcome.Unmet
}

// conclude warns of skipped records, and returns the status that a pass has earned.
func (o *options) conclude(outcome pipeline.Outcome) error {
	if skipped := outcome.Skipped; skipped.Count == 1 {
		o.console.Warn(fmt.Errorf("%v; 1 record was skipped", skipped.First))
	} else if skipped.Count > 1 {
		o.console.Warn(fmt.Errorf("%v; it is the first of %s that were skipped", skipped.First, units.Plural(skipped.Count, "record")))
	}
	switch {
	case outcome.Signal != nil:
		return status(pipeline.ExitStatus(outcome.Signal))
	case outcome.Incomplete:
		return statusFailed
	}
	return nil
}

// style is how tables are written to standard output.
func (o *options) style() output.Style {
	style := output.Style{Format: o.format, Null: o.input.Null}
	if style.Format == "" {
		if style.Format = output.PlainText; terminal.Is(os.Stdout) {
			style.Format = output.ForPeople
		}
	}
	if style.Format == output.ForPeople {
		style.Width, _ = terminal.Size(os.Stdout)
		style.Color = terminal.HasColor(os.Stdout)
	}
	return style
}

func (o *options) write(text []byte) (err error) {
	if len(text) > 0 {
		_, err = o.console.Write(text)
	}
	return err
}

// build saves the synopsis that pass makes of files, unless the pass is cut short.
func (o *options) build(files []string, k *kind, needs batch.Columns, pass func(*pipeline.Job, *keeper) (*pipeline.State, pipeline.Outcome, error)) error {
	if o.save == "" && o.state == "" {
		o.save = standardOutput
	}
	job := o.newJob(files, needs)
	keeper, err := o.keep(job, k)
	if err != nil {
		return err
	}
	defer keeper.release()
	o.catchSignals(job)
	state, outcome, err := pass(job, keeper)
	if err = cmp.Or(err, keeper.checkUsable(outcome)); err == nil {
		err = o.conclude(outcome)
	}
	if err != nil {
		return err
	}
	return keeper.write(state)
}
