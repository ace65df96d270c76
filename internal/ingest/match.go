package ingest

import (
	"bytes"
	"regexp"
	"regexp/syntax"
	"slices"
	"sync/atomic"
	"unicode/utf8"

	"streamkit/internal/keyhash"
)

// A Matcher tests fields against a regular expression. The regexp package takes some 100 ns a
// call, more than all the rest of a record's work, so the usual cases go round it.
type Matcher struct {
	// Matches reports whether text contains a match. It is safe for concurrent use.
	Matches func(text []byte) bool
	source  string
}

// NewMatcher compiles an expression in Go's RE2 syntax.
func NewMatcher(expression string) (*Matcher, error) {
	compiled, err := regexp.Compile(expression)
	if err != nil {
		return nil, err
	}
	matches := literalTest(expression)
	if matches == nil {
		matches = (&memo{compiled: compiled}).matches
	}
	return &Matcher{matches, expression}, nil
}

func (m *Matcher) String() string { return m.source }

// literalTest returns a comparison of bytes, if expression is plain text with or without anchors.
func literalTest(expression string) func([]byte) bool {
	tree, err := syntax.Parse(expression, syntax.Perl)
	if err != nil {
		return nil
	}
	parts := []*syntax.Regexp{tree}
	if tree.Op == syntax.OpConcat {
		parts = tree.Sub
	}
	atStart, atEnd := parts[0].Op == syntax.OpBeginText, parts[len(parts)-1].Op == syntax.OpEndText
	if atStart {
		parts = parts[1:]
	}
	if atEnd {
		parts = parts[:len(parts)-1]
	}
	if len(parts) != 1 || parts[0].Op != syntax.OpLiteral || parts[0].Flags&syntax.FoldCase != 0 ||
		slices.ContainsFunc(parts[0].Rune, func(r rune) bool { return r == utf8.RuneError || !utf8.ValidRune(r) }) {
		return nil
	}
	literal := []byte(string(parts[0].Rune))
	switch {
	case atStart && atEnd:
		return func(text []byte) bool { return bytes.Equal(text, literal) }
	case atStart:
		return func(text []byte) bool { return bytes.HasPrefix(text, literal) }
	case atEnd:
		return func(text []byte) bool { return bytes.HasSuffix(text, literal) }
	}
	return func(text []byte) bool { return bytes.Contains(text, literal) }
}

// A memo remembers the verdicts on texts of up to seven bytes, such as status codes and levels.
// A slot holds a 1 bit, the text, and the verdict as its lowest bit.
type memo struct {
	compiled *regexp.Regexp
	slots    [1 << 10]atomic.Uint64
}

func (m *memo) matches(text []byte) bool {
	if len(text) > 7 {
		return m.compiled.Match(text)
	}
	packed := uint64(1)
	for _, c := range text {
		packed = packed<<8 | uint64(c)
	}
	slot := &m.slots[packed*keyhash.Golden>>54]
	known := slot.Load()
	if known>>1 != packed {
		if known = packed << 1; m.compiled.Match(text) {
			known |= 1
		}
		slot.Store(known)
	}
	return known&1 == 1
}
