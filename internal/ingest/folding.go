package ingest

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"

	"streamkit/internal/batch"
	"streamkit/internal/scan"
)

// Folding says which differences between keys do not count.
type Folding struct {
	IgnoreCase bool // by Unicode's full case folding, in which ß is ss
	Trim       bool // of Unicode's white space, around each field
}

// String gives the options that ask for f.
func (f Folding) String() string {
	switch {
	case f.IgnoreCase && f.Trim:
		return "--ignore-case --trim"
	case f.IgnoreCase:
		return "--ignore-case"
	case f.Trim:
		return "--trim"
	}
	return "none"
}

func (b *Block) trim(field batch.Span) batch.Span {
	if field.Len() == 0 || b.Data[field.Start]-'!' <= '~'-'!' && b.Data[field.End-1]-'!' <= '~'-'!' {
		return field
	}
	text := bytes.TrimLeftFunc(b.bytes(field), unicode.IsSpace)
	field.Start = field.End - uint32(len(text))
	field.End = field.Start + uint32(len(bytes.TrimRightFunc(text, unicode.IsSpace)))
	return field
}

func (b *Block) foldCase(key batch.Span) batch.Span {
	if key == scan.Missing {
		return key
	}
	var all byte
	var hasUpper bool
	for _, c := range b.bytes(key) {
		all |= c
		hasUpper = hasUpper || c-'A' < 26
	}
	if all < utf8.RuneSelf && !hasUpper {
		return key
	}
	b.reserve(3 * key.Len()) // the most that folding lengthens a character
	start := len(b.Data)
	room := b.Data[start:cap(b.Data)]
	n := key.Len()
	if all < utf8.RuneSelf {
		for i, c := range b.bytes(key) {
			if room[i] = c; c-'A' < 26 {
				room[i] += 'a' - 'A'
			}
		}
	} else {
		if b.folder == (cases.Caser{}) {
			b.folder = cases.Fold()
		}
		n, _, _ = b.folder.Transform(room, b.bytes(key), true) // it fails only for want of room
	}
	b.Data = b.Data[:start+n]
	return b.since(start)
}
