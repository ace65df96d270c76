package ingest

import (
	"bytes"

	"streamkit/internal/batch"
	"streamkit/internal/scan"
)

func textSplitter(delimiter string) splitter {
	switch len(delimiter) {
	case 0:
		return atBlanks{}
	case 1:
		return atByte{atString(delimiter)}
	}
	return atString(delimiter)
}

// atBlanks splits at runs of spaces and tabs, as awk does.
type atBlanks struct{}

func (atBlanks) split(b *Block, rest batch.Span, limit int) flaw {
	for len(b.fields) < limit {
		word := scan.NextWord(b.Data, rest)
		if word == scan.Missing {
			break
		}
		b.addField(word)
		rest.Start = word.End
	}
	return usable
}

func (atBlanks) cutColumn(b *Block, column []batch.Span, n int) {
	scan.BlankField(column, b.Data, b.records, n)
}

// atString splits at each occurrence of itself, as cut does.
type atString []byte

func (delimiter atString) split(b *Block, rest batch.Span, limit int) flaw {
	for len(b.fields) < limit {
		width := bytes.Index(b.bytes(rest), delimiter)
		if width < 0 {
			b.addField(rest)
			break
		}
		b.addField(batch.Span{Start: rest.Start, End: rest.Start + uint32(width)})
		rest.Start += uint32(width + len(delimiter))
	}
	return usable
}

// atByte is an atString of one byte.
type atByte struct{ atString }

func (delimiter atByte) cutColumn(b *Block, column []batch.Span, n int) {
	scan.DelimitedField(column, b.Data, b.records, n, delimiter.atString[0])
}
