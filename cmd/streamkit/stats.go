package main

import (
	"errors"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"streamkit/internal/number"
	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/stats"
)

var statsKind = &kind{name: "stats", Decoders: pipeline.Decoders{Plain: stats.Decode}, queries: "quantiles sample histogram", answer: statsAnswer}

func statsCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "stats [FILE...]",
		Short: "Summarize numbers: sum, mean, variance, quantiles",
		Long: `Print the count, sum, mean, variance, standard deviation, least and greatest of the keys, which
are numbers, and their quantiles by nearest rank. With --histogram, count the values in bins that
include "from" and not "to".

Error: quantiles are exact up to 16,384 values (65,536 in a window), and then within 0.5% of the value. Sums of whole
numbers are exact, and the other figures good to the digits shown.
Memory: about 128 KiB for each worker.`,
		Example: `# Summarize the sizes of responses
streamkit stats -f 10 --quantiles 50,99.9 testdata/access.log
# Draw their distribution
streamkit stats -f 10 --histogram --to table testdata/access.log`,
	}
	return o.attach(command, "quantiles sample histogram "+summaryOptions, func(files []string) error {
		exactLimit := stats.DefaultExact
		if o.scope.Window.IsSet() {
			exactLimit = stats.MostExact
		}
		return o.summarize(files, summary{kind: statsKind, empty: stats.New(exactLimit)})
	})
}

func statsAnswer(q query, _ *pipeline.State) (answer, error) {
	if q.histogram {
		if q.sample || q.quantiles != nil {
			return answer{}, errors.New("--histogram prints no figures, so --quantiles and --sample do not apply")
		}
		return answer{columns: []output.Column{fromColumn, toColumn, countColumn, shareColumn}, rows: statsBins}, nil
	}
	if q.quantiles == nil {
		q.quantiles = []float64{50, 90, 99}
	}
	columns := figures("count", "sum", "mean", "variance", "stddev", "min", "max")
	var bounds []output.Column
	for _, percent := range q.quantiles {
		name := "p" + strconv.FormatFloat(percent, 'f', -1, 64)
		columns, bounds = append(columns, figures(name)...), append(bounds, boundsOf(name, output.Aside)...)
	}
	columns = append(columns, bounds...)
	return answer{columns: columns, figures: true, trend: "mean", rows: func(cell pipeline.Cell) []output.Row {
		row := statsFigures(cell, q)
		return []output.Row{append(row, make(output.Row, len(columns)-len(row))...)}
	}}, nil
}

// statsFigures stops early if there are no values.
func statsFigures(cell pipeline.Cell, q query) output.Row {
	s := cell.Synopsis.(*stats.Summary)
	inFull := func(n number.Number) any {
		if digits, ok := n.Digits(); ok && s.Whole() {
			return output.Decimal(digits)
		}
		return n.Hi
	}
	row := output.Row{s.Count(), inFull(s.Sum())}
	if s.Count() == 0 {
		return row
	}
	var lost uint64
	if q.sample {
		lost = 1
	}
	var variance, deviation any
	if s.Count() > lost {
		variance, deviation = s.Variance(lost), math.Sqrt(s.Variance(lost))
	}
	row = append(row, s.Mean(), variance, deviation, inFull(s.Min()), inFull(s.Max()))
	var bounds output.Row
	for _, percent := range q.quantiles {
		e := s.QuantileWithout(percent, cell.Records-cell.InnerRecords)
		if row = append(row, e.Value); e.Exact() {
			bounds = append(bounds, nil, nil)
		} else {
			bounds = append(bounds, e.Low, e.High)
		}
	}
	return append(row, bounds...)
}

func statsBins(cell pipeline.Cell) (rows []output.Row) {
	s := cell.Synopsis.(*stats.Summary)
	for _, bin := range s.Histogram() {
		rows = append(rows, output.Row{bin.From, bin.To, bin.Count, float64(bin.Count) / float64(s.Count())})
	}
	return rows
}
