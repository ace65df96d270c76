package pipeline

import (
	"bytes"
	"io"
	"slices"
	"time"

	"streamkit/internal/batch"
	"streamkit/internal/ingest"
)

// A Chooser gives a filter's verdict on each row.
type Chooser interface {
	Needs() batch.Columns
	Choose(b *batch.Batch, chosen []bool)
}

// A Memory gives verdicts that depend on the rows before. Each of its parts must see all the batches
// in order, but different parts may be at different batches.
type Memory interface {
	Needs() batch.Columns
	Parts() int
	// ChoosePart gives the verdicts on the rows that belong to one part.
	ChoosePart(part int, b *batch.Batch, chosen []bool)
}

// A Filter passes some records on, unchanged and in order.
type Filter struct {
	Chooser Chooser
	Memory  Memory           // in place of a Chooser
	State   *State           // whose synopsis Memory is
	Now     func() time.Time // the clock; nil for the real one
	ingest.Selection
	// Output takes the records, a block at a time and without delay. If nil, they are only counted.
	Output io.Writer
	// Report, if set, is told the count so far when the user asks for it.
	Report func(passed uint64) error
}

// Needs names the columns that ingest must fill.
func (f Filter) Needs() batch.Columns {
	if f.Memory != nil {
		return f.Memory.Needs()
	}
	return f.Chooser.Needs()
}

// Filter runs f, and returns how many records it passed.
func (j *Job) Filter(f Filter) (passed uint64, _ Outcome, _ error) {
	var header Header
	var count uint64
	if f.Now == nil {
		f.Now = time.Now
	}
	choosing := []access{sideBySide}
	if f.Memory != nil {
		choosing = slices.Repeat([]access{inOrder}, f.Memory.Parts())
	}
	c := j.start(append(choosing, sideBySide, inOrder), func() (steps []step) {
		var chosen []bool
		var records []batch.Span
		var text []byte
		var scratch []uint32
		for part := range choosing {
			steps = append(steps, func(b *ingest.Block) error {
				if f.State != nil && part == 0 {
					f.State.admit(b, f.Now, &scratch)
				}
				if chosen = batch.Resize(chosen, b.Len); f.Memory != nil {
					f.Memory.ChoosePart(part, &b.Batch, chosen)
				} else {
					f.Chooser.Choose(&b.Batch, chosen)
				}
				return nil
			})
		}
		collect := func(b *ingest.Block) error {
			if records = b.Select(records, chosen, f.Selection); f.Output != nil {
				text = b.AppendRecords(text[:0], records)
			}
			return nil
		}
		write := func(b *ingest.Block) (err error) {
			count += uint64(len(records))
			if f.Output != nil && header.meet(b, j) {
				text = append(bytes.Clone(header.Text), text...)
			}
			if len(text) > 0 {
				_, err = f.Output.Write(text)
			}
			return err
		}
		return append(steps, collect, write)
	})
	h := hooks{mayAbandon: true}
	if f.Report != nil {
		h.report = func() error { return f.Report(count) }
	}
	outcome, err := c.supervise(h)
	if outcome.Stuck {
		return 0, outcome, err
	}
	return count, outcome, err
}

// Map writes what render makes of each batch, in order. render runs on all workers at once.
func (j *Job) Map(render func(dst []byte, b *batch.Batch) []byte, write func([]byte) error) (Outcome, error) {
	return j.start([]access{sideBySide, inOrder}, func() []step {
		var text []byte
		return []step{
			func(b *ingest.Block) error { text = render(text[:0], &b.Batch); return nil },
			func(*ingest.Block) error { return write(text) },
		}
	}).supervise(hooks{mayAbandon: true})
}
