package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/bloom"
	"streamkit/internal/synopsis/distinct"
	"streamkit/internal/units"
)

func bloomBuildCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "build [FILE...]",
		Short: "Write a Bloom filter of the keys",
		Long: `Write a Bloom filter of the keys to standard output, or to the file named by -o. Without
--capacity it counts the keys first: files are read twice, and a pipe's hashes are kept in a
temporary file, at 16 bytes a record.

blocked keeps a key's bits in one or two cache lines, and is fastest. classic is a few percent
smaller. counting can remove keys, in four times the memory. scalable grows, and keeps its rate.

Error: no false negatives. False positives come at no more than 1.1 times --fp-rate, and a filter
with more keys than that allows gives a warning.
Memory: the filter; 10 bits a key at 1%, 16 at 0.1%, 32 at 1e-6.`,
		Example: `# Build a filter that sizes itself
streamkit bloom build -o blocked.bloom testdata/blocked.txt
# Leave room for a million clients, with one false positive in 10,000
streamkit bloom build -n 1e6 -p 0.01% -f 1 testdata/access.log > clients.bloom`,
	}
	var request bloom.Request
	defineSizing(command.Flags(), &request)
	return o.attach(command, inputOptions+" "+stateOptions, func(files []string) error {
		if err := o.checkSizing(request); err != nil {
			return err
		}
		return o.build(files, bloomKind, batch.WideHashes, func(job *pipeline.Job, keeper *keeper) (*pipeline.State, pipeline.Outcome, error) {
			state, outcome, err := o.buildFilter(job, keeper, request)
			if err == nil && outcome.IsWhole() {
				o.warnIfOverfull(state.Synopsis().(bloom.Filter), request)
			}
			return state, outcome, err
		})
	})
}

func (o *options) checkSizing(request bloom.Request) error {
	if request.Algorithm == bloom.Scalable {
		return o.refuse("memory hashes", "does not apply to a scalable filter, each of whose stages has its own")
	}
	return nil
}

func defineSizing(flags *pflag.FlagSet, request *bloom.Request) {
	defineAlgorithm(flags, &request.Algorithm, bloom.Algorithms...)
	define(flags, &request.Capacity, "n,capacity", countBetween[uint64](1, 1<<62), "make room for `N` distinct keys")
	define(flags, &request.Rate, "p,fp-rate", shareFrom(bloom.LeastRate), "the `SHARE` of absent keys that may test present (default 1%)")
	define(flags, &request.Bytes, "memory", sizeUpTo[uint64](1<<60), "the filter's `SIZE`")
	define(flags, &request.Hashes, "hashes", countBetween(1, bloom.MaxHashes), "set `K` bits for each key (default the best number)")
}

// buildFilter returns no state if a pass was cut short.
func (o *options) buildFilter(job *pipeline.Job, keeper *keeper, request bloom.Request) (*pipeline.State, pipeline.Outcome, error) {
	var counted pipeline.Outcome
	var spill *pipeline.Spill
	if request.NeedsCapacity() && keeper.saved != nil {
		request.Capacity = keeper.saved.Synopsis().(bloom.Filter).Plan().Capacity
	}
	if request.NeedsCapacity() {
		if _, regular := job.Reader.Size(); !regular {
			spill = new(pipeline.Spill)
			defer spill.Close()
		}
		var err error
		if request.Capacity, counted, err = countKeys(job, spill); err != nil || !counted.IsWhole() {
			return nil, counted, err
		}
		job = o.secondPass(job, batch.WideHashes)
	}
	plan, err := request.Plan()
	if err != nil {
		return nil, counted, err
	}
	filter, err := bloom.New(plan)
	if err != nil {
		return nil, counted, hint.Add(err, "ask for fewer keys, or a higher --fp-rate")
	}
	state, err := keeper.resume(o.newState(bloomKind, filter))
	if err != nil {
		return nil, counted, err
	}
	if spill != nil {
		state.Records = counted.Rows
		return state, counted, spill.Replay(filter.Add)
	}
	outcome, err := job.Summarize(pipeline.Summary{State: state, Shared: plan.Algorithm == bloom.Scalable || plan.Bytes()*uint64(job.Threads) > 16<<20})
	return state, outcome, err
}

// countKeys returns a number that the distinct keys will hardly exceed. spill may be nil.
func countKeys(job *pipeline.Job, spill *pipeline.Spill) (uint64, pipeline.Outcome, error) {
	counter := distinct.NewHLL(0.003)
	outcome, err := job.Each(func(b *batch.Batch) error {
		b.Hashes = batch.Resize(b.Hashes, b.Len)
		for i, h := range b.WideHashes {
			b.Hashes[i] = h.Lo
		}
		if counter.Add(b); spill != nil {
			return spill.Add(b)
		}
		return nil
	})
	e := counter.Estimate()
	return max(1, min(outcome.Rows, uint64(2*e.High-e.Value))), outcome, err
}

func (o *options) warnIfOverfull(filter bloom.Filter, request bloom.Request) {
	plan, rate := filter.Plan(), filter.Rate()
	switch {
	case request.Bytes > 0 && request.NeedsCapacity():
		if rate > bloom.Tolerance*bloom.DefaultRate {
			o.console.Warn(hint.Add(fmt.Errorf("the keys are past the capacity of this memory: the false-positive rate is %s", units.FormatShare(rate)),
				"raise --memory, or leave it out"))
		}
	case rate > bloom.Tolerance*plan.Rate:
		o.console.Warn(hint.Add(fmt.Errorf("the filter is past its capacity of %s: its false-positive rate is %s, not %s",
			units.Plural(plan.Capacity, "key"), units.FormatShare(rate), units.FormatShare(plan.Rate)),
			"build it with a larger --capacity, or with --algo scalable"))
	}
}
