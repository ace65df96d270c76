package ingest

import (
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

	b.listRecords()
}

// join puts the unfinished record of earlier chunks before b's chunk, and keeps the unfinished one
// at its end. Whole records before an error stay in b.
func (s *source) join(b *Block) (err error) {
	defer memory.Catch(&err)
	end := headroom + b.chunk.size
	b.firstLine = s.lines + 1
	tail := headroom
	if len(b.ends) > 0 {
		tail = int(b.ends[len(b.ends)-1]) + 1
	}
	if b.chunk.last && b.chunk.err == nil && (tail < end || len(b.ends) == 0 && len(s.unfinished) > 0) {
		b.buffer[end] = s.options.terminator()
		b.ends = append(b.ends, uint32(end))
		end++
		tail = end
	}

	if len(b.ends) > 0 {
		ends := b.ends
		b.ends = ends[:0] // in case memory runs out
		s.prepend(b, ends, tail)
		b.ends = ends[:s.countShortEnough(b, ends)]
		if s.lines += int64(len(b.ends)); len(b.ends) < len(ends) {
			return atLine{s.lines + 1, tooLong(s.options.MaxRecord)}
		}
	}
	if len(s.unfinished)+end-tail > s.options.MaxRecord+len("\r") {
		return atLine{s.lines + 1, tooLong(s.options.MaxRecord)}
	}
	s.unfinished = append(memory.Grow(s.unfinished, end-tail), b.buffer[tail:end]...)
	return b.chunk.err
}

// prepend sets b's data to the unfinished record followed by the chunk up to tail.
func (s *source) prepend(b *Block, ends []uint32, tail int) {
	if len(s.unfinished) <= headroom {
		b.start = uint32(headroom - len(s.unfinished))
		copy(b.buffer[b.start:], s.unfinished)
		b.Data = b.buffer[:tail]
		s.unfinished = s.unfinished[:0]
		return
	}
	// The chunk moves to the long record instead, and the two swap buffers.
	for i := range ends {
		ends[i] += uint32(len(s.unfinished) - headroom)
	}
	b.start = 0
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
	for _, end := range b.ends {
		record := batch.Span{Start: start, End: end}
		start = end + 1
		// cat leaves the byte-order marks of later files inside a stream.
		if data[record.Start] == byteOrderMark[0] && record.Len() >= 3 && string(data[record.Start:][:3]) == byteOrderMark {
			record.Start += 3
		}
		if record.Start < end && data[end-1] == '\r' && !options.Null {
			record.End--
		}
		if record.Start < record.End || options.KeepEmpty {
			records[n] = record
			n++
		}
	}
	b.records = records[:n]
}
