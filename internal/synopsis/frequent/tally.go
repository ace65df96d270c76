package frequent

import (
	"streamkit/internal/batch"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// A Tally counts chosen keys exactly, in a second pass over the input.
type Tally struct {
	counters
	firstPass Summary
}

// NewTally returns a tally, at zero, of the keys that a first pass found. It inherits that pass's
// floor, which still bounds every other key.
func NewTally(firstPass Summary) *Tally {
	t := &Tally{counters{floor: firstPass.Floor()}, firstPass}
	items := firstPass.Items()
	if window, ok := firstPass.(between); ok { // a burst just before it may have crowded out its keys
		items = append(items, window.inner.Items()...)
	}
	for _, item := range items {
		if hash := hashKey(item.Key); t.find(item.Key, hash) == nil {
			t.insert(item.Key, hash, 0, 0)
		}
	}
	return t
}

// Floor implements Summary.
func (t *Tally) Floor() float64 {
	others := t.total
	for i := range t.entries {
		others -= t.entries[i].seen
	}
	return min(t.floor, max(0, others))
}

// Empty implements synopsis.Synopsis.
func (t *Tally) Empty() synopsis.Synopsis { return NewTally(t.firstPass) }

// Add implements synopsis.Synopsis.
func (t *Tally) Add(b *batch.Batch) {
	for i, hash := range hashed(b) {
		t.count(b, i, hash)
	}
}

// Merge implements synopsis.Synopsis, for tallies of the same keys.
func (t *Tally) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(t, other)
	if err == nil {
		for i := range t.entries {
			t.entries[i].add(o.entries[i].seen + o.entries[i].lost)
		}
		t.total += o.total
	}
	return err
}

// Parameters implements synopsis.Synopsis.
func (t *Tally) Parameters() []synopsis.Parameter { return t.firstPass.Parameters() }

// Encode writes the first pass, since a tally could not go on to count new keys.
func (t *Tally) Encode(e *wire.Encoder) { t.firstPass.Encode(e) }
