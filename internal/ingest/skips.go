package ingest

import (
	"bytes"
	"fmt"
	"strconv"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
)

// A flaw is why a row cannot be used.
type flaw uint8

const (
	usable flaw = iota
	flawMissing
	flawEmpty
	flawNotBit
)

// Skips describes unusable records: how many, and the first.
type Skips struct {
	Count uint64
	// First says where the first one is and what is wrong with it. Its hint suits input in which
	// no record is usable.
	First error

	source int
	line   int64

	row, column int // of the first, while its block is parsed
}

// Add counts other's records too.
func (s *Skips) Add(other Skips) {
	count := s.Count + other.Count
	if other.Count > 0 && (s.Count == 0 || other.source < s.source || other.source == s.source && other.line < s.line) {
		*s = other
	}
	s.Count = count
}

// reject marks a row as unusable because of a column, unless it has a flaw already.
func (b *Block) reject(row int, why flaw, column int) {
	if len(b.flaws) == 0 {
		b.flaws = batch.Resize(b.flaws, b.Len)
		clear(b.flaws)
	}
	if b.flaws[row] != usable {
		return
	}
	b.flaws[row] = why
	if b.Skipped.Count++; b.Skipped.Count == 1 || row < b.Skipped.row {
		b.Skipped.row, b.Skipped.column = row, column
	}
}

func (b *Block) isRejected(row int) bool { return len(b.flaws) > 0 && b.flaws[row] != usable }

func (b *Block) describeFirstSkip() {
	first := &b.Skipped
	if first.Count == 0 {
		return
	}
	record := b.records[b.Origin(first.row)]
	before := b.Data[b.start:record.Start]
	first.source = b.source.index
	first.line = b.firstLine + int64(bytes.Count(before, []byte{b.source.options.terminator()}))
	first.First = b.source.locate(atLine{first.line, b.explain(b.flaws[first.row], first.column, first.row, record)})
}

func (b *Block) explain(why flaw, column, row int, record batch.Span) error {
	list := b.source.layout.lists[column]
	switch why {
	case flawMissing:
		return hint.Add(fmt.Errorf("no field %s", list), "%s", b.missingFieldHint(record))
	case flawEmpty:
		return hint.Add(fmt.Errorf("field %s is empty", list), "--keep-empty makes an empty field a key")
	default:
		return hint.Add(fmt.Errorf("%s is not 0 or 1", quote(b.bytes(b.columns[column][row]))),
			"choose the field with -f, or test it with --match")
	}
}

func (b *Block) missingFieldHint(record batch.Span) string {
	text := b.bytes(record)
	if b.source.options.Delimiter == "" {
		for _, delimiter := range ",;|:" {
			if bytes.ContainsRune(text, delimiter) {
				return fmt.Sprintf("fields are split at blanks; to split %s otherwise, try -d '%c'", quote(text), delimiter)
			}
		}
	}
	return fmt.Sprintf("check -f and -d against the record %s", quote(text))
}

// quote shows the start of a user's text safely.
func quote(text []byte) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(text[:most])) + "..."
	}
	return strconv.Quote(string(text))
}
