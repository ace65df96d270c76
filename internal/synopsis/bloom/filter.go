// Package bloom tests keys for membership, with false positives and without false negatives.
package bloom

import (
	"encoding/binary"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// A Filter is a set of keys that may claim some others too.
type Filter interface {
	synopsis.Synopsis
	// Choose sets chosen[i] if the key of row i may be in the set. It is safe for concurrent use.
	Choose(b *batch.Batch, chosen []bool)
	// Plan is what the filter was made for. That of a scalable filter has its first stage's shape.
	Plan() Plan
	// Bytes is the size of its tables.
	Bytes() uint64
	// Rate is the false-positive rate that the bits now set give.
	Rate() float64
}

// A Remover is a filter that can forget.
type Remover interface {
	// Remove undoes one Add of each key that tests present, and returns how many did.
	Remove(b *batch.Batch) int
}

// New returns an empty filter, or a *memory.ShortageError.
func New(plan Plan) (Filter, error) {
	if err := memory.Check(float64(plan.Bytes())); err != nil {
		return nil, err
	}
	switch plan.Algorithm {
	case Classic:
		return &classic{newTable(plan)}, nil
	case Counting:
		return &counting{newTable(plan)}, nil
	case Scalable:
		return newScalable(plan), nil
	}
	return &blocked{newTable(plan)}, nil
}

// A table is what the filters of fixed size share.
type table struct {
	plan  Plan
	bytes []byte
}

func newTable(plan Plan) table { return table{plan, memory.Table[byte](int(plan.Bytes()))} }

func (t *table) Needs() batch.Columns { return batch.WideHashes }
func (t *table) Plan() Plan           { return t.plan }
func (t *table) Bytes() uint64        { return uint64(len(t.bytes)) }

func (t *table) Encode(e *wire.Encoder) {
	t.plan.encode(e)
	e.Raw(t.bytes)
}

// unite sets the bits that other has set.
func (t *table) unite(other *table) error {
	if err := t.plan.merge(other.plan); err != nil {
		return err
	}
	for at := 0; at < len(t.bytes); at += 8 {
		binary.LittleEndian.PutUint64(t.bytes[at:], binary.LittleEndian.Uint64(t.bytes[at:])|binary.LittleEndian.Uint64(other.bytes[at:]))
	}
	return nil
}

func fill(chosen []bool, value bool) {
	for i := range chosen {
		chosen[i] = value
	}
}
