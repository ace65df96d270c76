package ingest

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"streamkit/internal/batch"
	"streamkit/internal/scan"
)

// readText returns the rows that text gives, without the recognition that a file goes through.
func readText(text string, by splitter, list string, blockSize uint8, each bool) (keys []string, err error) {
	r := NewReader(nil, Options{Key: fields(list), Each: each, KeepEmpty: true, blockSize: 1 + int(blockSize)})
	s := &source{reader: r, options: &r.options, text: &lookahead{from: strings.NewReader(text)}, tickets: 1}
	s.layout, r.open, r.opened = s.newLayout(by, r.options.lists()), []*source{s}, 1
	s.turns.Done()
	for b := new(Block); r.Next(b) && err == nil; err = b.Err {
		b.Parse()
		for i := range b.Len {
			keys = append(keys, string(b.Key(i)))
		}
	}
	return keys, err
}

// FuzzCSV compares the marks with the plain state machine always, and with encoding/csv on what
// that accepts.
func FuzzCSV(f *testing.F) {
	f.Add("a,b\n\"c,\n\"\"d\",e\r\n,\n"+strings.Repeat("\"x\",\"y\nz\",w\n", 20), uint8(200))
	f.Add("a\"b,c\n\"d\"e\"f, \"g,h\"\n\"open", uint8(7))
	f.Fuzz(func(t *testing.T, text string, blockSize uint8) {
		if strings.Contains(text, byteOrderMark) {
			return
		}
		table, s := delimited{','}, &source{options: new(Options)}
		var twin [][]string
		closed := true
		for rest, n := []byte(text), 0; len(rest) > 0 && closed; rest = rest[n:] {
			if n, closed, _ = table.measure(rest, '\n'); closed {
				twin = append(twin, splitAlone(table, s.content(rest[:n])))
			}
		}
		var second []string
		for _, cells := range twin {
			second = append(second, cells[min(1, len(cells)):min(2, len(cells))]...)
		}
		all, err := readText(text, table, "1-", blockSize, true)
		column, _ := readText(text, table, "2", blockSize, false)
		if !slices.Equal(all, slices.Concat(twin...)) || !slices.Equal(column, second) || (err == nil) != closed {
			t.Fatalf("got %q and %q, %v; the twin has %q", all, column, err, twin)
		}

		library := csv.NewReader(strings.NewReader(text))
		library.FieldsPerRecord = -1
		if want, err := library.ReadAll(); err == nil {
			normal := func(cells []string) (kept []string) {
				for _, cell := range cells {
					if cell != "" { // the library drops empty lines, and the CR of CRLF in a cell
						kept = append(kept, strings.ReplaceAll(cell, "\r", ""))
					}
				}
				return kept
			}
			if !slices.Equal(normal(all), normal(slices.Concat(want...))) {
				t.Fatalf("got %q; encoding/csv has %q", all, want)
			}
		}
	})
}

func FuzzJSON(f *testing.F) {
	f.Add(`{"m":"\"a\":1","x":{"a":2}, "\u0061" : {"b":[1.5e3,"\ud83d\ude00\n",null]},"a.b":true}`)
	f.Add(`{"a":{"b":"x"},"a":{"b":-0.1}}`)
	f.Add(`[01]`)
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) || len(text) > 2*maxJSONDepth || strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == '\ufeff' }) {
			return
		}
		if isJSONValue([]byte(text)) != json.Valid([]byte(text)) {
			t.Fatalf("valid: got %v", !json.Valid([]byte(text)))
		}
		member := func(object []byte, name string) []byte {
			var members map[string]json.RawMessage
			if json.Unmarshal(object, &members) != nil || string(members[name]) == "null" {
				return nil
			}
			return members[name]
		}
		value := member([]byte(text), "a.b")
		if value == nil {
			value = member(member([]byte(text), "a"), "b")
		}
		var want []string
		if value != nil {
			var compact bytes.Buffer
			json.Compact(&compact, value)
			if want = []string{compact.String()}; value[0] == '"' {
				json.Unmarshal(value, &want[0])
			}
		}
		// What one record leaves in the scanner must not mislead it on the next.
		if got, _ := readText(text+"\n\"\\\n"+text, jsonLines{[]string{"a.b"}}, "a.b", 255, false); !slices.Equal(got, slices.Repeat(want, 2)) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

const quotedPattern = `"((?:[^"\\]|\\.)*)"`

func unescapeAlone(text string) string {
	b := &Block{buffer: []byte(text + "\n")}
	b.Data = b.buffer
	return string(b.bytes(b.unescape(batch.Span{End: uint32(len(text))})))
}

func isOneLine(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsAny(text, "\r\n\ufeff")
}

