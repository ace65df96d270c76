package keyset

import (
	"maps"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/window"
	"streamkit/internal/wire"
)

// Recent tells keys that have not occurred within a window from those that have. It holds the keys of
// the window, and up to as many that have left it.
type Recent struct {
	length int64
	now    int64
	last   map[batch.WideHash]int64 // clocks
	swept  int                      // how many the last sweep left
}

// NewRecent returns a memory of no keys.
func NewRecent(length int64) *Recent {
	return &Recent{length: length, now: window.Never, last: make(map[batch.WideHash]int64)}
}

// Needs implements synopsis.Synopsis.
func (r *Recent) Needs() batch.Columns { return batch.WideHashes | batch.Clocks }

// Empty implements synopsis.Synopsis.
func (r *Recent) Empty() synopsis.Synopsis { return NewRecent(r.length) }

// Advance implements window.Synopsis.
func (r *Recent) Advance(now int64) { r.now = max(r.now, now) }

// Parts is 1: the memory takes one worker at a time.
func (r *Recent) Parts() int { return 1 }

// ChoosePart adds the rows' keys, and sets chosen[i] for each that is new to the window.
func (r *Recent) ChoosePart(_ int, b *batch.Batch, chosen []bool) {
	for i, h := range b.WideHashes {
		r.Advance(b.Clocks[i])
		last, known := r.last[h]
		chosen[i], r.last[h] = !known || last <= r.now-r.length, r.now
		if len(r.last) > 2*r.swept+1000 {
			r.sweep()
		}
	}
}

func (r *Recent) sweep() {
	maps.DeleteFunc(r.last, func(_ batch.WideHash, last int64) bool { return last <= r.now-r.length })
	r.swept = len(r.last)
	memory.Need(128 * float64(r.swept)) // a map cannot be asked to grow safely
}

// Add implements synopsis.Synopsis.
func (r *Recent) Add(b *batch.Batch) { r.ChoosePart(0, b, make([]bool, b.Len)) }

// Merge implements synopsis.Synopsis, for streams on one clock.
func (r *Recent) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(r, other)
	if err != nil {
		return err
	}
	r.Advance(o.now)
	for h, theirs := range o.last {
		if ours, known := r.last[h]; !known || ours < theirs {
			r.last[h] = theirs
		}
	}
	r.sweep()
	return nil
}

// Parameters implements synopsis.Synopsis.
func (r *Recent) Parameters() []synopsis.Parameter { return parameters(uint64(len(r.last))) }

// Encode implements synopsis.Synopsis.
func (r *Recent) Encode(e *wire.Encoder) {
	r.sweep()
	e.String("exact")
	e.Varint(r.length)
	e.Varint(r.now)
	e.Count(len(r.last))
	for _, h := range slices.SortedFunc(maps.Keys(r.last), compare) {
		e.Uint64(h.Lo)
		e.Uint64(h.Hi)
		e.Varint(r.now - r.last[h])
	}
}

// DecodeWindow reads what the Encode of a Recent or of Fingerprints wrote.
func DecodeWindow(d *wire.Decoder) (synopsis.Synopsis, error) {
	return synopsis.Decoders{"exact": decodeRecent, "fingerprints": decodeFingerprints}.Decode(d)
}

func decodeRecent(d *wire.Decoder) (synopsis.Synopsis, error) {
	r := NewRecent(d.Varint())
	r.now = d.Varint()
	for range d.Count(17) {
		h := batch.WideHash{Lo: d.Uint64(), Hi: d.Uint64()}
		r.last[h] = r.now - d.Varint()
	}
	return r, d.Err()
}
