package main

import (
	"github.com/spf13/cobra"

	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/frequent"
)

var majorityKind = &kind{name: "majority", Decoders: pipeline.Decoders{Plain: frequent.Decode}, answer: majorityAnswer}

func majorityCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "majority [FILE...]",
		Short: "Find the key that has more than half of the records",
		Long: `Print the key that has more than half of the records. If none is proven to, the exit
status is 1. The named formats give the nearest candidate and a verdict: yes, no or unknown.

Error: none; yes and no are proofs. When one pass cannot decide, files are read again, so unknown
occurs only where they cannot be: on a pipe, with an earlier --state or times of arrival, and in
the reports of --every. There it occurs with misra-gries if a key is within 0.01% of half,
and with boyer-moore often.
Memory: 20,000 keys for each worker with misra-gries; one key with boyer-moore.`,
		Example: `# Find the usual status
streamkit majority -f 9 testdata/access.log
# Show the count and the verdict too
streamkit majority -f 9 --algo boyer-moore --to tsv testdata/access.log`,
	}
	var algorithm string
	defineAlgorithm(command.Flags(), &algorithm, "misra-gries", "boyer-moore")
	return o.attach(command, summaryOptions, func(files []string) error {
		s := summary{kind: majorityKind, empty: frequent.NewMisraGries(defaultFrequentError), recount: tally, needsRecount: isUndecided}
		if algorithm == "boyer-moore" {
			s.empty = new(frequent.BoyerMoore)
		}
		return o.summarize(files, s)
	})
}

func isUndecided(state *pipeline.State) bool {
	for cell := range state.Cells() {
		if _, verdict := frequent.Majority(frequentKeys(cell)); verdict == frequent.Unknown {
			return true
		}
	}
	return false
}

func majorityAnswer(query, *pipeline.State) (answer, error) {
	return answer{
		columns: append(bounded(keyColumn, output.Column{Name: "count"}), recordsColumn, output.Column{Name: "verdict"}),
		rows: func(cell pipeline.Cell) []output.Row {
			item, verdict := frequent.Majority(frequentKeys(cell))
			row := output.Row{string(item.Key), item.Count, item.Low, item.High, cell.Records, string(verdict)}
			if item.High == 0 {
				row[0] = nil
			}
			return []output.Row{row}
		},
		positive: func(row output.Row) bool { return row[len(row)-1] == string(frequent.Yes) },
	}, nil
}
