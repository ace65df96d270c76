package ingest

import (
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/number"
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

// splitAlone returns the fields of a record that is in no block, or none if it is malformed.
func splitAlone(by splitter, record []byte) (fields []string) {
	b := &Block{source: new(source), buffer: append(slices.Clip(record), '\n')}
	b.Data = b.buffer
	if by.split(b, batch.Span{End: uint32(len(record))}, toTheEnd) != usable {
		return nil
	}
	for _, field := range b.fields {
		if field == scan.Missing {
			field = batch.Span{}
		}
		fields = append(fields, string(b.bytes(field)))
	}
	return fields
}

// A layout is how one source's records become columns.
type layout struct {
	splitter splitter
	lists    []Fields // one for each column
	names    int      // how many terms are still names
	limit    int      // how many fields the other terms reach
	splits   bool     // some column is not the whole record
	byColumn bool     // no record needs splitting on its own

	decimalMark number.Mark
}

func (s *source) newLayout(by splitter, lists []Fields) *layout {
	_, canCut := by.(columnCutter)
	_, mustMatch := by.(byPattern)
	mustMatch = mustMatch || s.options.Strict && s.options.Format.NamesItsFields() // even if no field is taken
	l := &layout{splitter: by, lists: slices.Clone(lists), splits: mustMatch, byColumn: !mustMatch && !s.options.Each}
	for c, list := range lists {
		if !list.IsSet() || list.isWholeRecord() {
			continue
		}
		l.splits, l.lists[c].terms = true, slices.Clone(list.terms)
		for i, t := range list.terms {
			if l.limit = max(l.limit, t.last); t.last < 0 {
				l.limit = toTheEnd
			}
			if t.name != "" {
				l.lists[c].terms[i] = term{l.names, l.names, t.name}
				l.names++
			}
			if !canCut || len(list.terms) > 1 || t.first != t.last || t.first < 0 {
				l.byColumn = false
			}
		}
	}
	if chosen := s.options.DecimalComma; chosen != nil && *chosen {
		l.decimalMark = number.Comma
	} else if table, _ := by.(delimited); chosen == nil && table.delimiter == ';' {
		l.decimalMark = number.LikelyComma
	}
	return l
}

// cut fills b's columns, with a row for each record, or for each of its keys.
func (l *layout) cut(b *Block) {
	options := b.source.options
	b.Len, b.named = len(b.records), batch.Resize(b.named, l.names)
	b.columns = append(b.columns, make([][]batch.Span, max(0, len(l.lists)-len(b.columns)))...)
	for c, list := range l.lists {
		if b.columns[c] = b.columns[c][:0]; list.IsSet() && !options.Each {
			b.columns[c] = batch.Resize(b.columns[c], b.Len)
		}
	}
	if l.isJSON() {
		b.json.prepare(b.Data)
	}
	switch {
	case options.Each:
		l.cutEach(b)
	case l.byColumn:
		for c, list := range l.lists {
			if list.isWholeRecord() {
				copy(b.columns[c], b.records)
			} else if list.IsSet() {
				l.splitter.(columnCutter).cutColumn(b, b.columns[c], list.terms[0].first-1)
			}
		}
	default:
		for i, record := range b.records {
			b.splitRecord(i, l.limit)
			for c := range l.lists {
				if terms := l.lists[c].terms; len(terms) > 0 {
					b.columns[c][i] = b.pick(terms, record, c == keyColumn && options.Folding.Trim)
				}
			}
		}
	}
}

// cutEach makes a row of each listed field that is there. A record that has none gets one row all
// the same, to be reported.
func (l *layout) cutEach(b *Block) {
	options := b.source.options
	for i, record := range b.records {
		first := len(b.origins)
		b.origins, b.Len = append(b.origins, uint32(i)), first+1
		b.splitRecord(first, l.limit)
		keys, instead := b.columns[keyColumn], scan.Missing
		for key := range b.listed(l.lists[keyColumn].terms, record) {
			if options.Folding.Trim {
				key = b.trim(key)
			}
			if key.Len() > 0 || options.KeepEmpty && key != scan.Missing {
				keys = memory.Append(keys, key)
			} else if key != scan.Missing {
				instead = key
			}
		}
		if len(keys) == first {
			keys = append(keys, instead)
		}
		b.columns[keyColumn], b.Len = keys, len(keys)
		b.origins = extend(b.origins, uint32(i), b.Len)
		for c := keyColumn + 1; c < len(l.lists); c++ {
			if terms := l.lists[c].terms; len(terms) > 0 {
				b.columns[c] = extend(b.columns[c], b.pick(terms, record, false), b.Len)
			}
		}
	}
	if len(b.flaws) > 0 {
		b.flaws = extend(b.flaws, usable, b.Len)
	}
}

// extend appends value until column has n entries.
func extend[T any](column []T, value T, n int) []T {
	for len(column) < n {
		column = memory.Append(column, value)
	}
	return column
}
