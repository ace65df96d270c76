package main

import (
	"cmp"
	"errors"
	"iter"
	"slices"

	"github.com/spf13/cobra"

	"streamkit/internal/batch"
	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/countmin"
)

var freqKind = &kind{name: "freq", Decoders: pipeline.Decoders{Plain: countmin.Decode}}

func freqCommand(o *options) *cobra.Command {
	command := family(&cobra.Command{
		Use:   "freq",
		Short: "Build Count-Min sketches, and look up any key's count",
		Long:  `A Count-Min sketch gives the count of any key, in fixed memory, and never too low.`,
		Example: `# Count the requests of each client
streamkit freq build -f 1 -o clients.freq testdata/access.log
# Look some up
streamkit freq query clients.freq testdata/blocked.txt`,
	})
	command.AddCommand(freqBuildCommand(o), freqQueryCommand(o))
	return command
}

func freqBuildCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "build [FILE...]",
		Short: "Write a Count-Min sketch of the keys",
		Long: `Write a Count-Min sketch to standard output, or to the file named by -o. Its counters have 64
bits, so weights are whole numbers.

Error: a count is never too low, and at --confidence is too high by at most --error of the total.
Memory: 8 bytes times width times depth; 1 MiB for each worker by default.`,
		Example: `# Count the requests of each client
streamkit freq build -f 1 -o clients.freq testdata/access.log
# Count their bytes, to within 0.1% of all bytes
streamkit freq build -f 1 --weight 10 --error 0.1% -o bytes.freq testdata/access.log`,
	}
	shareOfTotal, confidence := defaultFrequentError, 0.99
	var given countmin.Size
	flags := command.Flags()
	define(flags, &shareOfTotal, "error", shareFrom(1e-9), "the most that a count is too high, as a `SHARE` of the total (default 0.01%)")
	define(flags, &confidence, "confidence", shareFrom(0.01), "the `SHARE` of keys for which that holds (default 99%)")
	define(flags, &given.Width, "width", countBetween(1, countmin.MaxWidth), "`N` counters in a row, for an error of e/N")
	define(flags, &given.Depth, "depth", countBetween(1, countmin.MaxDepth), "`N` rows, for a confidence of 1 - e^-N")
	return o.attach(command, "weight "+inputOptions+" "+stateOptions, func(files []string) error {
		size := countmin.SizeFor(shareOfTotal, confidence)
		var err error
		if given.Width > 0 {
			size.Width, err = given.Width, o.refuse("error", "and --width both set the error; give one")
		}
		if given.Depth > 0 {
			size.Depth, err = given.Depth, cmp.Or(err, o.refuse("confidence", "and --depth both set the confidence; give one"))
		}
		if err != nil {
			return err
		}
		sketch := countmin.New(size)
		return o.build(files, freqKind, sketch.Needs(), func(job *pipeline.Job, keeper *keeper) (*pipeline.State, pipeline.Outcome, error) {
			state, err := keeper.resume(o.newState(freqKind, sketch))
			if err != nil {
				return nil, pipeline.Outcome{}, err
			}
			outcome, err := job.Summarize(pipeline.Summary{State: state, Shared: size.Bytes() > 8<<20})
			if state.Synopsis().(*countmin.Sketch).Saturated() {
				o.console.Warn(errors.New("the weights total 2^64 or more; a count of 18446744073709551615 stands for any above it"))
			}
			return state, outcome, err
		})
	})
}

func freqQueryCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "query SKETCH [FILE...]",
		Short: "Print the count of each key, from a sketch",
		Long: `Print the count of each key of the input, in input order.

Error: count and high are never below the truth. low holds at the sketch's confidence, or at 95%.
Memory: the sketch.`,
		Example: `streamkit freq build -f 1 -o clients.freq testdata/access.log
# Look up a list of clients
streamkit freq query clients.freq testdata/blocked.txt
# Look up one, with its bounds
echo 192.0.2.1 | streamkit freq query --to json clients.freq`,
		Args: operands("a sketch"),
	}
	return o.attach(command, inputOptions+" to", func(args []string) error {
		loaded, err := o.loadForQuery(args, freqKind)
		if err != nil {
			return err
		}
		sketch := loaded.Synopsis().(*countmin.Sketch)
		slack := sketch.Slack()
		return o.tabulate(args[1:], batch.Keys|batch.Hashes, output.Table{Name: "freq", Columns: bounded(countColumn, keyColumn)}, func(b *batch.Batch, i int) output.Row {
			count := sketch.Count(b.Hashes[i])
			return output.Row{count, string(b.Key(i)), count - min(count, slack), count}
		})
	})
}

// tabulate writes a table that has a row for each row of the input, as the input arrives.
func (o *options) tabulate(files []string, needs batch.Columns, table output.Table, row func(*batch.Batch, int) output.Row) error {
	job, style := o.newJob(files, needs), o.style()
	if style.Format == output.TSV {
		table.Rows = slices.Values([]output.Row{})
		if err := style.Write(o.console, table); err != nil {
			return err
		}
		style.NoHeader = true
	}
	rowsOf := func(b *batch.Batch) iter.Seq[output.Row] {
		return func(yield func(output.Row) bool) {
			for i := 0; i < b.Len && yield(row(b, i)); i++ {
			}
		}
	}
	o.catchSignals(job)
	var outcome pipeline.Outcome
	var err error
	if style.Format == output.Prometheus { // whose lines go by column, and so cannot be written as they come
		var rows []output.Row
		outcome, err = job.Each(func(b *batch.Batch) error { rows = slices.AppendSeq(rows, rowsOf(b)); return nil })
		if table.Rows = slices.Values(rows); err == nil {
			err = style.Write(o.console, table)
		}
	} else {
		outcome, err = job.Map(func(dst []byte, b *batch.Batch) []byte {
			part := table
			if part.Rows = rowsOf(b); b.Len == 0 {
				return dst
			}
			return style.Append(dst, part)
		}, o.write)
	}
	if err = cmp.Or(err, checkUsable(outcome)); err != nil {
		return err
	}
	return o.conclude(outcome)
}
