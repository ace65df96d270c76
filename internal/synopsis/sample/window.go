package sample

import (
	"cmp"
	"container/heap"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/window"
	"streamkit/internal/wire"
)

// A Window is a reservoir of the recent part of a stream. A record can never be chosen once size newer
// ones have lower priorities, which leaves about size × ln(window / size) to keep (Babcock, Datar and
// Motwani, 2002).
type Window struct {
	rule   *Reservoir // that stays empty, and gives the priorities
	length int64
	now    int64
	kept   []timed // in order
	pruned int
}

type timed struct {
	Kept
	clock int64
}

// NewWindow returns a window that samples as the empty reservoir would.
func NewWindow(empty *Reservoir, length int64) *Window {
	return &Window{rule: empty, length: length, now: window.Never}
}

// Needs implements synopsis.Synopsis.
func (w *Window) Needs() batch.Columns { return w.rule.Needs() | batch.Clocks }

// Empty implements synopsis.Synopsis.
func (w *Window) Empty() synopsis.Synopsis { return NewWindow(w.rule, w.length) }

// Parameters implements synopsis.Synopsis.
func (w *Window) Parameters() []synopsis.Parameter { return w.rule.Parameters() }

// Advance implements window.Synopsis.
func (w *Window) Advance(now int64) { w.now = max(w.now, now) }

// Add implements synopsis.Synopsis.
func (w *Window) Add(b *batch.Batch) {
	if b.Len == 0 {
		return
	}
	w.Advance(b.Clocks[b.Len-1])
	first := len(w.kept)
	for i, priority := range w.rule.candidates(b) {
		w.kept = memory.Append(w.kept, timed{Kept{b.Positions[i], b.Record(i), priority}, b.Clocks[i]})
	}
	if b.Len > 2*w.rule.size { // most of the batch is beaten within it, and need not be copied
		w.prune(first)
	}
	for i := first; i < len(w.kept); i++ {
		w.kept[i].Record = slices.Clone(w.kept[i].Record)
	}
	w.pruneIfLarge()
}

func (w *Window) pruneIfLarge() {
	if len(w.kept) >= 2*max(w.rule.size, w.pruned) {
		w.prune(0)
		w.pruned = len(w.kept)
	}
}

// prune drops the records from first on that have left the window, or are beaten.
func (w *Window) prune(first int) {
	var lowest maxHeap // priorities of the newer records
	var has map[uint64]bool
	if w.rule.method == Keyed {
		has = make(map[uint64]bool)
	}
	at := len(w.kept)
	for i := len(w.kept) - 1; i >= first && w.kept[i].clock > w.now-w.length; i-- {
		priority := w.kept[i].priority
		if len(lowest) == w.rule.size && priority > lowest[0] {
			continue
		}
		if !has[priority] {
			if len(lowest) == w.rule.size {
				delete(has, heap.Pop(&lowest).(uint64))
			}
			if heap.Push(&lowest, priority); has != nil {
				has[priority] = true
			}
		}
		at--
		w.kept[at] = w.kept[i]
	}
	w.kept = slices.Delete(w.kept, first, at)
}

type maxHeap []uint64

func (h maxHeap) Len() int           { return len(h) }
func (h maxHeap) Less(i, j int) bool { return h[i] > h[j] }
func (h maxHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *maxHeap) Push(x any)        { *h = append(*h, x.(uint64)) }

func (h *maxHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// Sample implements Sampler.
func (w *Window) Sample() []Kept {
	current := w.rule.Empty().(*Reservoir)
	for _, k := range w.kept {
		if k.clock > w.now-w.length {
			current.kept = append(current.kept, k.Kept)
		}
	}
	return current.Sample()
}

// Shift implements synopsis.Positioned.
func (w *Window) Shift(by uint64) {
	for i := range w.kept {
		w.kept[i].Position += by
	}
}

// Merge implements synopsis.Synopsis, for streams on one clock.
func (w *Window) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(w, other)
	if err != nil {
		return err
	}
	if w.length != o.length {
		return &synopsis.MismatchError{What: "window", Ours: w.length, Theirs: o.length}
	}
	rule := w.rule.Empty().(*Reservoir) // others may share the old one
	if err := rule.Merge(o.rule); err != nil {
		return err
	}
	w.rule, w.now = rule, max(w.now, o.now)
	for _, k := range o.kept {
		k.Record = slices.Clone(k.Record)
		w.kept = append(w.kept, k)
	}
	slices.SortStableFunc(w.kept, func(a, b timed) int { return cmp.Compare(a.clock, b.clock) })
	w.pruneIfLarge()
	return nil
}

// Encode implements synopsis.Synopsis.
func (w *Window) Encode(e *wire.Encoder) {
	w.prune(0)
	w.rule.Encode(e)
	e.Varint(w.length)
	e.Varint(w.now)
	e.Count(len(w.kept))
	for _, k := range w.kept {
		k.encode(e)
		e.Varint(w.now - k.clock)
	}
}

// DecodeWindow reads what Window.Encode wrote.
func DecodeWindow(d *wire.Decoder) (synopsis.Synopsis, error) {
	rule, err := Decode(d)
	if err != nil {
		return nil, err
	}
	w := &Window{rule: rule.Empty().(*Reservoir), length: d.Varint(), now: d.Varint(), kept: make([]timed, d.Count(11))}
	for i := range w.kept {
		w.kept[i] = timed{decodeKept(d), w.now - d.Varint()}
	}
	return w, d.Err()
}
