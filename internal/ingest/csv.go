package ingest

import (
	"bytes"
	"errors"
	"math"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/scan"
	"streamkit/internal/units"
)

// delimited splits CSV and TSV. A quote opens a cell only at its start, after spaces at most, and is
// ordinary text elsewhere. A cell that goes on after its closing quote is taken as it is written.
type delimited struct{ delimiter byte }

func (s *source) table() (table delimited, isTable bool) {
	if s.layout != nil {
		table, isTable = s.layout.splitter.(delimited)
	}
	return table, isTable
}

// quoting is where in a cell the last byte left us.
type quoting uint8

const (
	atCellStart quoting = iota
	inPlainCell
	inQuotes
	afterQuote // which closes the cell, unless another follows
)

// step is the plain state machine, which marks.resolve must agree with.
func (d delimited) step(state quoting, c, terminator byte) quoting {
	switch {
	case state == inQuotes && c == '"':
		return afterQuote
	case state == inQuotes, c == '"' && state != inPlainCell:
		return inQuotes
	case c == d.delimiter, c == terminator, c == ' ' && state == atCellStart:
		return atCellStart
	}
	return inPlainCell
}

// measure returns the length of the first record of text, with its ending.
func (d delimited) measure(text []byte, terminator byte) (length int, closed, stray bool) {
	state := atCellStart
	for i, c := range text {
		before := state
		if state = d.step(state, c, terminator); c == terminator && state != inQuotes {
			return i + 1, true, stray
		}
		stray = stray || state == inPlainCell && (c == '"' || before == afterQuote && c != '\r' && c != ' ')
	}
	return len(text), state != inQuotes, stray
}

// marks finds the separators of a chunk that are outside quotes, 64 bytes at a time.
//
// If every quote opens or closes a cell, a byte is inside quotes when an odd number come before it.
// The chunk may start inside quotes or outside, which only its turn will tell, so find checks that
// premise for both cases. Where it fails, resolve runs the state machine instead.
type marks struct {
	odd        scan.Bitmap // an odd number of the chunk's quotes lie at or before the byte
	separators scan.Bitmap // delimiters and terminators; quoted ones too, until dropQuoted
	terminator byte
	stray      [2]bool // by whether the chunk starts inside quotes

	regular   bool   // the premise holds
	inverted  uint64 // all ones if the chunk starts inside quotes
	multiline bool   // some record has a terminator inside quotes
}

func (m *marks) find(chunk []byte, delimiter, terminator byte) {
	m.odd, m.separators = scan.Mark(m.odd, chunk, '"', '"'), scan.Mark(m.separators, chunk, delimiter, terminator)
	words := len(chunk)/64 + 1
	m.odd[words-1] &^= ^uint64(0) << (len(chunk) % 64)
	m.terminator = terminator

	var strayIfOutside, strayIfInside, parity uint64
	mayOpenFirst := uint64(1) // resolve checks the chunk's first byte
	separators := m.separators[:words]
	for i, quotes := range m.odd[:words] {
		odd := quotes ^ quotes<<1
		odd ^= odd << 2
		odd ^= odd << 4
		odd ^= odd << 8
		odd ^= odd << 16
		odd ^= odd<<32 ^ parity
		parity = uint64(int64(odd) >> 63)

		boundaries := separators[i] | quotes
		misplaced := quotes &^ (boundaries<<1 | mayOpenFirst)
		mayOpenFirst = boundaries >> 63
		strayIfOutside |= misplaced & odd
		strayIfInside |= misplaced &^ odd
		m.odd[i] = odd
	}
	m.stray = [2]bool{strayIfOutside != 0, strayIfInside != 0}
}

// resolve drops the ends that are inside quotes, and moves state to the end of the chunk.
func (m *marks) resolve(state *quoting, d delimited, chunk []byte, ends []uint32) []uint32 {
	startsInside := *state == inQuotes
	m.inverted, m.regular = 0, !m.stray[0] && (*state != inPlainCell || !bytes.HasPrefix(chunk, []byte{'"'}))
	if startsInside {
		m.inverted, m.regular = ^uint64(0), !m.stray[1]
	}
	kept, done := ends[:0], 0
	if m.regular {
		for _, end := range ends {
			if m.odd.Has(int(end-headroom)) == startsInside {
				kept = append(kept, end)
			}
		}
		if len(kept) > 0 {
			*state, done = atCellStart, int(kept[len(kept)-1]-headroom)+1
		}
	}
	now := *state
	for i, c := range chunk[done:] {
		if now = d.step(now, c, m.terminator); c == m.terminator && now != inQuotes {
			kept = append(kept, uint32(headroom+done+i))
		}
	}
	*state, m.multiline = now, len(kept) < len(ends)
	return kept
}

// usesMarks reports whether the marks cover record, and it is on one line.
func (b *Block) usesMarks(record batch.Span) bool {
	return b.marks.regular && record.Start > b.chunkStart &&
		(!b.marks.multiline || bytes.IndexByte(b.bytes(record), b.marks.terminator) < 0)
}

