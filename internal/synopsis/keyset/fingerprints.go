package keyset

import (
	"math"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/window"
	"streamkit/internal/wire"
)

// Fingerprints is Recent in fixed memory. A Bloom filter cannot forget by age unless each of its bits
// becomes a clock, which costs more than the exact set. So this keeps 32 bits of each key's hash and
// a coarse clock, in either of two cache lines. When both are full, the oldest key gives way: too
// little memory lets repeats through, and never drops more new keys.
type Fingerprints struct {
	length int64
	now    int64
	slots  []uint64 // fingerprint<<32 | tick; 0 is free
	// Overflowed says that a key has had to give way while it was in the window.
	Overflowed bool
}

const (
	// FingerprintRate is the most that a new key is taken for a repeat.
	FingerprintRate = 2.0 * slotsPerLine / (1 << 32)
	// FingerprintBytes is the memory for each key of the window, at which lines hardly ever fill.
	FingerprintBytes = 16

	slotsPerLine   = 8
	ticksPerWindow = 256 // so a key is remembered for at most 1% longer than asked
)

// NewFingerprints returns an empty memory of about so many bytes.
func NewFingerprints(length int64, bytes uint64) *Fingerprints {
	return &Fingerprints{length: length, now: window.Never, slots: memory.Table[uint64](int(max(1, bytes/memory.Line)) * slotsPerLine)}
}

// Needs implements synopsis.Synopsis.
func (f *Fingerprints) Needs() batch.Columns { return batch.WideHashes | batch.Clocks }

// Empty implements synopsis.Synopsis.
func (f *Fingerprints) Empty() synopsis.Synopsis {
	return NewFingerprints(f.length, 8*uint64(len(f.slots)))
}

// Advance implements window.Synopsis.
func (f *Fingerprints) Advance(now int64) { f.now = max(f.now, now) }

// ticks returns the tick of now, and the most ticks ago that a row of the window can be.
func (f *Fingerprints) ticks() (now, oldest uint32) {
	width := uint64(max(1, f.length/ticksPerWindow))
	now = uint32(uint64(f.now-window.Never) / width)
	return now, now - uint32(uint64(f.now-f.length+1-window.Never)/width)
}

// Parts is 1: the memory takes one worker at a time.
func (f *Fingerprints) Parts() int { return 1 }

// ChoosePart adds the rows' keys, and sets chosen[i] for each that is new to the window.
func (f *Fingerprints) ChoosePart(_ int, b *batch.Batch, chosen []bool) {
	for i, h := range b.WideHashes {
		f.Advance(b.Clocks[i])
		now, _ := f.ticks()
		line, _ := bits.Mul64(h.Lo, uint64(len(f.slots)/slotsPerLine))
		chosen[i] = f.put(line, max(1, h.Hi>>32)<<32|uint64(now))
	}
}

// put reports whether the entry's fingerprint is new. Its other line follows from its fingerprint and
// either line, so that Merge can move it.
func (f *Fingerprints) put(line, entry uint64) (isNew bool) {
	now, oldest := f.ticks()
	age := func(slot uint64) uint32 {
		if slot == 0 {
			return math.MaxUint32
		}
		return now - uint32(slot)
	}
	lines := uint64(len(f.slots) / slotsPerLine)
	sum, _ := bits.Mul64(keyhash.Mix(entry>>32), lines)
	var best *uint64
	bestRoom := -1
	for _, line := range [2]uint64{line, (sum + lines - line) % lines} {
		slots, room := f.slots[line*slotsPerLine:][:slotsPerLine], 0
		stalest := &slots[0]
		for i, slot := range slots {
			if slot>>32 == entry>>32 {
				if age(entry) < age(slot) {
					slots[i] = entry
				}
				return age(slot) > oldest
			}
			if room += batch.OneIf(age(slot) > oldest); age(slot) > age(*stalest) {
				stalest = &slots[i]
			}
		}
		if room > bestRoom || room == bestRoom && age(*stalest) > age(*best) {
			best, bestRoom = stalest, room
		}
	}
	*best, f.Overflowed = entry, f.Overflowed || bestRoom == 0
	return true
}

// Add implements synopsis.Synopsis.
func (f *Fingerprints) Add(b *batch.Batch) { f.ChoosePart(0, b, make([]bool, b.Len)) }

// Merge implements synopsis.Synopsis, for streams on one clock.
func (f *Fingerprints) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(f, other)
	if err != nil {
		return err
	}
	if len(f.slots) != len(o.slots) {
		return &synopsis.MismatchError{What: "bytes of memory", Ours: 8 * len(f.slots), Theirs: 8 * len(o.slots)}
	}
	f.Advance(o.now)
	now, oldest := f.ticks()
	for i, entry := range o.slots {
		if entry != 0 && now-uint32(entry) <= oldest {
			f.put(uint64(i/slotsPerLine), entry)
		}
	}
	return nil
}

// Parameters implements synopsis.Synopsis.
func (f *Fingerprints) Parameters() []synopsis.Parameter {
	return []synopsis.Parameter{
		{Name: "algo", Value: "bloom"},
		{Name: "capacity", Value: 8 * uint64(len(f.slots)) / FingerprintBytes},
		{Name: "bits", Value: 64 * uint64(len(f.slots))},
		{Name: "fp_rate", Value: FingerprintRate},
	}
}

// Encode implements synopsis.Synopsis.
func (f *Fingerprints) Encode(e *wire.Encoder) {
	e.String("fingerprints")
	e.Varint(f.length)
	e.Varint(f.now)
	e.Count(len(f.slots) / slotsPerLine)
	e.Grow(8 * len(f.slots))
	for _, slot := range f.slots {
		e.Uint64(slot)
	}
}

func decodeFingerprints(d *wire.Decoder) (synopsis.Synopsis, error) {
	length, now := d.Varint(), d.Varint()
	f := NewFingerprints(length, uint64(d.Count(memory.Line))*memory.Line)
	f.now = now
	for i := range f.slots {
		f.slots[i] = d.Uint64()
	}
	return f, d.Err()
}
