package bloom

import (
	"bytes"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// scalable is a series of blocked filters, each for twice the keys of the one before at 0.85 times
// its rate, so that the rates sum to less than the one asked for (Almeida, Baquero, Preguiça and
// Hutchison, 2007). Only the last stage takes new keys.
type scalable struct {
	plan   Plan
	stages []*blocked
	keys   uint64 // in the last stage

	// Scratch for Add.
	present     []bool
	fresh, rest []batch.WideHash
}

const tightening = 0.85

func planStage(capacity uint64, rate float64, stage int) (Plan, error) {
	return Request{Capacity: capacity, Rate: max(LeastRate, float64(rate*(1-tightening))*power(tightening, stage))}.Plan()
}

func planScalable(capacity uint64, rate float64) (Plan, error) {
	plan, err := planStage(capacity, rate, 0)
	plan.Algorithm, plan.Rate = Scalable, rate
	return plan, err
}

func newScalable(plan Plan) *scalable {
	first := plan
	first.Algorithm = Blocked
	return &scalable{plan: plan, stages: []*blocked{{newTable(first)}}}
}

func (f *scalable) Needs() batch.Columns     { return batch.WideHashes }
func (f *scalable) Empty() synopsis.Synopsis { return newScalable(f.plan) }
func (f *scalable) Plan() Plan               { return f.plan }
func (f *scalable) last() *blocked           { return f.stages[len(f.stages)-1] }

func (f *scalable) Parameters() []synopsis.Parameter {
	return append(parameters(f), synopsis.Parameter{Name: "stages", Value: uint64(len(f.stages))})
}

func (f *scalable) Bytes() (total uint64) {
	for _, stage := range f.stages {
		total += stage.Bytes()
	}
	return total
}

func (f *scalable) Rate() (rate float64) {
	for _, stage := range f.stages {
		rate += float64(stage.Rate() * (1 - rate))
	}
	return rate
}

// anyHas sets present[i] if any of stages has key i.
func anyHas(stages []*blocked, hashes []batch.WideHash, present []bool) {
	clear(present)
	var scratch [1024]bool
	for first := 0; first < len(hashes); first += len(scratch) {
		some := hashes[first:min(first+len(scratch), len(hashes))]
		for _, stage := range stages {
			inStage := scratch[:len(some)]
			fill(inStage, true)
			stage.visit(some, inStage, false)
			for i, is := range inStage {
				present[first+i] = present[first+i] || is
			}
		}
	}
}

func (f *scalable) Choose(b *batch.Batch, chosen []bool) { anyHas(f.stages, b.WideHashes, chosen) }

// Add counts only the keys that are new, so that repeats do not make the filter grow.
func (f *scalable) Add(b *batch.Batch) {
	for hashes := b.WideHashes; len(hashes) > 0; {
		if f.keys >= f.last().plan.Capacity {
			f.rest = f.appendAbsent(f.rest[:0], f.stages, hashes)
			if hashes = f.rest; len(hashes) == 0 {
				return
			}
			plan, err := planStage(2*f.last().plan.Capacity, f.plan.Rate, len(f.stages))
			if err != nil {
				panic(&memory.ShortageError{Bytes: maxBlocks * blockBytes})
			}
			f.stages, f.keys = append(f.stages, &blocked{newTable(plan)}), 0
		}
		n := min(uint64(len(hashes)), f.last().plan.Capacity-f.keys)
		f.fresh = f.appendAbsent(f.fresh[:0], f.stages[:len(f.stages)-1], hashes[:n])
		f.keys += uint64(f.last().admit(f.fresh, f.present[:len(f.fresh)]))
		hashes = hashes[n:]
	}
}

// appendAbsent appends to dst the hashes that none of stages has.
func (f *scalable) appendAbsent(dst []batch.WideHash, stages []*blocked, hashes []batch.WideHash) []batch.WideHash {
	f.present = batch.Resize(f.present, len(hashes))
	anyHas(stages, hashes, f.present)
	for i, is := range f.present {
		if !is {
			dst = append(dst, hashes[i])
		}
	}
	return dst
}

// Merge unites the last stages if they have one shape and room, and else takes other's stages as they
// are. Their rates then add up, which Rate shows.
func (f *scalable) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(f, other)
	if err == nil {
		err = f.plan.merge(o.plan)
	}
	if err != nil {
		return err
	}
	for _, theirs := range o.stages {
		at := slices.IndexFunc(f.stages, func(ours *blocked) bool {
			return ours.plan.Shape == theirs.plan.Shape &&
				(ours.load()+theirs.load() <= ours.plan.Capacity || countBits(ours.bytes) == 0 || bytes.Equal(ours.bytes, theirs.bytes))
		})
		if at < 0 {
			at, f.stages = len(f.stages), append(f.stages, &blocked{newTable(theirs.plan)})
		}
		_ = f.stages[at].unite(&theirs.table) // the shapes are equal
	}
	f.keys = f.last().load()
	return nil
}

func (f *scalable) Encode(e *wire.Encoder) {
	f.plan.encode(e)
	e.Uint64(uint64(len(f.stages)))
	e.Raw(make([]byte, blockBytes-8))
	for _, stage := range f.stages {
		stage.Encode(e)
	}
}

func decodeScalable(d *wire.Decoder) (synopsis.Synopsis, error) {
	f := &scalable{plan: decodePlan(d, Scalable)}
	stages := d.Uint64()
	d.Raw(blockBytes - 8)
	for ; stages > 0 && d.Err() == nil; stages-- {
		if d.Text() != string(Blocked) {
			d.Fail("a stage is not a blocked filter")
		}
		f.stages = append(f.stages, &blocked{decodeTable(d, Blocked)})
	}
	if d.Err() != nil || len(f.stages) == 0 || f.stages[0].plan.Blocks != f.plan.Blocks {
		return nil, d.Fail("the first stage is missing")
	}
	f.keys = f.last().load()
	return f, nil
}
