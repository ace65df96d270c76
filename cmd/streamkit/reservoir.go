package main

import (
	"bytes"
	"cmp"

	"github.com/spf13/cobra"

	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/sample"
)

var reservoirKind = &kind{name: "reservoir", records: sampledRecords}

func reservoirCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "reservoir [FILE...]",
		Short: "Keep N records, chosen uniformly",
		Long: `Keep N records of a stream of unknown length, and write them in input order when it ends.

Error: none; every set of N records is equally likely.
Memory: up to 2N records for each worker.`,
		Example: `# Pick five lines
streamkit reservoir -n 5 testdata/access.log
# Pick the same five each time
streamkit reservoir -n 5 --seed 1 testdata/access.log`,
	}
	var size int
	define(command.Flags(), &size, "n,size", countBetween(1, 1<<40), "keep `N` records")
	return o.attach(command, inputOptions+" seed", func(files []string) error {
		if err := cmp.Or(o.require("size"), o.refuseKeyOptionsWithoutKey(), o.refuse("field", "is not for reservoir")); err != nil {
			return err
		}
		return o.summarize(files, summary{kind: reservoirKind, empty: sample.NewReservoir(size, o.samplingSeed())})
	})
}

func sampledRecords(state *pipeline.State) []byte {
	text := bytes.Clone(state.Header.Text)
	for cell := range state.Cells() {
		for _, kept := range cell.Synopsis.(*sample.Reservoir).Sample() {
			text = append(text, kept.Record...)
		}
	}
	return text
}
