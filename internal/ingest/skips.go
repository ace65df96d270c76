package ingest

import "streamkit/internal/number"

// A flaw is why a row cannot be used.
type flaw uint8

const (
	usable   flaw = iota
	excluded      // by a condition, which is no fault of the row

	flawMissing
	flawEmpty
	flawNotBit
	flawNotNumber
	flawAmbiguous
	flawNegative
	flawNotWhole
	flawTooLarge
	flawNotTime
	flawAmbiguousTime
	flawUnknownZone

	flawHeaderAgain
	flawRunawayQuote
	flawOpenQuote
	flawNotJSON
	flawTooDeep
	flawNotCLF
	flawNoMatch
)

func numberFlaw(problem number.Problem) flaw {
	if problem == number.Ambiguous {
		return flawAmbiguous
	}
	return flawNotNumber
}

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

// mark gives a row a flaw, unless it has one already.
func (b *Block) mark(row int, why flaw) (isFirst bool) {
	b.flaws = extend(b.flaws, usable, b.Len)
	if isFirst = b.flaws[row] == usable; isFirst {
		b.flaws[row] = why
	}
	return isFirst
}

func (b *Block) exclude(row int) { b.mark(row, excluded) }

// reject marks a row as unusable because of a column.
func (b *Block) reject(row int, why flaw, column int) {
	if !b.mark(row, why) {
		return
	}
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
	first.source, first.line = b.source.index, b.lineOf(b.records[b.Origin(first.row)].Start)
	first.First = b.source.locate(atLine{first.line, b.explain(b.flaws[first.row], first.column, first.row)})
}
