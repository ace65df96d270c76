package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"streamkit/internal/hint"
	"streamkit/internal/ingest"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/bloom"
)

func bloomTestCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "test FILTER [FILE...]",
		Short: "Keep the records whose key may be in a filter",
		Long: `Keep the records whose key may be in the filter. If none is kept, the exit status is 1.

Error: a key in the filter always passes; another passes at the filter's false-positive rate.
Memory: the filter.`,
		Example: `streamkit bloom build -o blocked.bloom testdata/blocked.txt
# Keep the requests of blocked clients
streamkit bloom test -f 1 blocked.bloom testdata/access.log
# Count those of all other clients
streamkit bloom test -v -c -f 1 blocked.bloom testdata/access.log`,
		Args: operands("a filter"),
	}
	var invert, count bool
	defineSwitch(command.Flags(), &invert, "v,invert", "keep the other records: keys that are surely absent, and unusable records")
	defineSwitch(command.Flags(), &count, "c,count", "print only how many records are kept")
	return o.attach(command, inputOptions, func(args []string) error {
		state, files, err := o.loadForQuery(args, bloomKind)
		if err != nil {
			return err
		}
		filter := pipeline.Filter{Chooser: state.Synopsis().(bloom.Filter), Selection: ingest.Selection{Invert: invert}, Output: o.console}
		if count {
			filter.Output = nil
			filter.Report = func(passed uint64) error { return o.write(fmt.Appendln(nil, passed)) }
		}
		passed, outcome, err := o.runFilter(files, filter)
		if err == nil && count {
			err = filter.Report(passed)
		}
		if err != nil {
			return err
		}
		if err = o.conclude(outcome); passed == 0 {
			err = cmp.Or[error](err, statusNegative)
		}
		return err
	})
}

// loadForQuery loads the synopsis that args name first, and makes the keys of the rest as it did.
func (o *options) loadForQuery(args []string, k *kind) (_ *pipeline.State, files []string, _ error) {
	name, files := args[0], args[1:]
	if name == ingest.Stdin && (len(files) == 0 || slices.Contains(files, ingest.Stdin)) {
		return nil, nil, errors.New("the synopsis and the keys cannot both come from standard input")
	}
	state, err := load(name, k)
	if err != nil {
		return nil, nil, err
	}
	if asked := o.input.Folding; asked.IgnoreCase && !state.Folding.IgnoreCase || asked.Trim && !state.Folding.Trim {
		return nil, nil, hint.Add(fmt.Errorf("%s: its key options are %s, not %s, so keys that it holds could be missed", name, state.Folding, asked),
			"build it with those options; they then apply by themselves")
	}
	o.input.Hash, o.input.Folding = state.Hash, state.Folding
	return state, files, nil
}
