package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"streamkit/internal/keyhash"
	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/distinct"
	"streamkit/internal/synopsis/keyset"
)

var distinctKind = &kind{name: "distinct", Decoders: pipeline.Decoders{Plain: distinct.Decode}, answer: distinctAnswer}

func distinctCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "distinct [FILE...]",
		Short: "Count the distinct keys",
		Long: `Count the distinct keys: exactly up to 8,192, and then by HyperLogLog. The algorithm fm
uses Flajolet-Martin bitmaps instead, and exact remembers a 128-bit hash of every key.

Error: the standard error is at most --error. low and high hold 95% of the time or more.
Memory: 128 KiB for each worker at the default error, or 256 KiB with fm; 20 to 40 bytes a key
with exact.`,
		Example: `# Count the clients in a log
streamkit distinct -f 1 testdata/access.log
# Count pairs of client and path, with the bounds
streamkit distinct -f 1,7 --to json testdata/access.log`,
	}
	relativeError := 0.005
	define(command.Flags(), &relativeError, "error", shareFrom(distinct.LeastError), "the standard error, as a `SHARE` of the count (default 0.5%)")
	var algorithm string
	defineAlgorithm(command.Flags(), &algorithm, "hll", "fm", "exact")
	return o.attach(command, summaryOptions, func(files []string) error {
		s := summary{kind: distinctKind, empty: distinct.NewHLL(relativeError)}
		if hash := o.input.Hash.Algorithm; hash != keyhash.Default {
			err := o.refuse("seed", "does not apply to --hash "+string(hash)+", which has its own")
			if algorithm != "hll" {
				err = fmt.Errorf("--hash %s needs --algo hll", hash)
			}
			if hash == keyhash.Redis {
				s.empty = distinct.NewHLLOfPrecision(keyhash.RedisPrecision)
				err = cmp.Or(err, o.refuse("error", "does not apply to --hash redis, whose error is 0.81%"))
			}
			if err != nil {
				return err
			}
		}
		switch algorithm {
		case "fm":
			s.empty = distinct.NewFM(relativeError)
		case "exact":
			if err := o.refuse("error", "does not apply to --algo exact"); err != nil {
				return err
			}
			s.empty, s.shared = new(keyset.Set), true
		}
		return o.summarize(files, s)
	})
}

func distinctAnswer(query, *pipeline.State) (answer, error) {
	return answer{
		columns: append(bounded(countColumn), output.Column{Name: "exact"}, recordsColumn),
		rows: func(cell pipeline.Cell) []output.Row {
			e := cell.Bracket(func(s synopsis.Synopsis) synopsis.Estimate { return s.(distinct.Counter).Estimate() })
			return []output.Row{{e.Value, e.Low, e.High, e.Exact(), cell.Records}}
		},
	}, nil
}
