// Package frequent finds the keys that occur most.
package frequent

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// An Item is a key with its count. Low and High always contain the truth.
type Item struct {
	Key              []byte // a view, valid until the summary changes
	Count, Low, High float64
}

// A Summary knows the frequent keys of a stream.
type Summary interface {
	synopsis.Synopsis
	// Total is the sum of all counts.
	Total() float64
	// Items returns the keys that are being counted, by falling count and then by key.
	Items() []Item
	// Lookup bounds the count of any key.
	Lookup(key []byte) Item
	// Floor is the most that a key can have that Items leaves out.
	Floor() float64
}

// counters is the state that the algorithms share. They differ in which keys they drop, and when.
// Counts are float64, which takes fractional weights, is exact for whole numbers up to 2^53, and
// cannot wrap.
type counters struct {
	table
	total float64
	floor float64
	highs []float64 // scratch for keepTop
}

func (c *counters) Needs() batch.Columns { return batch.Keys | batch.Weights }
func (c *counters) Total() float64       { return c.total }
func (c *counters) Floor() float64       { return c.floor }

func (c *counters) item(e *entry) Item {
	seen := e.seen + e.lost
	item := Item{c.key(e), seen, seen, seen + e.missed}
	if item.High >= 1<<53 { // the weights themselves may have been rounded
		item.Low, item.High = item.Low*(1-0x1p-51), item.High*(1+0x1p-51)
	}
	return item
}

// count adds row i of b to the total, and to its key if that has an entry. It returns the row's
// weight if the key has none, and else 0.
func (c *counters) count(b *batch.Batch, i int, hash uint32) (uncounted float64) {
	weight := b.Weight(i)
	c.total += weight
	e := c.find(b.Key(i), hash)
	if e == nil {
		return weight
	}
	e.add(weight)
	return 0
}

func (c *counters) Lookup(key []byte) Item {
	if e := c.find(key, hashKey(key)); e != nil {
		return c.item(e)
	}
	return Item{Key: key, High: c.floor}
}

func (c *counters) Items() []Item {
	items := memory.Grow([]Item(nil), len(c.entries))[:len(c.entries)]
	for i := range c.entries {
		items[i] = c.item(&c.entries[i])
	}
	Sort(items)
	return items
}

// Sort orders items by falling count, and then by key.
func Sort(items []Item) {
	slices.SortFunc(items, func(a, b Item) int {
		if order := cmp.Compare(b.Count, a.Count); order != 0 {
			return order
		}
		return bytes.Compare(a.Key, b.Key)
	})
}

func parameters(algorithm string, counters int, shareOfTotal float64) []synopsis.Parameter {
	return []synopsis.Parameter{{Name: "algo", Value: algorithm}, {Name: "counters", Value: uint64(counters)}, {Name: "error", Value: shareOfTotal}}
}

// absorb adds other's counts. A key that one side lacks may have had up to that side's floor
// there (Agarwal et al., "Mergeable summaries", 2012).
func (c *counters) absorb(other *counters) {
	ours := len(c.entries)
	for i := range other.entries {
		theirs := &other.entries[i]
		if e := c.find(other.key(theirs), theirs.hash); e != nil {
			e.add(theirs.seen)
			e.lost += theirs.lost
			e.missed += theirs.missed - other.floor
		} else {
			c.insert(other.key(theirs), theirs.hash, theirs.seen+theirs.lost, theirs.missed+c.floor)
		}
	}
	for i := range c.entries[:ours] {
		c.entries[i].missed = max(0, c.entries[i].missed+other.floor)
	}
	c.total += other.total
	c.floor += other.floor
}

// shrink serves window.Shrinker. A window has a hundred slices, so each gives up the keys that its
// error allows it to, down to a tenth of 1/error. That is little beside the doubt at the window's edge.
func (c *counters) shrink(shareOfTotal float64) {
	keep, above := int(0.1/shareOfTotal)+1, 0
	for i := range c.entries {
		above += batch.OneIf(c.entries[i].high() > shareOfTotal*c.total)
	}
	if keep = max(keep, above); len(c.entries) > keep {
		c.keepTop(keep + 1)
	}
	if c.garbage > 0 {
		c.pack()
	}
	c.table, c.highs = table{entries: slices.Clone(c.entries), arena: slices.Clone(c.arena)}, nil
}

// keepTop raises the floor until fewer than n keys are above it, and keeps n-1 keys if it can: a
// stream of keys that all differ should not leave nothing to list.
func (c *counters) keepTop(n int) {
	c.highs = batch.Resize(c.highs, len(c.entries))
	for i := range c.entries {
		c.highs[i] = c.entries[i].high()
	}
	c.floor = max(c.floor, nthSmallest(c.highs, len(c.entries)-n))
	ties := n - 1
	for _, high := range c.highs[len(c.entries)-n:] {
		if high > c.floor {
			ties--
		}
	}
	c.keepAbove(c.floor, ties)
}

// nthSmallest is Hoare's selection. It counts from 0, and reorders values.
func nthSmallest(values []float64, n int) float64 {
	random := uint64(len(values))
	for low, high := 0, len(values)-1; low < high; {
		random = random*6364136223846793005 + 1
		pivot := values[low+int(random>>33)%(high-low+1)]
		i, j := low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < n {
			low = i
		}
		if n < i {
			high = j
		}
	}
	return values[n]
}

// encode writes the entries in the order of their keys, so that equal states give equal bytes.
func (c *counters) encode(e *wire.Encoder, algorithm string, capacity int) {
	e.String(algorithm)
	e.Count(capacity)
	e.Float64(c.total)
	e.Float64(c.floor)
	sorted := slices.Clone(c.entries)
	slices.SortFunc(sorted, func(a, b entry) int { return bytes.Compare(c.key(&a), c.key(&b)) })
	e.Count(len(sorted))
	for i := range sorted {
		e.Bytes(c.key(&sorted[i]))
		e.ShortFloat(sorted[i].seen + sorted[i].lost)
		e.ShortFloat(sorted[i].missed)
	}
}

func (c *counters) decode(d *wire.Decoder) (capacity int) {
	if capacity = int(min(d.Uvarint(), maxCapacity+1)); capacity < 2 || capacity > maxCapacity {
		d.Fail("there are %d counters", capacity)
	}
	c.total, c.floor = checkCount(d, d.Float64()), checkCount(d, d.Float64())
	for range d.Count(3) {
		key, seen, missed := d.Bytes(), checkCount(d, d.ShortFloat()), checkCount(d, d.ShortFloat())
		hash := hashKey(key)
		if c.find(key, hash) != nil {
			d.Fail("a key occurs twice")
			break
		}
		c.insert(key, hash, seen, missed)
	}
	return capacity
}

func checkCount(d *wire.Decoder, count float64) float64 {
	if !(count >= 0) || math.IsInf(count, 0) {
		d.Fail("a count is %v", count)
	}
	return count
}

// Decode reads what a Summary's Encode wrote.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	return synopsis.Decoders{
		"misra-gries": decodeMisraGries, "space-saving": decodeSpaceSaving, "lossy": decodeLossy,
		"count-min": decodeCountMin, "boyer-moore": decodeBoyerMoore,
	}.Decode(d)
}
