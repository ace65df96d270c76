package main

import (
	"errors"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"streamkit/internal/output"
	"streamkit/internal/synopsis/bloom"
)

func bloomPlanCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "plan",
		Short: "Work out a filter's size, capacity or rate",
		Long: `Print the filter that bloom build would make. Give --capacity, or --memory with --fp-rate or
--hashes, and any more that you wish to fix. For a scalable filter, the size is that of its first stage.

Error: fp_rate is the expected rate at capacity.
Memory: none; no filter is made.`,
		Example: `# How large is a filter of a billion keys at 0.1%?
streamkit bloom plan -n 1e9 -p 0.1%
# What rate do they have in a gigabyte, with two hashes?
streamkit bloom plan --algo classic -n 1e9 --memory 1GB --hashes 2`,
		Args: cobra.NoArgs,
	}
	var request bloom.Request
	defineSizing(command.Flags(), &request)
	return o.attach(command, "to quiet", func([]string) error {
		if err := o.checkSizing(request); err != nil {
			return err
		}
		if request.NeedsCapacity() {
			return seeHelp(command, errors.New("bloom plan needs --capacity, or --memory with --fp-rate or --hashes"))
		}
		plan, err := request.Plan()
		if err != nil {
			return err
		}
		rate, _ := strconv.ParseFloat(strconv.FormatFloat(plan.ExpectedRate(), 'g', 5, 64), 64)
		return o.style().Write(o.console, output.Table{
			Name:    "bloom_plan",
			Columns: figures("capacity", "bits", "bytes", "hashes", "fp_rate"),
			Rows:    slices.Values([]output.Row{{plan.Capacity, 8 * plan.Bytes(), plan.Bytes(), uint64(plan.Hashes), rate}}),
			Figures: true,
		})
	})
}
