package ingest

import (
	"streamkit/internal/batch"
	"streamkit/internal/memory"
)

// A Selection says which records a filter passes on, given its verdict on each row.
type Selection struct {
	Invert   bool // pass the records that the filter does not choose
	Unusable bool // the filter chooses unusable records
}

// Select appends to passed the records that the selection passes on, in order. chosen has the
// verdict on each row.
func (b *Block) Select(passed []batch.Span, chosen []bool, s Selection) []batch.Span {
	passed = batch.Resize(passed, len(b.records))
	n := 0
	if len(b.origins) == 0 && b.Len == len(b.records) {
		for i, record := range b.records {
			passed[n] = record
			n += batch.OneIf(chosen[i] != s.Invert)
		}
		return passed[:n]
	}
	origins, unusable := b.origins, b.unusable
	for i, record := range b.records {
		var hasRow, isUnusable, isChosen bool
		for ; len(origins) > 0 && int(origins[0]) == i; origins, chosen = origins[1:], chosen[1:] {
			hasRow, isChosen = true, isChosen || chosen[0]
		}
		for ; len(unusable) > 0 && int(unusable[0]) == i; unusable = unusable[1:] {
			isUnusable = true
		}
		if hasRow && isChosen != s.Invert || !hasRow && isUnusable && s.Unusable != s.Invert {
			passed[n] = record
			n++
		}
	}
	return passed[:n]
}

// AppendRecords appends records of the block to dst as they were read, endings included.
func (b *Block) AppendRecords(dst []byte, records []batch.Span) []byte {
	const short = 32 // so many bytes are copied in two instructions, whether or not all are wanted
	if len(records) == 0 {
		return dst
	}
	n, data := len(dst), b.Data
	dst = memory.Grow(dst, int(records[len(records)-1].End-records[0].Start)+2+short)
	dst = dst[:cap(dst)]
	for _, record := range records {
		length := int(b.After(record) - record.Start)
		if length <= short {
			*(*[short]byte)(dst[n:]) = [short]byte(data[record.Start:][:short]) // Data has slack
		} else {
			copy(dst[n:], data[record.Start:][:length])
		}
		n += length
	}
	return dst[:n]
}
