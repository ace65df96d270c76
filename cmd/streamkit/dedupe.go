package main

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/spf13/cobra"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/ingest"
	"streamkit/internal/memory"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/bloom"
	"streamkit/internal/synopsis/keyset"
	"streamkit/internal/units"
)

var dedupeKind = &kind{
	name: "dedupe",
	Decoders: pipeline.Decoders{
		Plain:  synopsis.Decoders{"exact": keyset.DecodeSharded, string(bloom.Blocked): bloom.DecodeSeen}.Decode,
		Window: keyset.DecodeWindow,
	},
}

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
With --window, keep a record unless its key is among the N records, or within the time, before it.

Error: none with exact, which remembers a 128-bit hash of every key. bloom never passes a repeat, but
may drop a new key; it warns when the chance of that passes --fp-rate.
Memory: 20 to 40 bytes a key with exact. Fixed with bloom: 38 MiB, for ten million keys, by default.
With --window, bloom keeps fingerprints with their times instead, at 16 bytes a key; if they do not
fit, it warns and lets repeats pass.`,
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
	return o.attach(command, inputOptions+" "+windowOptions+" "+stateOptions, func(files []string) error {
		if err := o.refuse("memory capacity fp-rate", "applies to --algo bloom"); err != nil && algorithm != "bloom" {
			return err
		}
		seen, err := o.newKeyMemory(algorithm, request)
		if err != nil {
			return err
		}
		o.input.KeepBlankLines = true
		job := o.newJob(files, seen.Needs())
		keeper, err := o.keep(job, dedupeKind)
		if err != nil {
			return err
		}
		defer keeper.release()
		state, err := keeper.resume(o.newState(dedupeKind, seen))
		if err != nil {
			return err
		}
		filter := pipeline.Filter{
			Memory: o.watch(state.Synopsis().(keyMemory), cmp.Or(request.Rate, defaultDedupeRate)), State: state,
			Selection: ingest.Selection{Invert: invert, Unusable: true},
		}
		if o.save != standardOutput {
			filter.Output = o.console
		}
		o.catchSignals(job)
		_, outcome, err := job.Filter(filter)
		// A key is remembered for good only once its record is written.
		if err = cmp.Or(err, keeper.checkUsable(outcome)); err == nil && !outcome.Incomplete && !outcome.Stuck {
			err = keeper.write(state)
		}
		if err != nil {
			return err
		}
		return o.conclude(outcome)
	})
}

func (o *options) newKeyMemory(algorithm string, request bloom.Request) (keyMemory, error) {
	w := o.scope.Window
	capacity := uint64(defaultDedupeCapacity)
	if w.IsSet() && !w.IsTime {
		capacity = min(capacity, 2*uint64(w.Length)+1000)
		w.Length++ // the record itself, and those before it
	}
	switch {
	case algorithm == "exact" && w.IsSet():
		return keyset.NewRecent(w.Length), nil
	case algorithm == "exact":
		return new(keyset.Sharded), nil
	case !w.IsSet():
		return newSeenFilter(request)
	case request.Rate > 0 && request.Rate < keyset.FingerprintRate:
		return nil, fmt.Errorf("with --window, --fp-rate must be at least %s", units.FormatShare(keyset.FingerprintRate))
	}
	if w.IsTime {
		capacity /= 4 // which is about the default memory without a window
	}
	bytes := cmp.Or(float64(request.Bytes), float64(cmp.Or(request.Capacity, capacity))*keyset.FingerprintBytes)
	if err := memory.Check(bytes); err != nil {
		return nil, err
	}
	return keyset.NewFingerprints(w.Length, uint64(bytes)), nil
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

// A watched memory warns, once and at once, when it has become too full.
type watched struct {
	pipeline.Memory
	isFull func() bool
	warn   func()
}

func (o *options) watch(seen keyMemory, rate float64) pipeline.Memory {
	warning := func(format string, args ...any) func() {
		return sync.OnceFunc(func() {
			o.console.Warn(hint.Add(fmt.Errorf(format, args...), "raise --memory or --capacity, or use --algo exact"))
		})
	}
	switch seen := seen.(type) {
	case *bloom.Seen:
		limit := seen.Plan().Holds(rate)
		return watched{seen, func() bool { return seen.Len() > limit },
			warning("past its capacity of %s, the filter drops new keys at a rate above %s", units.Plural(limit, "key"), units.FormatShare(rate))}
	case *keyset.Fingerprints:
		return watched{seen, func() bool { return seen.Overflowed }, warning("the window's keys are past the capacity of the memory, so repeats may pass")}
	}
	return seen
}

func (w watched) ChoosePart(part int, b *batch.Batch, chosen []bool) {
	if w.Memory.ChoosePart(part, b, chosen); w.isFull() {
		w.warn()
	}
}
