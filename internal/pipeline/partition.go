package pipeline

import (
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/ingest"
	"streamkit/internal/keyhash"
	"streamkit/internal/synopsis/window"
)

// rows are those of a block, with what divides them among cells.
type rows struct {
	batch.Batch
	groups []batch.Span
	times  []int64
}

func rowsOf(b *ingest.Block, from, to int) rows {
	r := rows{Batch: b.Slice(from, to)}
	if len(b.Groups) > 0 {
		r.groups = b.Groups[from:to]
	}
	if len(b.Times) > 0 {
		r.times = b.Times[from:to]
	}
	return r
}

// A partition sorts rows by their cells, so that each synopsis gets one batch and the state's map is
// consulted once for each cell. It keeps its memory from one use to the next.
type partition struct {
	sorted batch.Batch
	runs   []run

	hashes       []uint64
	slots        []int32 // index in runs + 1
	runOf, order []uint32
	label        []byte
	part         batch.Batch
}

// A run is the rows of one cell.
type run struct {
	period int64
	group  batch.Span
	hash   uint64
	end    uint32 // in sorted
}

// sort divides the listed rows, or all if listed is nil. Each run keeps the order of the input.
func (p *partition) sort(scope Scope, r *rows, listed []uint32) {
	n := r.Len
	if listed != nil {
		n = len(listed)
	}
	rowAt := func(i int) uint32 {
		if listed != nil {
			return listed[i]
		}
		return uint32(i)
	}
	p.hashes, p.runOf, p.order = batch.Resize(p.hashes, r.Len), batch.Resize(p.runOf, n), batch.Resize(p.order, n)
	p.slots, p.runs = batch.Resize(p.slots, 1<<bits.Len(uint(2*n))), p.runs[:0]
	clear(p.slots)
	keyhash.XXH3(p.hashes, r.Data, r.groups, keyhash.RunSeed)

	var cell run
	previous, mask := int64(window.Never), uint64(len(p.slots)-1)
	for i := range n {
		row := rowAt(i)
		if cell.hash = 0; scope.Grouped {
			cell.group, cell.hash = r.groups[row], p.hashes[row]
		}
		if scope.Per > 0 {
			if r.times[row] != previous {
				previous, cell.period = r.times[row], scope.periods().Start(r.times[row])
			}
			cell.hash ^= keyhash.Place(uint64(cell.period))
		}
		at := cell.hash & mask
		for p.slots[at] != 0 && !p.runs[p.slots[at]-1].is(&cell, r.Data) {
			at = (at + 1) & mask
		}
		if p.slots[at] == 0 {
			p.runs = append(p.runs, cell)
			p.slots[at] = int32(len(p.runs))
		}
		p.runOf[i] = uint32(p.slots[at] - 1)
		p.runs[p.runOf[i]].end++
	}

	// A counting sort: each end goes from the run's size, to its start, to its end.
	start := uint32(0)
	for i := range p.runs {
		p.runs[i].end, start = start, start+p.runs[i].end
	}
	for i, index := range p.runOf {
		p.order[p.runs[index].end] = rowAt(i)
		p.runs[index].end++
	}
	p.sorted.Gather(&r.Batch, p.order)
}

func (r *run) is(other *run, data []byte) bool {
	return r.hash == other.hash && r.period == other.period &&
		string(data[r.group.Start:r.group.End]) == string(data[other.group.Start:other.group.End])
}

// addTo adds each run to its cell.
func (p *partition) addTo(s *State) (err error) {
	start := 0
	for _, r := range p.runs {
		p.part, start = p.sorted.Slice(start, int(r.end)), int(r.end)
		if !s.IsDivided() {
			s.whole.Add(&p.part)
			s.Records += uint64(p.part.Len)
			continue
		}
		if p.label = p.label[:0]; s.Per > 0 {
			p.label = appendPeriod(p.label, r.period)
		}
		p.label = append(p.label, p.sorted.Data[r.group.Start:r.group.End]...)
		c := s.cells[string(p.label)]
		if c == nil && s.second {
			continue
		}
		if c == nil {
			if c, err = s.newCell(string(p.label)); err != nil {
				return err
			}
		}
		if c.synopsis.Add(&p.part); len(p.part.Clocks) > 0 {
			c.last = max(c.last, p.part.Clocks[p.part.Len-1])
		}
		c.records += uint64(p.part.Len)
		s.Records += uint64(p.part.Len)
	}
	return nil
}