// dropQuoted leaves only the separators that are outside quotes. It need not wait for the chunk's turn.
func (m *marks) dropQuoted() {
	last := len(m.separators) - 1
	for i, odd := range m.odd[:last] {
		m.separators[i] &^= odd ^ m.inverted
	}
}

func (d delimited) split(b *Block, record batch.Span, limit int) flaw {
	if b.repeatsHeader(record) {
		return flawHeaderAgain
	}
	if !b.usesMarks(record) {
		return d.splitPlain(b, record)
	}
	for start := record.Start; start <= record.End && len(b.fields) < limit; {
		end := b.chunkStart + uint32(b.marks.separators.Next(int(start-b.chunkStart)))
		cell, _ := b.unquote(batch.Span{Start: start, End: min(end, record.End)})
		b.addField(cell)
		start = end + 1
	}
	return usable
}

func (d delimited) cutColumn(b *Block, column []batch.Span, n int) {
	outside, base, first := b.marks.separators, b.chunkStart, b.chunkStart
	multiline, headerLength := b.marks.multiline, len(b.source.headerContent)
	if !b.marks.regular {
		first = math.MaxUint32
	}
	for i, record := range b.records {
		if record.Start <= first || multiline && !b.usesMarks(record) || record.Len() == headerLength && b.repeatsHeader(record) {
			b.splitRecord(i, n+1)
			column[i] = b.field(term{first: n + 1}, record)
			continue
		}
		start, end, skip := record.Start, record.Start-1, n+1
		for at := record.Start; skip > 0 && end < record.End; at += 64 {
			for window := outside.Window(int(at - base)); window != 0 && skip > 0 && end < record.End; window &= window - 1 {
				start, end, skip = end+1, at+uint32(bits.TrailingZeros64(window)), skip-1
			}
		}
		if column[i] = (batch.Span{Start: start, End: min(end, record.End)}); skip > 0 {
			column[i] = scan.Missing
		} else if c := b.Data[start]; c == '"' || c == ' ' {
			column[i], _ = b.unquote(column[i])
		}
	}
}

// repeatsHeader recognizes the header of a later file that cat has joined to the first.
func (b *Block) repeatsHeader(record batch.Span) bool {
	header := b.source.headerContent
	return record.Len() == len(header) && len(header) > 0 && string(b.bytes(record)) == string(header)
}

func (d delimited) splitPlain(b *Block, record batch.Span) flaw {
	state, start := atCellStart, record.Start
	for at := record.Start; at <= record.End; at++ {
		if at < record.End {
			// A record holds no terminator outside quotes, so the delimiter can stand in for it.
			if state = d.step(state, b.Data[at], d.delimiter); state != atCellStart || b.Data[at] != d.delimiter {
				continue
			}
		}
		cell, wellFormed := b.unquote(batch.Span{Start: start, End: at})
		if !wellFormed && bytes.IndexByte(b.bytes(cell), '\n') >= 0 {
			return flawRunawayQuote
		}
		b.addField(cell)
		start = at + 1
	}
	return usable
}

// unquote returns the value of a cell.
func (b *Block) unquote(cell batch.Span) (value batch.Span, wellFormed bool) {
	for value = cell; value.Start < value.End && b.Data[value.Start] == ' '; {
		value.Start++
	}
	if value.Start == value.End || b.Data[value.Start] != '"' {
		if b.source.padded {
			return value, true
		}
		return cell, true
	}
	for b.Data[value.End-1] == ' ' {
		value.End--
	}
	if value.Len() < 2 || b.Data[value.End-1] != '"' {
		return cell, false
	}
	value = batch.Span{Start: value.Start + 1, End: value.End - 1}
	if bytes.IndexByte(b.bytes(value), '"') < 0 {
		return value, true
	}
	b.reserve(value.Len())
	start, data, text := len(b.Data), b.Data, b.bytes(value)
	for i := 0; i < len(text); i++ {
		if text[i] == '"' {
			if i++; i == len(text) || text[i] != '"' {
				return cell, false
			}
		}
		data = append(data, text[i])
	}
	b.Data = data
	return b.since(start), true
}

// unclosedQuote is the error for a source whose unfinished record is inside quotes.
func (s *source) unclosedQuote(overlong bool) error {
	table, _ := s.table()
	state, opened := atCellStart, 0
	for i, c := range s.unfinished {
		if state == atCellStart && c == '"' {
			opened = i
		}
		state = table.step(state, c, s.options.terminator())
	}
	err := errors.New("the quote that opens here is never closed")
	if overlong {
		err = errors.New("the quote that opens here is not closed within the --max-record of " + units.FormatSize(float64(s.options.MaxRecord)))
	}
	return atLine{s.lines + 1 - s.countLines(s.unfinished[opened:]), hint.Add(err, "if quotes are ordinary text in this file, read it with --from text and -d")}
}
