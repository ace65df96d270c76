package batch

import (
	"streamkit/internal/memory"
)

// Slice returns rows from up to to, sharing b's memory.
func (b *Batch) Slice(from, to int) Batch {
	return Batch{
		Len: to - from, Data: b.Data,
		Records: slice(b.Records, from, to), Keys: slice(b.Keys, from, to),
		Hashes: slice(b.Hashes, from, to), WideHashes: slice(b.WideHashes, from, to),
		Weights: slice(b.Weights, from, to), Amounts: slice(b.Amounts, from, to), Numbers: slice(b.Numbers, from, to),
		Positions: slice(b.Positions, from, to), Clocks: slice(b.Clocks, from, to),
	}
}

func slice[T any](column []T, from, to int) []T {
	if len(column) == 0 {
		return nil
	}
	return column[from:to:to]
}

// Gather makes b the listed rows of from, in that order. The two then share Data.
func (b *Batch) Gather(from *Batch, rows []uint32) {
	*b = Batch{
		Len: len(rows), Data: from.Data,
		Records: gather(b.Records, from.Records, rows), Keys: gather(b.Keys, from.Keys, rows),
		Hashes: gather(b.Hashes, from.Hashes, rows), WideHashes: gather(b.WideHashes, from.WideHashes, rows),
		Weights: gather(b.Weights, from.Weights, rows), Amounts: gather(b.Amounts, from.Amounts, rows),
		Numbers:   gather(b.Numbers, from.Numbers, rows),
		Positions: gather(b.Positions, from.Positions, rows), Clocks: gather(b.Clocks, from.Clocks, rows),
	}
}

func gather[T any](dst, column []T, rows []uint32) []T {
	if len(column) == 0 {
		return dst[:0]
	}
	dst = Resize(dst, len(rows))
	for i, row := range rows {
		dst[i] = column[row]
	}
	return dst
}

// Keepable is the columns that Keep can copy.
const Keepable = Keys | Hashes | WideHashes | Weights | Numbers | Clocks

// Keep appends a copy of some columns of from, so that b shares no memory with it.
func (b *Batch) Keep(from *Batch, columns Columns) {
	if columns.Has(Keys) {
		for i := range from.Keys {
			start := len(b.Data)
			b.Data = keep(b.Data, from.Key(i), true)
			b.Keys = append(b.Keys, Span{uint32(start), uint32(len(b.Data))})
		}
	}
	if columns.Has(Weights) && len(b.Weights)+len(from.Weights) > 0 {
		for len(b.Weights) < b.Len {
			b.Weights = append(b.Weights, 1)
		}
		for i := range from.Len {
			b.Weights = append(b.Weights, from.Weight(i))
		}
	}
	b.Hashes = keep(b.Hashes, from.Hashes, columns.Has(Hashes))
	b.WideHashes = keep(b.WideHashes, from.WideHashes, columns.Has(WideHashes))
	b.Numbers = keep(b.Numbers, from.Numbers, columns.Has(Numbers))
	b.Clocks = keep(b.Clocks, from.Clocks, columns.Has(Clocks))
	b.Len += from.Len
}

func keep[T any](dst, column []T, wanted bool) []T {
	if !wanted {
		return dst
	}
	return append(memory.Grow(dst, len(column)), column...)
}

// DropFirst removes the first n rows of a batch that Keep has filled.
func (b *Batch) DropFirst(n int) {
	rest := b.Slice(n, b.Len)
	*b = Batch{Data: b.Data[:0], Keys: b.Keys[:0], Hashes: b.Hashes[:0], WideHashes: b.WideHashes[:0],
		Weights: b.Weights[:0], Numbers: b.Numbers[:0], Clocks: b.Clocks[:0]}
	b.Keep(&rest, Keepable) // each row moves down, over rows that have been read
}
