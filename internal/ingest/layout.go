package ingest

import (
	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/scan"
)

// A splitter knows where the fields of a format's records are.
type splitter interface {
	// split appends the fields of record to b.fields. It may stop once there are limit of them.
	split(b *Block, record batch.Span, limit int) flaw
}

// A columnCutter is a splitter that is faster at finding one field in all of a block's records.
type columnCutter interface {
	// cutColumn sets column[i] to field n, counted from 0, of b.records[i].
	cutColumn(b *Block, column []batch.Span, n int)
}

// A layout is how one source's records become columns.
type layout struct {
	splitter splitter
	lists    []Fields // one for each column
	limit    int      // how many fields the lists reach
	byColumn bool     // no record needs splitting on its own
}

const keyColumn = 0

func newLayout(options *Options) *layout {
	l := &layout{splitter: textSplitter(options.Delimiter), lists: []Fields{options.Key}, byColumn: true}
	_, canCut := l.splitter.(columnCutter)
	for _, list := range l.lists {
		for _, t := range list.terms {
			if l.limit = max(l.limit, t.last); t.last < 0 {
				l.limit = toTheEnd
			}
			if !list.isWholeRecord() && (!canCut || len(list.terms) > 1 || t.first != t.last || t.first < 0) {
				l.byColumn = false
			}
		}
	}
	return l
}

// cut fills b's columns, with a row for each record.
func (l *layout) cut(b *Block) {
	b.Len = len(b.records)
	for len(b.columns) < len(l.lists) {
		b.columns = append(b.columns, nil)
	}
	for c := range l.lists {
		b.columns[c] = batch.Resize(b.columns[c], b.Len)
	}
	if l.byColumn {
		for c, list := range l.lists {
			if list.isWholeRecord() {
				copy(b.columns[c], b.records)
			} else {
				l.splitter.(columnCutter).cutColumn(b, b.columns[c], list.terms[0].first-1)
			}
		}
		return
	}
	for i, record := range b.records {
		b.fields = b.fields[:0]
		if flaw := l.splitter.split(b, record, l.limit); flaw != usable {
			b.reject(i, flaw, keyColumn)
			b.fields = b.fields[:0]
		}
		for c := range l.lists {
			b.columns[c][i] = b.pick(l.lists[c].terms, record)
		}
	}
}

// field returns field n of the record in hand, numbered as in a term.
func (b *Block) field(n int, record batch.Span) batch.Span {
	switch {
	case n == 0:
		return record
	case n > len(b.fields) || -n > len(b.fields):
		return scan.Missing
	case n < 0:
		return b.fields[len(b.fields)+n]
	}
	return b.fields[n-1]
}

// pick returns the listed fields of the record in hand, joined by tabs. A range takes as many as
// there are, as in cut, but every term must find one. If all are empty, so is the result.
func (b *Block) pick(terms []term, record batch.Span) batch.Span {
	if len(terms) == 0 {
		return record
	}
	if len(terms) == 1 && terms[0].first == terms[0].last {
		return b.field(terms[0].first, record)
	}
	start, tabs := len(b.Data), -1
	for _, t := range terms {
		for n := t.first; n == t.first || n <= min(t.last, len(b.fields)); n++ {
			field := b.field(n, record)
			if field == scan.Missing {
				b.Data = b.Data[:start]
				return scan.Missing
			}
			b.appendPart(field, tabs >= 0)
			tabs++
		}
	}
	if len(b.Data)-start == tabs && !b.source.options.KeepEmpty {
		b.Data = b.Data[:start]
	}
	return b.since(start)
}

// appendPart writes a tab inside a field as \t, so that it cannot pass for the one between fields.
func (b *Block) appendPart(field batch.Span, afterTab bool) {
	b.reserve(2*field.Len() + 1)
	data := b.Data
	if afterTab {
		data = append(data, '\t')
	}
	for _, c := range b.bytes(field) {
		if c == '\t' {
			data = append(data, '\\', 't')
		} else {
			data = append(data, c)
		}
	}
	b.Data = data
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
