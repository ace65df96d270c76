package main

import (
	"github.com/spf13/cobra"

	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/moments"
)

var momentsKind = &kind{name: "moments", Decoders: pipeline.Decoders{Plain: moments.Decode}, queries: "histogram", answer: momentsAnswer}

func momentsCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "moments [FILE...]",
		Short: "Describe how records are spread over keys: skew, entropy, repeats",
		Long: `Print the number of records; of distinct keys; f2, the sum of the keys' squared counts; the
entropy in bits; and the share of keys that occur more than once. With --histogram, count the keys
that occur "from" to "to" times.

Error: exact up to 32,768 keys. Past that, the bounds hold 95% of the time or more, and are about 1%
for distinct, 2.5% for f2, 0.2 bits for entropy and 0.01 for repeated.
Memory: about 5 MiB for each worker.`,
		Example: `# Describe the traffic by client
streamkit moments -f 1 testdata/access.log
# Count the clients by their number of requests
streamkit moments -f 1 --histogram testdata/access.log`,
	}
	return o.attach(command, "histogram "+summaryOptions, func(files []string) error {
		return o.summarize(files, summary{kind: momentsKind, empty: new(moments.Summary)})
	})
}

func momentsAnswer(q query, _ *pipeline.State) (answer, error) {
	if q.histogram {
		return answer{columns: append(bounded(fromColumn, toColumn, countColumn), shareColumn), rows: momentsBins}, nil
	}
	columns := figures("records", "distinct", "f2", "entropy", "repeated")
	for _, estimated := range columns[1:] {
		columns = append(columns, boundsOf(estimated.Name, 0)...)
	}
	return answer{columns: columns, figures: true, trend: "distinct", rows: func(cell pipeline.Cell) []output.Row {
		estimates := cell.Synopsis.(*moments.Summary).Figures().All()
		if cell.Inner != nil {
			estimates = moments.Between(cell.Inner.(*moments.Summary), cell.Synopsis.(*moments.Summary)).All()
		}
		row, bounds := output.Row{cell.Records}, output.Row{}
		for _, e := range estimates {
			row, bounds = append(row, e.Value), append(bounds, e.Low, e.High)
		}
		return []output.Row{append(row, bounds...)}
	}}, nil
}

func momentsBins(cell pipeline.Cell) (rows []output.Row) {
	bins, keys := cell.Synopsis.(*moments.Summary).Histogram(), 0.0
	for _, bin := range bins {
		keys += bin.Keys.Value
	}
	for _, bin := range bins {
		// Each row that may lie outside a window can move one key to another bin.
		doubt := float64(cell.Records - cell.InnerRecords)
		rows = append(rows, output.Row{bin.From, bin.To, bin.Keys.Value, max(0, bin.Keys.Low-doubt), bin.Keys.High + doubt, bin.Keys.Value / keys})
	}
	return rows
}
