package main

import (
	"github.com/spf13/cobra"

	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/distinct"
)

var distinctKind = &kind{name: "distinct", decode: distinct.Decode, answer: distinctAnswer}

func distinctCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "distinct [FILE...]",
		Short: "Count the distinct keys",
		Long: `Count the distinct keys: exactly up to 8,192, and then by HyperLogLog.

Error: the standard error is at most --error. low and high hold 95% of the time or more.
Memory: 128 KiB for each worker at the default error.`,
		Example: `# Count the clients in a log
streamkit distinct -f 1 testdata/access.log
# Count pairs of client and path, with the bounds
streamkit distinct -f 1,7 --to json testdata/access.log`,
	}
	relativeError := 0.005
	define(command.Flags(), &relativeError, "error", shareFrom(distinct.LeastError), "the standard error, as a `SHARE` of the count (default 0.5%)")
	return o.attach(command, summaryOptions+" seed", func(files []string) error {
		o.input.Hash.Seed = o.seed
		return o.summarize(files, summary{kind: distinctKind, empty: distinct.NewHLL(relativeError)})
	})
}

func distinctAnswer(query, *pipeline.State) (answer, error) {
	return answer{
		columns: append(bounded(countColumn), output.Column{Name: "exact"}, recordsColumn),
		rows: func(cell pipeline.Cell) []output.Row {
			e := cell.Synopsis.(distinct.Counter).Estimate()
			return []output.Row{{e.Value, e.Low, e.High, e.Exact(), cell.Records}}
		},
	}, nil
}
