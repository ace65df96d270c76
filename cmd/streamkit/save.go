package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"streamkit/internal/hint"
	"streamkit/internal/ingest"
	"streamkit/internal/pipeline"
	"streamkit/internal/store"
	"streamkit/internal/terminal"
)

const standardOutput = "-"

// A destination is where a synopsis will be written.
type destination struct {
	console *terminal.Console
	target  *store.Target // nil for standard output
}

// claim readies a destination before any input is read, so that a bad one costs nothing.
func (o *options) claim(name string, inputs []os.FileInfo) (destination, error) {
	if name == standardOutput || name == "/dev/stdout" {
		if terminal.Is(os.Stdout) && !o.armor {
			return destination{}, hint.Add(errors.New("a binary synopsis is not written to a terminal"), "redirect it, or give -o FILE")
		}
		return destination{console: o.console}, nil
	}
	if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() &&
		slices.ContainsFunc(inputs, func(input os.FileInfo) bool { return os.SameFile(info, input) }) {
		return destination{}, fmt.Errorf("%s: is an input, and would be overwritten", name)
	}
	o.holdsLock = true
	target, err := store.Claim(name, func() {
		if terminal.Is(os.Stderr) {
			o.console.Warn(fmt.Errorf("%s: waiting for another streamkit to finish with it", name))
		}
	})
	return destination{o.console, target}, err
}

func (d destination) put(write func(io.Writer) error) error {
	if d.target == nil {
		return write(d.console)
	}
	return d.target.Replace(write)
}

func (d destination) write(state *pipeline.State, armored bool) error {
	sections, write := state.Sections(), store.Write
	if armored {
		write = store.WriteArmored
	}
	return d.put(func(w io.Writer) error { return write(w, sections) })
}

func (d destination) release() {
	if d.target != nil {
		d.target.Release()
	}
}

// A keeper carries out -o, --state and --resume for one run.
type keeper struct {
	*options
	destinations []destination   // the state's last, so that a run that fails has not changed it
	saved        *pipeline.State // as it was loaded; nil if there was none
	hadRecords   bool            // in a log that is resumed
	ledger       *ingest.Ledger
}

// keep locks the destinations, loads the state, and lets job skip what that has read.
func (o *options) keep(job *pipeline.Job, k *kind) (_ *keeper, err error) {
	keeper := &keeper{options: o, ledger: new(ingest.Ledger)}
	defer func() {
		if err != nil {
			keeper.release()
		}
	}()
	for _, name := range []string{o.save, o.state} {
		if name == "" || len(keeper.destinations) > 0 && store.SamePlace(o.save, o.state) {
			continue
		}
		out, err := o.claim(name, job.Reader.Files())
		if err != nil {
			return nil, err
		}
		keeper.destinations = append(keeper.destinations, out)
	}
	// mktemp leaves an empty file, which no save ever does.
	if info, err := os.Stat(o.state); o.state != "" && !errors.Is(err, fs.ErrNotExist) && (err != nil || info.Size() > 0) {
		loaded, err := o.loadOne(o.state, k)
		if err = cmp.Or(err, loaded.requireOurs()); err != nil {
			return nil, err
		}
		keeper.saved, keeper.ledger, o.armor = loaded.State, &loaded.Ledger, o.armor || loaded.armored && o.save == ""
	}
	if o.resume {
		keeper.hadRecords = keeper.saved != nil && keeper.saved.Records > 0
		err = job.Reader.Resume(keeper.ledger)
	}
	return keeper, err
}

// sizingOptions maps the options that size a synopsis to the parameters that they decide.
var sizingOptions = map[string][]string{
	"error": {"precision", "error"}, "buckets": {"buckets"}, "size": {"size"}, "capacity": {"capacity"}, "memory": {"bits"},
	"fp-rate": {"planned_fp_rate"}, "hashes": {"hashes"}, "width": {"width"}, "depth": {"depth"}, "confidence": {"depth"},
}

// resume returns the saved state, if there is one and the options agree with it, or else fresh.
func (k *keeper) resume(fresh *pipeline.State) (state *pipeline.State, err error) {
	if state = fresh; k.saved != nil {
		var asked []string
		for option, parameters := range sizingOptions {
			if k.given(option) {
				asked = append(asked, parameters...)
			}
		}
		if state, err = fresh.Continue(k.saved, asked...); err != nil {
			return nil, hint.Add(fmt.Errorf("%s: this run cannot add to it: %w", k.state, err), "give the options that made it, which streamkit inspect shows")
		}
	}
	state.Ledger = *k.ledger
	return state, nil
}

// checkUsable makes no error of a few bad lines at the end of a log that has been read before, since
// every later run would fail on them too.
func (k *keeper) checkUsable(outcome pipeline.Outcome) error {
	if k.hadRecords {
		return nil
	}
	return checkUsable(outcome)
}

func (k *keeper) write(state *pipeline.State) error {
	for _, out := range k.destinations {
		if err := out.write(state, k.armor); err != nil {
			return err
		}
	}
	return nil
}

func (k *keeper) release() {
	for _, out := range k.destinations {
		out.release()
	}
}
