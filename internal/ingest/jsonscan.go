package ingest

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/scan"
)

const maxJSONDepth = 1000

// A jsonScanner checks JSON and lists the members of one object or array, without building a tree.
// It is strict but for one thing: a string may hold any byte.
//
// Its methods take an offset and return the one after what they read, or invalid.
type jsonScanner struct {
	block  []byte
	data   []byte   // the block, up to the end of the record
	quotes []uint32 // where they are in the block, which lets a string be passed in one step
	next   int      // index in quotes of the first that has not been passed
	plain  int      // there is no backslash from the last string passed up to here

	members []member
	escaped bool // the record has a backslash
	tooDeep bool
}

// A member is a value, with its name if it is in an object.
type member struct{ name, value batch.Span }

const invalid = -1

// prepare must be called with a block's data before any of its records is scanned.
func (s *jsonScanner) prepare(data []byte) {
	s.block, s.next, s.plain = data, 0, 0
	s.quotes = append(scan.Positions(s.quotes, data, '"', 0), math.MaxInt32, math.MaxInt32)
}

// seek makes the next quote the first from an offset on. That is seldom far from where it was.
func (s *jsonScanner) seek(at int) {
	for s.next > 0 && int(s.quotes[s.next-1]) >= at {
		s.next--
	}
	for int(s.quotes[s.next]) < at {
		s.next++
	}
}

// rewind readies the scanner for a value that it has passed.
func (s *jsonScanner) rewind(to int) {
	if s.seek(to); s.escaped {
		s.plain = 0
	}
}

func isJSONValue(text []byte) bool {
	var s jsonScanner
	s.prepare(text)
	_, flaw := s.scanRecord(text, batch.Span{End: uint32(len(text))})
	return flaw == usable
}

// scanRecord returns the record's value, and sets members to those of the value.
func (s *jsonScanner) scanRecord(data []byte, record batch.Span) (batch.Span, flaw) {
	s.data, s.members, s.escaped, s.tooDeep = data[:record.End], s.members[:0], false, false
	start := skipSpace(s.data, int(record.Start))
	s.seek(start)
	end := s.value(start, 0)
	switch {
	case s.tooDeep:
		return scan.Missing, flawTooDeep
	case end == invalid || skipSpace(s.data, end) < len(s.data):
		return scan.Missing, flawNotJSON
	}
	return batch.Span{Start: uint32(start), End: uint32(end)}, usable
}

// open appends the members of a value in the record, and returns them.
func (s *jsonScanner) open(value batch.Span) []member {
	mark := len(s.members)
	s.rewind(int(value.Start))
	s.value(int(value.Start), 0)
	return slices.Clip(s.members[mark:])
}

func skipSpace(data []byte, at int) int {
	const spaces = 1<<' ' | 1<<'\t' | 1<<'\r' | 1<<'\n'
	for uint(at) < uint(len(data)) && data[at] <= ' ' && uint64(spaces)>>(data[at]&63)&1 != 0 {
		at++
	}
	return at
}

// value lists the members of an object or array if depth is 0.
func (s *jsonScanner) value(at, depth int) int {
	if at >= len(s.data) {
		return invalid
	}
	switch s.data[at] {
	case '"':
		return s.skipString(at)
	case '{', '[':
		return s.container(at, depth)
	case 't':
		return s.literal(at, "true")
	case 'f':
		return s.literal(at, "false")
	case 'n':
		return s.literal(at, "null")
	}
	return s.number(at)
}

func (s *jsonScanner) container(at, depth int) int {
	if depth == maxJSONDepth {
		s.tooDeep = true
		return invalid
	}
	data := s.data
	closer := data[at] + 2 // of either bracket
	if at = skipSpace(data, at+1); at < len(data) && data[at] == closer {
		return at + 1
	}
	for {
		name := scan.Missing
		if closer == '}' {
			if at >= len(data) || data[at] != '"' {
				return invalid
			}
			end := s.skipPlainString()
			if end == invalid {
				if end = s.skipString(at); end == invalid {
					return invalid
				}
			}
			name = batch.Span{Start: uint32(at + 1), End: uint32(end - 1)}
			if at = skipSpace(data, end); at >= len(data) || data[at] != ':' {
				return invalid
			}
			at = skipSpace(data, at+1)
		}
		end := invalid
		if at < len(data) && data[at] == '"' {
			end = s.skipPlainString()
		}
		if end == invalid {
			if end = s.value(at, depth+1); end == invalid {
				return invalid
			}
		}
		if depth == 0 {
			s.members = memory.Append(s.members, member{name, batch.Span{Start: uint32(at), End: uint32(end)}})
		}
		switch at = skipSpace(data, end); {
		case at < len(data) && data[at] == ',':
			at = skipSpace(data, at+1)
		case at < len(data) && data[at] == closer:
			return at + 1
		default:
			return invalid
		}
	}
}

// skipPlainString is the usual case of skipString, and small enough to be inlined. The string may end
// past the record, which the caller's next step finds.
func (s *jsonScanner) skipPlainString() int {
	end := int(s.quotes[s.next+1])
	if end >= s.plain {
		return invalid
	}
	s.next += 2
	return end + 1
}

func (s *jsonScanner) skipString(at int) int {
	for at++; ; at += 2 {
		s.seek(at)
		if s.plain <= at {
			if s.plain = at + bytes.IndexByte(s.block[at:], '\\'); s.plain < at {
				s.plain = len(s.block)
			}
		}
		end := int(s.quotes[s.next])
		if at = min(end, s.plain); at >= len(s.data) {
			return invalid
		}
		if at == end {
			s.next++
			return end + 1
		}
		s.escaped = true
		if _, ok := hexEscape(s.data[at:], 'u', 4); !ok && (at+1 == len(s.data) || strings.IndexByte(`"\/bfnrt`, s.data[at+1]) < 0) {
			return invalid
		}
	}
}

func (s *jsonScanner) literal(at int, word string) int {
	if end := at + len(word); end <= len(s.data) && string(s.data[at:end]) == word {
		return end
	}
	return invalid
}

func (s *jsonScanner) number(at int) int {
	data := s.data
	if data[at] == '-' {
		at++
	}
	if at < len(data) && data[at] == '0' {
		at++
	} else if at = s.digits(at); at == invalid {
		return invalid
	}
	if at < len(data) && data[at] == '.' {
		if at = s.digits(at + 1); at == invalid {
			return invalid
		}
	}
	if at < len(data) && data[at]|0x20 == 'e' {
		if at++; at < len(data) && (data[at] == '+' || data[at] == '-') {
			at++
		}
		return s.digits(at)
	}
	return at
}

func (s *jsonScanner) digits(start int) int {
	at := start
	for at < len(s.data) && s.data[at]-'0' <= 9 {
		at++
	}
	if at == start {
		return invalid
	}
	return at
}
