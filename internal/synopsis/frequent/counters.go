// Package frequent finds the keys that occur most.
package frequent

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"streamkit/internal/batch"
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
// Counts are float64, which is exact for whole numbers up to 2^53 and cannot wrap.
type counters struct {
	table
	total float64
	floor float64
}

func (c *counters) Needs() batch.Columns { return batch.Keys }
func (c *counters) Total() float64       { return c.total }
func (c *counters) Floor() float64       { return c.floor }

func (c *counters) item(e *entry) Item { return Item{c.key(e), e.seen, e.seen, e.high()} }

func (c *counters) Lookup(key []byte) Item {
	if e := c.find(key, hashKey(key)); e != nil {
		return c.item(e)
	}
	return Item{Key: key, High: c.floor}
}

func (c *counters) Items() []Item {
	items := make([]Item, len(c.entries))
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

// absorb adds other's counts. A key that one side lacks may have had up to that side's floor
// there (Agarwal et al., "Mergeable summaries", 2012).
func (c *counters) absorb(other *counters) {
	if other.floor > 0 {
		for i := range c.entries {
			if e := &c.entries[i]; other.find(c.key(e), e.hash) == nil {
				e.missed += other.floor
			}
		}
	}
	for i := range other.entries {
		theirs := &other.entries[i]
		if e := c.find(other.key(theirs), theirs.hash); e != nil {
			e.seen += theirs.seen
			e.missed += theirs.missed
		} else {
			c.insert(other.key(theirs), theirs.hash, theirs.seen, theirs.missed+c.floor)
		}
	}
	c.total += other.total
	c.floor += other.floor
}

// keepTop raises the floor until fewer than n keys are above it, and keeps n-1 keys if it can: a
// stream of keys that all differ should not leave nothing to list.
func (c *counters) keepTop(n int, scratch *[]float64) {
	*scratch = batch.Resize(*scratch, len(c.entries))
	for i := range c.entries {
		(*scratch)[i] = c.entries[i].high()
	}
	c.floor = max(c.floor, nthSmallest(*scratch, len(c.entries)-n))
	ties := n - 1
	for _, high := range (*scratch)[len(c.entries)-n:] {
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
func (c *counters) encode(e *wire.Encoder) {
	e.Float64(c.total)
	e.Float64(c.floor)
	sorted := slices.Clone(c.entries)
	slices.SortFunc(sorted, func(a, b entry) int { return bytes.Compare(c.key(&a), c.key(&b)) })
	e.Count(len(sorted))
	for i := range sorted {
		e.Bytes(c.key(&sorted[i]))
		e.ShortFloat(sorted[i].seen)
		e.ShortFloat(sorted[i].missed)
	}
}

func (c *counters) decode(d *wire.Decoder) {
	c.total, c.floor = checkCount(d, d.Float64()), checkCount(d, d.Float64())
	for range d.Count(3) {
		key, seen, missed := d.Bytes(), checkCount(d, d.ShortFloat()), checkCount(d, d.ShortFloat())
		hash := hashKey(key)
		if c.find(key, hash) != nil {
			d.Fail("a key occurs twice")
			return
		}
		c.insert(key, hash, seen, missed)
	}
}

func checkCount(d *wire.Decoder, count float64) float64 {
	if !(count >= 0) || math.IsInf(count, 0) {
		d.Fail("a count is %v", count)
	}
	return count
}

// Decode reads what a Summary's Encode wrote.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	return synopsis.Decoders{"misra-gries": decodeMisraGries, "boyer-moore": decodeBoyerMoore}.Decode(d)
}
