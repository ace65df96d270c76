package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"streamkit/internal/hint"
	"streamkit/internal/memory"
	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/frequent"
	"streamkit/internal/units"
)

var topkKind = &kind{name: "topk", Decoders: pipeline.Decoders{Plain: frequent.Decode}, queries: "top threshold", answer: topkAnswer}

const (
	defaultTop           = 10
	defaultFrequentError = 1e-4
)

func topkCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "topk [FILE...]",
		Short: "List the most frequent keys",
		Long: `List the most frequent keys, by falling count and then by their bytes.

Error: low and high always contain the true count, and are at most --error of the total apart. A key
that is frequent from the start, as most are, is counted exactly. count is the lower bound, or with
count-min the upper.
Memory: for each worker, 2/error keys (20,000 by default) at about 100 bytes plus the key's length;
half as many with space-saving and usually with lossy; count-min adds a sketch of 1 MiB.`,
		Example: `# List the five busiest paths
streamkit topk -k 5 -f 7 testdata/access.log
# List every client with more than 5% of the bytes, with exact counts
streamkit topk --threshold 5% --verify -f 1 --weight 10 testdata/access.log`,
	}
	var shareOfTotal float64
	var verify bool
	var algorithm string
	defineAlgorithm(command.Flags(), &algorithm, "misra-gries", "space-saving", "lossy", "count-min")
	define(command.Flags(), &shareOfTotal, "error", shareFrom(frequent.LeastError), "the most that a count is off, as a `SHARE` of the total (default 0.01%)")
	defineSwitch(command.Flags(), &verify, "verify", "read the files again, and print exact counts")
	return o.attach(command, "top threshold weight "+summaryOptions, func(files []string) error {
		q := o.query
		if q.threshold > 0 && shareOfTotal > q.threshold {
			return hint.Add(errors.New("--error is above --threshold, so keys above the threshold could be missed"), "leave out --error")
		}
		// Asking for many keys, or for rare ones, brings the counters that it takes.
		shareOfTotal = cmp.Or(shareOfTotal, min(defaultFrequentError, cmp.Or(q.threshold/2, 1)))
		shareOfTotal = min(shareOfTotal, 0.5/float64(cmp.Or(q.top, defaultTop)))
		s := summary{kind: topkKind, empty: frequent.NewMisraGries(shareOfTotal)}
		switch algorithm {
		case "space-saving":
			s.empty = frequent.NewSpaceSaving(shareOfTotal)
		case "lossy":
			s.empty = frequent.NewLossy(shareOfTotal)
		case "count-min":
			s.empty = frequent.NewCountMin(shareOfTotal, o.seed)
		}
		if verify {
			s.recount = tally
		}
		return o.summarize(files, s)
	})
}

func tally(firstPass pipeline.Cell) synopsis.Synopsis {
	return frequent.NewTally(frequentKeys(firstPass))
}

func frequentKeys(cell pipeline.Cell) frequent.Summary {
	if cell.Inner == nil {
		return cell.Synopsis.(frequent.Summary)
	}
	return frequent.Between(cell.Inner.(frequent.Summary), cell.Synopsis.(frequent.Summary))
}

func topkAnswer(q query, state *pipeline.State) (answer, error) {
	for cell := range state.Cells() {
		if s := frequentKeys(cell); q.threshold > 0 && s.Floor()/s.Total() > q.threshold {
			return answer{}, hint.Add(fmt.Errorf("the synopsis may have dropped keys with up to %s of the total, which is above --threshold", units.FormatShare(s.Floor()/s.Total())),
				"make it with that --threshold")
		} else if q.threshold == 0 {
			break
		}
	}
	return answer{
		columns: append(bounded(countColumn, keyColumn), shareColumn),
		rows: func(cell pipeline.Cell) (rows []output.Row) {
			s := frequentKeys(cell)
			// A second pass over a window finds none of the keys that were only before it.
			items, top := slices.DeleteFunc(s.Items(), func(item frequent.Item) bool { return item.High == 0 }), cmp.Or(q.top, defaultTop)
			if q.threshold > 0 {
				items = slices.DeleteFunc(items, func(item frequent.Item) bool { return item.High/frequent.LeastTotal(s) <= q.threshold })
				top = cmp.Or(q.top, len(items))
			}
			items = items[:min(top, len(items))]
			memory.Need(float64(len(items)) * output.RowBytes)
			for _, item := range items {
				rows = append(rows, output.Row{item.Count, string(item.Key), item.Low, item.High, item.Count / s.Total()})
			}
			return rows
		},
	}, nil
}
