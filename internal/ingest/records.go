package ingest

import (
	"bytes"
	"fmt"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/memory"
	"streamkit/internal/scan"
	"streamkit/internal/units"
)

func tooLong(limit int) error {
	return hint.Add(fmt.Errorf("a record is longer than %s", units.FormatSize(float64(limit))),
		"raise --max-record, or use -z if records end in NUL")
}

// cutRecords turns b's chunk into whole records.
func (s *source) cutRecords(b *Block) {
	chunk := b.chunkRoom()[:b.chunk.size]
	b.ends = scan.Positions(b.ends, chunk, s.options.terminator(), headroom)
	table, isTable := s.table()
	if isTable {
		b.marks.find(chunk, table.delimiter, s.options.terminator())
	}

	s.turns.Wait(b.chunk.ticket)
	if s.failed.Load() {
		b.ends = b.ends[:0]
	} else if err := s.join(b); err != nil {
		s.failed.Store(true)
		b.Err = s.locate(err)
	}
	if b.chunk.last {
		s.close()
	}
	s.turns.Done()

	if isTable {
		b.marks.dropQuoted()
	}
	if b.listRecords(); !s.options.keepsBlankLines() && (isTable || s.layout.isJSON()) {
		b.dropBlankRecords(table.delimiter)
	}
	if b.chunk.ticket == 0 {
		b.Note = s.note
	}
}

// join puts the unfinished record of earlier chunks before b's chunk, and keeps the unfinished one
// at its end. Whole records before an error stay in b.
func (s *source) join(b *Block) (err error) {
	defer memory.Catch(&err)
	end, lines := headroom+b.chunk.size, len(b.ends)
	if table, isTable := s.table(); isTable {
		b.ends = b.marks.resolve(&s.quoting, table, b.buffer[headroom:end], b.ends)
	}
	tail := headroom
	if len(b.ends) > 0 {
		tail = int(b.ends[len(b.ends)-1]) + 1
	}
	atEnd := b.chunk.last && b.chunk.err == nil && !s.mayGrow()
	if atEnd && s.quoting != inQuotes && (tail < end || len(b.ends) == 0 && len(s.unfinished) > 0) {
		b.buffer[end] = s.options.terminator()
		b.ends = append(b.ends, uint32(end))
		end++
		tail = end
	}

	if len(b.ends) > 0 {
		ends := b.ends
		b.ends = ends[:0] // in case memory runs out
		b.offset = s.offset
		s.offset += int64(len(s.unfinished) + tail - headroom)
		b.firstLine = s.lines + 1
		if _, isTable := s.table(); isTable {
			b.firstLine -= s.countLines(s.unfinished)
		}
		s.prepend(b, ends, tail)
		if b.ends = ends[:s.countShortEnough(b, ends)]; len(b.ends) < len(ends) {
			start := b.start
			if len(b.ends) > 0 {
				start = ends[len(b.ends)-1] + 1
			}
			return atLine{b.lineOf(start), tooLong(s.options.MaxRecord)}
		}
	}
	s.lines += int64(lines)
	overlong := len(s.unfinished)+end-tail > s.options.MaxRecord+len("\r")
	if !overlong {
		s.unfinished = append(memory.Grow(s.unfinished, end-tail), b.buffer[tail:end]...)
	} else {
		s.lines -= s.countLines(b.buffer[tail:end])
	}
	if s.quoting == inQuotes && (atEnd || overlong) {
		return s.unclosedQuote(overlong)
	}
	if overlong {
		return atLine{s.lines + 1 - s.countLines(s.unfinished), tooLong(s.options.MaxRecord)}
	}
	return b.chunk.err
}

func (s *source) countLines(text []byte) int64 {
	return int64(bytes.Count(text, []byte{s.options.terminator()}))
}

// lineOf returns the number of the line that holds an offset into Data.
func (b *Block) lineOf(offset uint32) int64 {
	return b.firstLine + b.source.countLines(b.Data[b.start:offset])
}

// prepend sets b's data to the unfinished record followed by the chunk up to tail.
func (s *source) prepend(b *Block, ends []uint32, tail int) {
	if len(s.unfinished) <= headroom {
		b.start, b.chunkStart = uint32(headroom-len(s.unfinished)), headroom
		copy(b.buffer[b.start:], s.unfinished)
		b.Data = b.buffer[:tail]
		s.unfinished = s.unfinished[:0]
		return
	}
	// The chunk moves to the long record instead, and the two swap buffers.
	for i := range ends {
		ends[i] += uint32(len(s.unfinished) - headroom)
	}
	b.start, b.chunkStart = 0, uint32(len(s.unfinished))
	b.Data = append(memory.Grow(s.unfinished, tail+scan.Slack), b.buffer[headroom:tail]...)
	s.unfinished, b.longBuffer = b.longBuffer[:0], b.Data
}

// countShortEnough returns how many records come before the first that is too long.
func (s *source) countShortEnough(b *Block, ends []uint32) int {
	if len(b.Data)-int(b.start) <= s.options.MaxRecord {
		return len(ends)
	}
	start := b.start
	for i, end := range ends {
		if len(s.content(b.Data[start:end+1])) > s.options.MaxRecord {
			return i
		}
		start = end + 1
	}
	return len(ends)
}

// listRecords lists the records that are not empty, each without its ending.
func (b *Block) listRecords() {
	options := b.source.options
	data, start, n := b.Data, b.start, 0
	records := batch.Resize(b.records, len(b.ends))
	// Most blocks have no CR and no byte-order mark. If records are short, finding that out is faster
	// than a look at each.
	if least := uint32(1 - batch.OneIf(options.keepsBlankLines())); len(b.ends) > len(data)/32 &&
		bytes.IndexByte(data[start:], '\r') < 0 && bytes.IndexByte(data[start:], byteOrderMark[0]) < 0 {
		for _, end := range b.ends {
			records[n] = batch.Span{Start: start, End: end}
			n += batch.OneIf(end-start >= least)
			start = end + 1
		}
		b.records = records[:n]
		return
	}
	trimsCR, keepsBlank := !options.Null, options.keepsBlankLines()
	for _, end := range b.ends {
		record := batch.Span{Start: start, End: end}
		start = end + 1
		// cat leaves the byte-order marks of later files inside a stream.
		if data[record.Start] == byteOrderMark[0] && record.Len() >= 3 && string(data[record.Start:][:3]) == byteOrderMark {
			record.Start += 3
		}
		if record.Start < end && data[end-1] == '\r' && trimsCR {
			record.End--
		}
		if record.Start < record.End || keepsBlank {
			records[n] = record
			n++
		}
	}
	b.records = records[:n]
}

// dropBlankRecords drops the records that hold nothing but blanks, and in a table, empty cells.
func (b *Block) dropBlankRecords(delimiter byte) {
	kept := b.records[:0]
	for _, record := range b.records {
		if first := b.Data[record.Start]; first > '"' && first != delimiter || !isBlank(b.bytes(record), delimiter) {
			kept = append(kept, record)
		}
	}
	b.records = kept
}

func isBlank(text []byte, delimiter byte) bool {
	for i := 0; i < len(text); i++ {
		if delimiter != 0 && bytes.HasPrefix(text[i:], []byte(`""`)) && !bytes.HasPrefix(text[i:], []byte(`"""`)) {
			i++
		} else if text[i] != delimiter && !scan.IsBlank(text[i]) {
			return false
		}
	}
	return true
}