// FuzzLogfmt has a regular expression for its twin.
func FuzzLogfmt(f *testing.F) {
	f.Add(`x=1 m="a=no \" " a="y\tz" "a=no" flag b=c=d`)
	token := regexp.MustCompile(`^(?:([^=" \t]*=)(?:` + quotedPattern + `|([^" \t][^ \t]*)|[ \t]|$)|` + quotedPattern + `|[^=" \t]+(?:"[^ \t]*|[ \t]|$)|[ \t])`)
	f.Fuzz(func(t *testing.T, text string) {
		if !isOneLine(text) {
			return
		}
		var want []string
		for rest := text; rest != ""; {
			m := token.FindStringSubmatch(rest)
			if m == nil {
				want = nil
				break
			}
			if rest = rest[len(m[0]):]; m[1] == "a=" {
				want = []string{unescapeAlone(m[2]) + m[3]}
			}
		}
		if got, _ := readText(text, logfmt{[]string{"a"}}, "a", 255, false); !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

// FuzzCLF writes a line as a server would and reads it back. Any other line must merely not panic.
func FuzzCLF(f *testing.F) {
	f.Add(`/a "b" \`, "\x00é] \"", `h - - [t] "-" 408 -`)
	f.Fuzz(func(t *testing.T, path, agent, other string) {
		escape := func(text string) (escaped string) {
			for _, c := range []byte(text) {
				switch {
				case c == '"' || c == '\\':
					escaped += `\` + string(c)
				case c < ' ' || c > '~':
					escaped += fmt.Sprintf(`\x%02x`, c)
				default:
					escaped += string(c)
				}
			}
			return escaped
		}
		line := fmt.Sprintf(`::1 - ann [now +0000] "GET %s HTTP/2" 200 5 "-" "%s"`, escape(path), escape(agent))
		want := []string{"::1", "ann", "now +0000", "GET", path, "HTTP/2", "200", "5", "-", agent}
		if got := splitAlone(accessLog{}, []byte(line)); !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
		splitAlone(accessLog{}, []byte(other))
	})
}

func FuzzText(f *testing.F) {
	f.Add(" a \tb,c\r\n\n"+strings.Repeat("word, ", 40)+"\nlast", uint8(30), uint8(1))
	f.Fuzz(func(t *testing.T, text string, blockSize, n uint8) {
		if strings.Contains(text, byteOrderMark) {
			return
		}
		pattern := regexp.MustCompile(`(\w+),`)
		for name, by := range map[string]splitter{"blanks": atBlanks{}, ",": textSplitter(","), ", ": textSplitter(", "), "pattern": byPattern{pattern}} {
			var want []string
			for line := range strings.Lines(text) {
				line = strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")
				parts := strings.Split(line, name)
				if name == "blanks" {
					parts = strings.FieldsFunc(line, func(r rune) bool { return r < utf8.RuneSelf && scan.IsBlank(byte(r)) })
				} else if name == "pattern" {
					parts = pattern.FindStringSubmatch(line)
					parts = parts[min(1, len(parts)):]
				}
				if int(n) < len(parts) {
					want = append(want, parts[n])
				}
			}
			if got, err := readText(text, by, strconv.Itoa(int(n)+1), blockSize, false); !slices.Equal(got, want) || err != nil {
				t.Fatalf("%s: got %q, %v; want %q", name, got, err, want)
			}
		}
	})
}

// FuzzRecognition checks that no start of a file panics, or gives keys that depend on the block size.
func FuzzRecognition(f *testing.F) {
	for _, seed := range []string{"Title\nsep=;\n", "x;k\r1;\"2\"\r", "\xff\xfek\x00\n\x00v\x00", gzipped("{\"k\":1}"), "a k=1\n", "#\n\nk v\n1 2"} {
		f.Add(seed, uint8(3))
	}
	f.Fuzz(func(t *testing.T, text string, blockSize uint8) {
		path := writeFile(t, "input", text)
		options := Options{Key: fields("k"), Folding: Folding{true, true}, blockSize: 4096}
		switch condition, _ := ParseCondition("2>0"); blockSize % 4 {
		case 1:
			options.Key, options.Each, options.Group, options.Where = fields("k,2-"), true, fields("-1"), []Condition{condition}
		case 2:
			options.KeepBlankLines, options.Weight, options.Time, options.TimeParser.Zone = true, fields("1"), fields("k"), time.UTC
		}
		want := readAll(options, path)
		options.blockSize = 1 + int(blockSize)
		if got := readAll(options, path); !slices.Equal(got.keys, want.keys) || fmt.Sprint(got.err, got.skipped.First) != fmt.Sprint(want.err, want.skipped.First) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}
