package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"streamkit/internal/ingest"
	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/window"
)

var dgimKind = &kind{name: "dgim", Decoders: pipeline.Decoders{Window: window.DecodeDGIM}, queries: "last", answer: dgimAnswer}

func dgimCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "dgim [FILE...]",
		Short: "Count recent events, in a window of any length",
		Long: `Count the ones in the --window. Keys are 0 or 1, or are tested with --match. With
--sum, add up whole numbers instead.

Error: the count is within --error of the truth, and low and high always contain it.
Memory: logarithmic in the window; under 100 KiB for 1e12 records at the default error.`,
		Example: `# Count the 404s among the last 100 requests
streamkit dgim -f 9 --match '^404$' --window 100 testdata/access.log
# Count the errors among the last 10, 50 and 200
streamkit dgim -f 9 --match '^[45]' --window 200 --last 10,50,200 testdata/access.log`,
	}
	var buckets int
	relativeError := 0.01
	flags := command.Flags()
	define(flags, &o.input.Amount.Match, "match", ingest.NewMatcher, "a key that matches `REGEX` is a one, and any other a zero")
	defineSwitch(flags, &o.input.Amount.Whole, "sum", "add up the keys, which are whole numbers")
	define(flags, &relativeError, "error", shareFrom(1e-7), "the most that the count is off, as a `SHARE` of it (default 1%)")
	define(flags, &buckets, "buckets", countBetween(2, window.MaxBuckets), "keep `R` buckets of each size, for an error below 1/(2(R-1)); 2 is the textbook's")
	return o.attach(command, "last "+summaryOptions, func(files []string) error {
		err := o.require("window")
		amount := &o.input.Amount
		if amount.Bit = !amount.Whole; amount.Whole {
			err = cmp.Or(err, o.refuse("match", "and --sum both say what a key counts for; give one"))
		}
		if buckets > 0 {
			err = cmp.Or(err, o.refuse("error", "and --buckets both set the error; give one"))
		}
		if err != nil {
			return err
		}
		return o.summarize(files, summary{kind: dgimKind, empty: window.NewDGIM(o.scope.Window.Length, cmp.Or(buckets, window.BucketsFor(relativeError)), amount.Whole)})
	})
}

func dgimAnswer(q query, state *pipeline.State) (answer, error) {
	whole := state.Window
	for _, last := range q.last {
		if last.IsTime != whole.IsTime || last.Length > whole.Length {
			return answer{}, fmt.Errorf("--last %s is not within the window of %s", last, whole)
		}
	}
	columns := bounded(countColumn)
	if q.last != nil {
		columns = bounded(countColumn, output.Column{Name: "last", Role: output.Plain | output.Label})
	}
	return answer{
		columns: append(columns, output.Column{Name: "window"}),
		rows: func(cell pipeline.Cell) (rows []output.Row) {
			s := cell.Synopsis.(*window.DGIM)
			for _, last := range q.last {
				e := s.Count(last.Length)
				rows = append(rows, output.Row{e.Value, extentValue(last), e.Low, e.High, extentValue(whole)})
			}
			if q.last == nil {
				e := s.Count(whole.Length)
				rows = append(rows, output.Row{e.Value, e.Low, e.High, extentValue(whole)})
			}
			return rows
		},
	}, nil
}
