// Package batch is what ingest hands to a synopsis: many rows at once, stored by column.
package batch

import (
	"streamkit/internal/memory"
	"streamkit/internal/number"
)

// A Span is the bytes Data[Start:End] of a batch. Offsets are a third the size of a slice, and the
// garbage collector has no need to look at them.
type Span struct{ Start, End uint32 }

// Len is the number of bytes in s.
func (s Span) Len() int { return int(s.End - s.Start) }

// Columns is a set of a batch's columns.
type Columns uint16

// The columns, named as the fields of Batch that hold them.
const (
	Records Columns = 1 << iota
	Keys
	Hashes
	WideHashes
	Weights
	Amounts
	Numbers
	Positions
	Clocks
)

// Has reports whether c includes any of others.
func (c Columns) Has(others Columns) bool { return c&others != 0 }

// A WideHash is a 128-bit hash.
type WideHash struct{ Lo, Hi uint64 }

// A Batch is Len rows in input order. Each column that was asked for has Len entries, and the
// others are empty; so are Weights and Amounts if every row counts as 1.
// The memory is reused for the next batch: copy what must be kept.
type Batch struct {
	Len  int
	Data []byte

	Records    []Span          // the record without its ending, which follows it in Data
	Keys       []Span          // the decoded key
	Hashes     []uint64        // of the key
	WideHashes []WideHash      // of the key
	Weights    []float64       // what the row counts for; not negative
	Amounts    []uint64        // a whole number that the row adds, such as a bit
	Numbers    []number.Number // the key as a number
	Positions  []uint64        // the record's number in the whole input, whatever the thread count
	Clocks     []int64         // what a window is measured in, records or nanoseconds; never decreasing
}

// Key returns the key of row i, as a view into Data.
func (b *Batch) Key(i int) []byte { return b.Data[b.Keys[i].Start:b.Keys[i].End] }

// Weight returns what row i counts for.
func (b *Batch) Weight(i int) float64 {
	if len(b.Weights) == 0 {
		return 1
	}
	return b.Weights[i]
}

// Record returns the record of row i as it was read, ending included, as a view into Data.
func (b *Batch) Record(i int) []byte { return b.Data[b.Records[i].Start:b.After(b.Records[i])] }

// After returns the offset just past the LF, CRLF or NUL that ends record.
func (b *Batch) After(record Span) uint32 {
	if b.Data[record.End] == '\r' {
		return record.End + 2
	}
	return record.End + 1
}

// Resize returns column with length n and unspecified contents, reusing its memory if it can.
func Resize[T any](column []T, n int) []T {
	if n <= cap(column) {
		return column[:n]
	}
	// Workers' columns of a few bytes would share a cache line, and fight over it.
	return memory.Grow([]T(nil), max(n+n/4, 2*memory.Line))[:n]
}

// OneIf is 1 or 0, without a branch. Loops that keep some rows of many advance by it, since the
// branch would be mispredicted.
func OneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
