package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"streamkit/internal/ingest"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/bloom"
)

func bloomTestCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "test FILTER [FILE...]",
		Short: "Keep the records whose key may be in a filter",
		Long: `Keep the records whose key may be in the filter. If none is kept, the exit status is 1.
Filters made by DCSO's bloom tool are read too.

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
		loaded, err := o.loadForQuery(args, bloomKind)
		if err != nil {
			return err
		}
		filter := pipeline.Filter{Chooser: loaded.dcso, Selection: ingest.Selection{Invert: invert}, Output: o.console}
		if loaded.dcso == nil {
			filter.Chooser = loaded.Synopsis().(bloom.Filter)
		}
		if count {
			filter.Output = nil
			filter.Report = func(passed uint64) error { return o.write(fmt.Appendln(nil, passed)) }
		}
		job := o.newJob(args[1:], filter.Needs())
		o.catchSignals(job)
		passed, outcome, err := job.Filter(filter)
		if err = cmp.Or(err, checkUsable(outcome)); err == nil && count {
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
