package ingest

import (
	"bytes"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/scan"
)

// logfmt finds values among name=value pairs. Words without "=" are passed over, and of equal names
// the last counts. By number, the fields are the values.
type logfmt struct{ names []string }

func (l logfmt) split(b *Block, record batch.Span, limit int) flaw {
	data := b.Data[:record.End]
	for at := record.Start; at < record.End; {
		start := at
		for at < record.End && data[at] != '=' && data[at] != '"' && !scan.IsBlank(data[at]) {
			at++
		}
		name, isPair := data[start:at], at < record.End && data[at] == '='
		if isPair {
			at++
		}
		value, quoted := batch.Span{Start: at}, at < record.End && data[at] == '"' && (isPair || at == start)
		if quoted {
			if value = closeQuote(data, at); value == scan.Missing {
				return flawOpenQuote
			}
			at = value.End + 1
		} else {
			for at < record.End && !scan.IsBlank(data[at]) {
				at++
			}
			value.End = at
			at++
		}
		if !isPair {
			continue
		}
		wanted := slices.ContainsFunc(l.names, func(n string) bool { return n == string(name) })
		if quoted && (wanted || len(b.fields) < limit) {
			value = b.unescape(value)
		}
		for i := 0; wanted && i < len(l.names); i++ {
			if l.names[i] == string(name) {
				b.named[i] = value
			}
		}
		if len(b.fields) < limit {
			b.addField(value)
		}
	}
	return usable
}

// closeQuote returns what lies between the quote at an offset and the next that no backslash
// escapes, or Missing.
func closeQuote(data []byte, open uint32) batch.Span {
	for at := int(open) + 1; ; at++ {
		i := bytes.IndexByte(data[at:], '"')
		if i < 0 {
			return scan.Missing
		}
		at += i
		before := at
		for data[before-1] == '\\' {
			before--
		}
		if (at-before)%2 == 0 {
			return batch.Span{Start: open + 1, End: uint32(at)}
		}
	}
}

// looksLikeLogfmt reports whether a line has one of the names, or is made of pairs from its start.
func looksLikeLogfmt(line []byte, names []string) bool {
	pairs := 0
	for i, word := range bytes.Fields(line) {
		name, _, isPair := bytes.Cut(word, []byte("="))
		if isPair && slices.Contains(names, string(name)) {
			return true
		}
		if isPair && len(name) > 0 && !bytes.ContainsAny(name, `,;|"`) && (i == 0 || pairs > 0) {
			pairs++
		}
	}
	return pairs > 1
}
