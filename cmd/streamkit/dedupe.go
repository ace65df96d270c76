package main

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/spf13/cobra"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/ingest"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/bloom"
	"streamkit/internal/synopsis/keyset"
	"streamkit/internal/units"
)

var dedupeKind = &kind{name: "dedupe", decode: synopsis.Decoders{"exact": keyset.DecodeSharded, string(bloom.Blocked): bloom.DecodeSeen}.Decode}

const (
	defaultDedupeRate     = 1e-6
	defaultDedupeCapacity = 10_000_000
)

// A keyMemory chooses the rows whose keys it has not seen.
type keyMemory interface {
	synopsis.Synopsis
	pipeline.Memory
}

func dedupeCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "dedupe [FILE...]",
		Short: "Keep the first record of each key",
		Long: `Keep the first record of each key, as awk '!seen[$0]++' does. Records without a key pass too.

Error: none with exact, which remembers a 128-bit hash of every key. bloom never passes a repeat, but
may drop a new key; it warns when the chance of that passes --fp-rate.
Memory: 20 to 40 bytes a key with exact. Fixed with bloom: 38 MiB, for ten million keys, by default.`,
		Example: `# Keep each client's first request
streamkit dedupe -f 1 testdata/access.log
# Keep the repeats instead, in fixed memory
streamkit dedupe -v -f 1 --algo bloom --memory 1MB testdata/access.log`,
	}
	var algorithm string
	var request bloom.Request
	var invert bool
	flags := command.Flags()
	defineAlgorithm(flags, &algorithm, "exact", "bloom")
	define(flags, &request.Bytes, "memory", sizeUpTo[uint64](1<<60), "the Bloom filter's `SIZE`")
	define(flags, &request.Capacity, "capacity", countBetween[uint64](1, 1<<62), "make room in it for `N` distinct keys (default 1e7)")
	define(flags, &request.Rate, "fp-rate", shareFrom(bloom.LeastRate), "the `SHARE` of new keys that it may drop (default 1e-6)")
	defineSwitch(flags, &invert, "v,invert", "keep the repeats instead")
	return o.attach(command, inputOptions+" seed", func(files []string) error {
		var seen keyMemory = new(keyset.Sharded)
		var chooser pipeline.Memory = seen
		if algorithm == "bloom" {
			filter, err := newSeenFilter(request)
			if err != nil {
				return err
			}
			chooser = o.watchRate(filter, cmp.Or(request.Rate, defaultDedupeRate))
		} else if err := o.refuse("memory capacity fp-rate", "applies to --algo bloom"); err != nil {
			return err
		}
		o.input.KeepBlankLines = true
		_, outcome, err := o.runFilter(files, pipeline.Filter{
			Memory: chooser, Selection: ingest.Selection{Invert: invert, Unusable: true}, Output: o.console,
		})
		if err != nil {
			return err
		}
		return o.conclude(outcome)
	})
}

func newSeenFilter(request bloom.Request) (*bloom.Seen, error) {
	if request.Bytes == 0 {
		request.Capacity = cmp.Or(request.Capacity, defaultDedupeCapacity)
	}
	if request.Bytes == 0 || request.Capacity == 0 {
		request.Rate = cmp.Or(request.Rate, defaultDedupeRate)
	}
	plan, err := request.Plan()
	if err != nil {
		return nil, err
	}
	return bloom.NewSeen(plan)
}

// A rateWatch warns, once and at once, when a filter has come to drop too many new keys.
type rateWatch struct {
	*bloom.Seen
	limit uint64
	warn  func()
}

func (o *options) watchRate(filter *bloom.Seen, rate float64) *rateWatch {
	limit := filter.Plan().Holds(rate)
	return &rateWatch{filter, limit, sync.OnceFunc(func() {
		o.console.Warn(hint.Add(fmt.Errorf("past its capacity of %s, the filter drops new keys at a rate above %s", units.Plural(limit, "key"), units.FormatShare(rate)),
			"raise --memory or --capacity, or use --algo exact"))
	})}
}

func (w *rateWatch) ChoosePart(part int, b *batch.Batch, chosen []bool) {
	if w.Seen.ChoosePart(part, b, chosen); w.Len() > w.limit {
		w.warn()
	}
}
