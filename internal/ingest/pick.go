package ingest

import (
	"bytes"
	"iter"
	"strings"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/scan"
)

// splitRecord makes a row's record the one in hand. If it is malformed, it has no fields.
func (b *Block) splitRecord(row, limit int) {
	b.forgetFields()
	if l := b.source.layout; l.splits {
		if flaw := l.splitter.split(b, b.records[b.Origin(row)], limit); flaw != usable {
			b.reject(row, flaw, keyColumn)
			b.forgetFields()
		}
	}
}

func (b *Block) addField(field batch.Span) { b.fields = memory.Append(b.fields, field) }

func (b *Block) forgetFields() {
	b.fields = b.fields[:0]
	for i := range b.named {
		b.named[i] = scan.Missing
	}
}

// field returns the first field of a term, in the record in hand.
func (b *Block) field(t term, record batch.Span) batch.Span {
	switch n := t.first; {
	case t.name != "":
		return b.named[n]
	case n == 0:
		return record
	case n > len(b.fields) || -n > len(b.fields):
		return scan.Missing
	case n < 0:
		return b.fields[len(b.fields)+n]
	default:
		return b.fields[n-1]
	}
}

// listed yields the fields of the record in hand. A range takes as many as there are, as in cut, but
// every term yields one, if only Missing.
func (b *Block) listed(terms []term, record batch.Span) iter.Seq[batch.Span] {
	return func(yield func(batch.Span) bool) {
		for _, t := range terms {
			for more := true; more; more = t.first <= min(t.last, len(b.fields)) {
				if !yield(b.field(t, record)) {
					return
				}
				t.first++
			}
		}
	}
}

// pick returns the listed fields of the record in hand, joined by tabs. If any is missing, so is the
// result, and if all are empty, it is empty.
func (b *Block) pick(terms []term, record batch.Span, trim bool) batch.Span {
	if len(terms) == 1 && terms[0].first == terms[0].last {
		return b.field(terms[0], record)
	}
	return b.join(terms, record, trim)
}

// join must not let a tab inside a field pass for one between fields. A key that has such a tab is
// written again with \t and \\ for its tabs and backslashes, and marked as escaped by a tab at its end.
func (b *Block) join(terms []term, record batch.Span, trim bool) batch.Span {
	start := len(b.Data)
	for escape := false; ; escape = true {
		parts := 0
		for field := range b.listed(terms, record) {
			if field == scan.Missing {
				b.Data = b.Data[:start]
				return scan.Missing
			}
			if trim {
				field = b.trim(field)
			}
			b.appendPart(field, escape)
			parts++
		}
		switch joined := b.Data[start:]; {
		case escape:
		case len(joined) == parts && !b.source.options.KeepEmpty:
			b.Data = b.Data[:start]
		case bytes.Count(joined, []byte{'\t'}) == parts:
			b.Data = b.Data[:len(b.Data)-1]
		default:
			b.Data = b.Data[:start]
			continue
		}
		return b.since(start)
	}
}

// appendPart appends a field and a tab.
func (b *Block) appendPart(field batch.Span, escape bool) {
	b.reserve(2*field.Len() + 1)
	text := b.bytes(field)
	for ; escape && len(text) > 0; text = text[1:] {
		if i := strings.IndexByte("\t\\", text[0]); i >= 0 {
			b.Data = append(b.Data, '\\', "t\\"[i])
		} else {
			b.Data = append(b.Data, text[0])
		}
	}
	b.Data = append(append(b.Data, text...), '\t')
}

// reserve makes room to append n bytes to Data. If Data must move, later blocks inherit the room.
func (b *Block) reserve(n int) {
	if n += scan.Slack; n <= cap(b.Data)-len(b.Data) {
		return
	}
	if size := int64(len(b.Data)) + int64(n); size >= int64(scan.Missing.Start) {
		panic(&memory.ShortageError{Bytes: float64(size)})
	}
	inBuffer := &b.Data[0] == &b.buffer[0]
	if b.Data = memory.Grow(b.Data, n); inBuffer {
		b.buffer = b.Data[:cap(b.Data)]
	} else {
		b.longBuffer = b.Data
	}
}

// since returns what has been appended to Data from start.
func (b *Block) since(start int) batch.Span {
	return batch.Span{Start: uint32(start), End: uint32(len(b.Data))}
}
