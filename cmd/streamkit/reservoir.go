package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"streamkit/internal/memory"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/sample"
)

var reservoirKind = &kind{name: "reservoir", Decoders: pipeline.Decoders{Plain: sample.Decode, Window: sample.DecodeWindow}, records: sampledRecords}

func reservoirCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "reservoir [FILE...]",
		Short: "Keep N records, or the records of N keys",
		Long: `Keep N records of a stream of unknown length, and write them in input order when it ends. With
--weight, draw them one after another, each in proportion to its weight. With -f, keep every record
of N keys.

Error: none; every set of N records, or of N keys, is equally likely.
Memory: for each worker, up to twice the records that are kept; with --window, times
ln(window/N).`,
		Example: `# Pick five lines
streamkit reservoir -n 5 testdata/access.log
# Pick all the requests of two clients
streamkit reservoir -n 2 -f 1 testdata/access.log`,
	}
	var size int
	define(command.Flags(), &size, "n,size", countBetween(1, sample.MaxSize), "keep `N` records, or all records of N keys")
	return o.attach(command, "weight "+inputOptions+" "+scopeOptions+" "+stateOptions, func(files []string) error {
		method, err := sample.Uniform, cmp.Or(o.require("size"), o.refuseKeyOptionsWithoutKey())
		if o.input.Weight.IsSet() {
			method = sample.Weighted
		}
		if o.input.Key.IsSet() {
			method, err = sample.Keyed, cmp.Or(err, o.refuse("weight", "applies to records, and -f samples keys; give one"))
		} else {
			o.input.Hash.Seed = 0 // nothing is hashed, so samples of any seeds can merge
		}
		if err != nil {
			return err
		}
		reservoir := sample.NewReservoir(method, size, o.samplingSeed())
		if o.scope.Window.IsSet() {
			return o.summarize(files, summary{kind: reservoirKind, empty: sample.NewWindow(reservoir, o.scope.Window.Length)})
		}
		return o.summarize(files, summary{kind: reservoirKind, empty: reservoir})
	})
}

func sampledRecords(state *pipeline.State, withHeader bool) (text []byte) {
	var all []*sample.Kept
	size := len(state.Header.Text)
	for cell := range state.Cells() {
		kept := cell.Synopsis.(sample.Sampler).Sample()
		for i := range kept {
			all, size = append(all, &kept[i]), size+len(kept[i].Record)
		}
	}
	slices.SortFunc(all, func(a, b *sample.Kept) int { return sample.ByPosition(*a, *b) })
	if text = memory.Grow(text, size); withHeader {
		text = append(text, state.Header.Text...)
	}
	for i, kept := range all {
		if i == 0 || kept.Position != all[i-1].Position { // with --each, several keys may choose one record
			text = append(text, kept.Record...)
		}
	}
	return text
}
