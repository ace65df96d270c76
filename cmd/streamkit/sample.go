package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/sample"
	"streamkit/internal/units"
)

func sampleCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "sample [FILE...]",
		Short: "Keep a proportion of the records, or of the keys",
		Long: `Keep each record with the chance given by --rate. With -f, keep every record of that
proportion of the keys instead: a sample of records undercounts repeats, and a sample of keys does
not. With one seed, a smaller sample is a subset of a larger one.

Error: of n records or keys at rate r, the number kept has a standard deviation of sqrt(n r (1-r)).
Memory: constant.`,
		Example: `# Keep about a tenth of the lines
streamkit sample -r 10% testdata/access.log
# Keep all the requests of about a quarter of the clients
streamkit sample -r 1/4 -f 1 testdata/access.log`,
	}
	var rate float64
	define(command.Flags(), &rate, "r,rate", units.ParseShare, "the `SHARE` to keep: 0.1, 10% or 1/10")
	return o.attach(command, inputOptions+" seed hash", func(files []string) error {
		if err := cmp.Or(o.require("rate"), o.refuseKeyOptionsWithoutKey()); err != nil {
			return err
		}
		chooser := sample.Rate{Share: rate, ByKey: o.input.Key.IsSet(), Seed: o.samplingSeed()}
		job := o.newJob(files, chooser.Needs())
		o.catchSignals(job)
		_, outcome, err := job.Filter(pipeline.Filter{Chooser: chooser, Output: o.console})
		if err = cmp.Or(err, checkUsable(outcome)); err != nil {
			return err
		}
		return o.conclude(outcome)
	})
}

// refuseKeyOptionsWithoutKey serves the commands that have no key unless -f names one.
func (o *options) refuseKeyOptionsWithoutKey() error {
	if o.input.Key.IsSet() {
		return nil
	}
	return o.refuse("each ignore-case trim", "applies to a key; name one with -f, or the whole record with -f 0")
}
