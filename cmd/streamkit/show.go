package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"streamkit/internal/pipeline"
)

func showCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "show [SYNOPSIS...]",
		Short: "Print the answer of saved synopses, merged",
		Long: `Print the answer of saved synopses, as the command that made them would. Several are merged.
A synopsis that has no answer of its own, such as a Bloom filter, is described as by inspect.
HyperLogLogs of Redis and of Apache DataSketches are read too.

Error: that of the command, or of the coarsest synopsis.
Memory: that of two synopses, however many there are.`,
		Example: `head -n 250 testdata/access.log | streamkit topk -f 7 -o morning.sk
tail -n 250 testdata/access.log | streamkit topk -f 7 -o noon.sk
# List the three busiest paths of both
streamkit show -k 3 morning.sk noon.sk
# Synopses can also follow one another on standard input
cat morning.sk noon.sk | streamkit show --to json`,
	}
	return o.attach(command, queryOptions+" null max-groups to quiet", func(names []string) error {
		var unreadable error
		all, err := o.loadStates(names, func(err error) { o.console.Error(err); unreadable = statusFailed })
		if err != nil {
			return err
		}
		k := kindNamed(all.Kind)
		for option := range strings.FieldsSeq(queryOptions) {
			if !slices.Contains(strings.Fields(k.queries), option) {
				err = cmp.Or(err, o.refuse(option, "does not apply to a synopsis of "+k.name))
			}
		}
		if k.records != nil {
			err = cmp.Or(err, o.refuse("to", "does not apply to a sample of records"))
		}
		if err != nil {
			return err
		}
		if k.answer == nil && k.records == nil {
			return cmp.Or(o.describe([]description{describe(all)}), unreadable)
		}
		p, err := o.newPrinter(k, all.State)
		if err == nil {
			err = p.print(all.State, pipeline.Moment{})
		}
		return cmp.Or(err, unreadable, p.status())
	})
}
