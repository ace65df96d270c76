package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/ingest"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/bloom"
)

func bloomAddCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "add FILTER [FILE...]",
		Short: "Add keys to a filter",
		Long: `Add the keys to a filter. The file is locked meanwhile, and replaced whole or not at all.

Error: a filter that passes its capacity gives a warning with its real rate; a scalable one grows.
Memory: the filter.`,
		Example: `# Start a filter that grows as it must
streamkit bloom build --algo scalable -o seen.bloom testdata/blocked.txt
# Add the clients of a log
streamkit bloom add -f 1 seen.bloom testdata/access.log`,
		Args: operands("a filter"),
	}
	return o.attach(command, inputOptions, func(args []string) error {
		return o.updateFilter(args, func(job *pipeline.Job, state *pipeline.State) (pipeline.Outcome, error) {
			outcome, err := job.Summarize(pipeline.Summary{State: state, Shared: true})
			if err == nil && !outcome.Incomplete {
				o.warnIfOverfull(state.Synopsis().(bloom.Filter), bloom.Request{})
			}
			return outcome, err
		})
	})
}

func bloomRemoveCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "remove FILTER [FILE...]",
		Short: "Remove keys from a counting filter",
		Long: `Remove the keys from a counting filter. Each record undoes one addition of its key, and keys
that test absent are ignored. The file is locked meanwhile, and replaced whole or not at all.

Error: remove only keys that were added. Removing a false positive takes counts from other keys,
which may then test absent: false negatives. A key that was added 15 times or more stays for good.
Memory: the filter.`,
		Example: `# Build a filter that can forget
streamkit bloom build --algo counting -o blocked.bloom testdata/blocked.txt
# Unblock the first client
head -n 1 testdata/blocked.txt | streamkit bloom remove blocked.bloom`,
		Args: operands("a filter"),
	}
	return o.attach(command, inputOptions, func(args []string) error {
		return o.updateFilter(args, func(job *pipeline.Job, state *pipeline.State) (pipeline.Outcome, error) {
			filter, ok := state.Synopsis().(bloom.Remover)
			if !ok {
				return pipeline.Outcome{}, hint.Add(fmt.Errorf("%s: only a counting filter can remove keys", args[0]), "build it with --algo counting")
			}
			return job.Each(func(b *batch.Batch) error {
				state.Records -= min(state.Records, uint64(filter.Remove(b)))
				return nil
			})
		})
	})
}

// updateFilter replaces the filter that args name first by what pass makes of it and of the rest.
func (o *options) updateFilter(args []string, pass func(*pipeline.Job, *pipeline.State) (pipeline.Outcome, error)) error {
	if args[0] == ingest.Stdin {
		return errors.New("a filter is updated in place, so it must be a file")
	}
	out, err := o.claim(args[0], o.newJob(args[1:], 0).Reader.Files())
	if err != nil {
		return err
	}
	defer out.release()
	loaded, err := o.loadForQuery(args, bloomKind)
	if err = cmp.Or(err, loaded.requireOurs()); err != nil {
		return err
	}
	state := loaded.State
	job := o.newJob(args[1:], state.Needs())
	o.catchSignals(job)
	outcome, err := pass(job, state)
	if err = cmp.Or(err, checkUsable(outcome)); err == nil && !outcome.Incomplete {
		err = out.write(state, loaded.armored)
	}
	if err != nil {
		return err
	}
	return o.conclude(outcome)
}
