package ingest

import (
	"bytes"
	"errors"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/scan"
)

// jsonLines finds values by path in records that are one JSON value each. By number, the fields are
// the record's own members or elements.
type jsonLines struct{ paths []string }

func (l *layout) isJSON() bool {
	if l == nil {
		return false
	}
	_, is := l.splitter.(jsonLines)
	return is && l.splits
}

func (j jsonLines) split(b *Block, record batch.Span, limit int) flaw {
	top, flaw := b.json.scanRecord(b.Data, record)
	if flaw != usable {
		return flaw
	}
	members := b.json.members
	for i, path := range j.paths {
		b.named[i] = b.jsonText(b.findPath(members, path))
	}
	if limit > 0 && b.Data[top.Start] != '{' && b.Data[top.Start] != '[' {
		b.fields = append(b.fields, b.jsonText(top))
	}
	for _, m := range members[:min(limit, len(members))] {
		b.addField(b.jsonText(m.value))
	}
	return usable
}

// findPath returns the value at a path among members, or Missing. The longest name that the path
// starts with is tried first, so a name with dots in it wins over a path.
func (b *Block) findPath(members []member, path string) batch.Span {
	for cut := len(path); cut > 0; cut = strings.LastIndexAny(path[:cut], ".[") {
		value := b.findMember(members, path[:cut])
		if value != scan.Missing && cut < len(path) {
			mark := len(b.json.members)
			value = b.findPath(b.json.open(value), strings.TrimPrefix(path[cut:], "."))
			b.json.members = b.json.members[:mark]
		}
		if value != scan.Missing && b.Data[value.Start] != 'n' {
			return value
		}
	}
	if rest, asInJq := strings.CutPrefix(path, "."); asInJq {
		return b.findPath(members, rest)
	}
	return scan.Missing
}

// findMember takes the last of equal names, as jq and encoding/json do.
func (b *Block) findMember(members []member, name string) batch.Span {
	if len(members) > 0 && members[0].name == scan.Missing {
		if inner, ok := strings.CutPrefix(name, "["); ok {
			name = strings.TrimSuffix(inner, "]")
		}
		if strings.Trim(name, "-0123456789") != "" {
			return scan.Missing
		}
		i, err := strconv.Atoi(name)
		if i < 0 {
			i += len(members)
		}
		if err != nil || i < 0 || i >= len(members) {
			return scan.Missing
		}
		return members[i].value
	}
	for i := len(members) - 1; i >= 0; i-- {
		found := members[i].name
		if b.json.escaped && found.Len() > len(name) {
			mark := len(b.Data)
			same := string(b.bytes(b.unescape(found))) == name
			if b.Data = b.Data[:mark]; same {
				return members[i].value
			}
		} else if found.Len() == len(name) && string(b.bytes(found)) == name && !(b.json.escaped && strings.Contains(name, `\`)) {
			return members[i].value
		}
	}
	return scan.Missing
}

// jsonText returns a string's decoded bytes, and any other value as it is written, without blanks.
func (b *Block) jsonText(value batch.Span) batch.Span {
	if value == scan.Missing {
		return value
	}
	switch b.Data[value.Start] {
	case 'n':
		return scan.Missing
	case '"':
		if value = (batch.Span{Start: value.Start + 1, End: value.End - 1}); b.json.escaped {
			return b.unescape(value)
		}
	case '{', '[':
		b.reserve(value.Len())
		start := len(b.Data)
		b.json.rewind(int(value.Start))
		for at := int(value.Start); at < int(value.End); {
			next := at + 1
			if b.Data[at] == '"' {
				next = b.json.skipString(at)
			}
			if b.Data[at] > ' ' {
				b.Data = append(b.Data, b.Data[at:next]...)
			}
			at = next
		}
		return b.since(start)
	}
	return value
}

// unescape decodes the escapes of JSON, and those that Apache, nginx and Go add to them. One that
// it does not know stays as it is.
func (b *Block) unescape(quoted batch.Span) batch.Span {
	if bytes.IndexByte(b.bytes(quoted), '\\') < 0 {
		return quoted
	}
	b.reserve(quoted.Len())
	start, data := len(b.Data), b.Data
	for text := b.bytes(quoted); len(text) > 0; {
		width := 1
		if text[0] != '\\' || len(text) == 1 {
			data = append(data, text[0])
		} else if i := strings.IndexByte(`"\/bfnrtav`, text[1]); i >= 0 {
			data, width = append(data, "\"\\/\b\f\n\r\t\a\v"[i]), 2
		} else if c, ok := hexEscape(text, 'x', 2); ok {
			data, width = append(data, byte(c)), 4
		} else if r, ok := hexEscape(text, 'u', 4); ok {
			width = 6
			if low, ok := hexEscape(text[6:], 'u', 4); ok && utf16.DecodeRune(r, low) != utf8.RuneError {
				r, width = utf16.DecodeRune(r, low), 12
			}
			data = utf8.AppendRune(data, r)
		} else {
			data = append(data, text[0])
		}
		text = text[width:]
	}
	b.Data = data
	return b.since(start)
}

// hexEscape reads a backslash, a letter and some hexadecimal digits.
func hexEscape(text []byte, letter byte, digits int) (r rune, ok bool) {
	if len(text) < 2+digits || text[0] != '\\' || text[1] != letter {
		return 0, false
	}
	for _, c := range text[2:][:digits] {
		switch {
		case c-'0' <= 9:
			r = r<<4 | rune(c-'0')
		case (c|0x20)-'a' <= 5:
			r = r<<4 | rune((c|0x20)-'a'+10)
		default:
			return 0, false
		}
	}
	return r, true
}

// looksLikeJSON tells JSON from a log line that starts with a bracket.
func looksLikeJSON(line []byte) bool {
	if rest, ok := bytes.CutPrefix(line, []byte("{")); ok {
		rest = bytes.TrimSpace(rest)
		return len(rest) == 0 || rest[0] == '"' || rest[0] == '}'
	}
	if rest, ok := bytes.CutPrefix(line, []byte("[")); ok {
		rest = bytes.TrimSpace(rest)
		return len(rest) == 0 || rest[0] == '{' || rest[0] == '"' || isJSONValue(line)
	}
	return false
}

const jsonDocumentHint = "streamkit reads one JSON value a line; pipe the file through jq -c . or, for an array, jq -c '.[]'"

// refuseJSONDocument fails if the source is pretty-printed or one array, since some of its lines
// might pass for records.
func (s *source) refuseJSONDocument(paths []string) error {
	wantsMember := len(paths) > 0 && strings.IndexAny(strings.TrimPrefix(paths[0], "."), "[-0123456789") != 0
	isArray := hint.Add(errors.New("it is a JSON array, not a record on each line"), "%s", jsonDocumentHint)
	if wantsMember && s.text.startsWith("[{") { // its one line may be too long to look at
		return isArray
	}
	for at := 0; ; {
		line, err := s.text.lineAt(at, s.options.terminator(), s.options.MaxRecord)
		switch text := bytes.TrimSpace(line); {
		case err != nil:
			return err
		case string(text) == "{" || string(text) == "[":
			return hint.Add(errors.New("it is JSON spread over several lines"), "%s", jsonDocumentHint)
		case wantsMember && bytes.HasPrefix(text, []byte("[")) && looksLikeJSON(text):
			return isArray
		case len(text) > 0:
			return nil
		}
		at += len(line)
	}
}
