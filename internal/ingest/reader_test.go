package ingest

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
)

func writeFile(t testing.TB, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func fields(text string) Fields {
	list, err := ParseFields(text)
	if err != nil {
		panic(err)
	}
	return list
}

// A reading is all that came of some input.
type reading struct {
	keys    []string
	skipped Skips
	err     error
}

// readAll reads with three workers, and puts their keys in order.
func readAll(options Options, names ...string) (all reading) {
	r := NewReader(names, options)
	var mu sync.Mutex
	var workers sync.WaitGroup
	keys := make(map[uint64][]string)
	for range 3 {
		workers.Go(func() {
			for b := new(Block); r.Next(b); {
				b.Parse()
				mu.Lock()
				for i := range b.Len {
					keys[b.Sequence] = append(keys[b.Sequence], string(b.Key(i)))
				}
				all.skipped.Add(b.Skipped)
				all.err = errors.Join(all.err, b.Err)
				mu.Unlock()
			}
		})
	}
	workers.Wait()
	for _, sequence := range slices.Sorted(maps.Keys(keys)) {
		all.keys = append(all.keys, keys[sequence]...)
	}
	return all
}

// A readCase is a file, and what it gives at every block size.
type readCase struct {
	name, text string
	options    Options
	keys       string // joined by |
	skipped    string // the count, and a pattern for the first
	err        string // a pattern
}

func checkReads(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		path := writeFile(t, c.name, c.text)
		for size := 1; size <= len(c.text)+1; size += 1 + size/40 {
			c.options.blockSize = size
			got := readAll(c.options, path)
			skipped, problem := "", ""
			if got.skipped.Count > 0 {
				skipped = fmt.Sprint(got.skipped.Count, " ", strings.TrimPrefix(got.skipped.First.Error(), path))
			}
			if got.err != nil {
				problem = strings.TrimPrefix(got.err.Error(), path)
			}
			if strings.Join(got.keys, "|") != c.keys || !matchesOrBothEmpty(c.skipped, skipped) || !matchesOrBothEmpty(c.err, problem) {
				t.Errorf("%s %q in blocks of %d: got %q, skipped %q, error %q", c.name, c.text, size, got.keys, skipped, problem)
				break
			}
		}
	}
}

func matchesOrBothEmpty(pattern, text string) bool {
	return (pattern == "") == (text == "") && regexp.MustCompile("^"+pattern).MatchString(text)
}

func TestRecordsAndFields(t *testing.T) {
	checkReads(t, []readCase{
		{name: "endings", text: "\xef\xbb\xbfa\r\n\r\n\nb\rc\n\xff\x00\n\xef\xbb\xbfd", keys: "a|b\rc|\xff\x00|d"},
		{name: "empty", text: ""},
		{name: "keep-empty", text: "a\n\r\nb\n", options: Options{KeepEmpty: true}, keys: "a||b"},
		{name: "null", text: "a\r\x00b\nc\x00\x00d", options: Options{Null: true}, keys: "a\r|b\nc|d"},
		{name: "header", text: "\nk\na\nb\n", options: Options{Header: true}, keys: "a|b"},
		{name: "blanks", text: " a \t b\nc\n\nd e\r\nf\n", options: Options{Key: fields("2")}, keys: "b|e", skipped: "2 :2: no field 2"},
		{name: "cut", text: "a,b\nc,,d\n", options: Options{Key: fields("2"), Delimiter: ","}, keys: "b", skipped: "1 :2: field 2 is empty"},
		{name: "long-delimiter", text: "a::b:c::d\n", options: Options{Key: fields("2"), Delimiter: "::"}, keys: "b:c"},
		{name: "lists", text: "a b c d\ne f\n", options: Options{Key: fields("-1,2-3,1")}, keys: "d\tb\tc\ta|f\tf\te"},
		{name: "open-range", text: "a b c d\ne f\n", options: Options{Key: fields("3-")}, keys: "c\td", skipped: "1 :2: no field 3-"},
		{name: "tabs-in-fields", text: "a\tb,c\na,b\tc\n,\na\\tb,c", options: Options{Key: fields("1,2"), Delimiter: ","},
			keys: "a\\tb\tc\t|a\tb\\tc\t|a\\tb\tc", skipped: "1 :3: field 1,2 is empty"},
		{name: "at-the-limit", text: "abcd\r\nabcd", options: Options{MaxRecord: 4}, keys: "abcd|abcd"},
		{name: "past-the-limit", text: "a\n\nabcde\nb\n", options: Options{MaxRecord: 4}, keys: "a", err: ":3: a record is longer than 4 B$"},
		{name: "bits", text: "1\n0\n2\n", options: Options{Amount: Amount{Bit: true}}, keys: "1|0", skipped: `1 :3: "2" is not 0 or 1`},
		{name: "wholes", text: "1e3\n1.5\n-1\n18446744073709551615\n18446744073709551616\n", options: Options{Amount: Amount{Whole: true}},
			keys: "1e3|18446744073709551615", skipped: `3 :2: "1.5" is not a whole`},
		{name: "weights", text: "a 0.5\nb -1\nc x\nd\n", options: Options{Key: fields("1"), Weight: fields("2")}, keys: "a", skipped: `3 :2: "-1" is negative`},
	})
}

func TestRecordsLongerThanTheHeadroom(t *testing.T) {
	r := streamtest.Random(1)
	var want []string
	for i := range 60 {
		want = append(want, strings.Repeat(string(rune('a'+i%26)), 1+r.IntN(1<<r.IntN(17))))
	}
	path := writeFile(t, "long", "x "+strings.Join(want, "\nx "))
	for _, size := range []int{700, headroom, 50000, 0} {
		for _, key := range []string{"2", "2-"} {
			if got := readAll(Options{Key: fields(key), blockSize: size}, path); !slices.Equal(got.keys, want) || got.err != nil {
				t.Errorf("blocks of %d: got %d keys, %v", size, len(got.keys), got.err)
			}
		}
	}
}

func TestOtherFilesAreReadAfterAnError(t *testing.T) {
	got := readAll(Options{}, writeFile(t, "1", "a"), "absent", t.TempDir(), writeFile(t, "2", "b"))
	if !slices.Equal(got.keys, []string{"a", "b"}) || !errors.Is(got.err, os.ErrNotExist) || !strings.Contains(got.err.Error(), "is a folder") {
		t.Errorf("got %+v", got)
	}
}

func TestTruncationWhileReadingIsAnError(t *testing.T) {
	path := writeFile(t, "log", strings.Repeat("record\n", 10000))
	r, b := NewReader([]string{path}, Options{blockSize: 1000}), new(Block)
	r.Next(b)
	err := os.Truncate(path, 20000)
	for r.Next(b) {
		err = errors.Join(err, b.Err)
	}
	if !errors.Is(err, errShrank) {
		t.Errorf("got %v", err)
	}
}

func TestReadingDoesNotAllocate(t *testing.T) {
	path := writeFile(t, "log", strings.Repeat("a b c\n", 100000))
	for _, key := range []string{"0", "2", "1,-1"} {
		r, b := NewReader([]string{path}, Options{Key: fields(key), Needs: batch.Hashes | batch.Records, blockSize: 6000}), new(Block)
		r.Next(b)
		if n := testing.AllocsPerRun(50, func() { r.Next(b); b.Parse() }); n > 0 || b.Len != 1000 {
			t.Errorf("-f %s: %v allocations for %d records", key, n, b.Len)
		}
	}
}

func TestMatcherAgreesWithRegexp(t *testing.T) {
	texts := []string{"", "5", "500", "5000", "1500", "\x00500", "ERROR", "an error here", "\xff", "é", "500\n"}
	for _, expression := range []string{"^500$", "^5", "00$", "50", "^", "^$", "(?i)error", "^[45]", "\\x{fffd}", "é", "(?m)^500$", ""} {
		m, err := NewMatcher(expression)
		if err != nil {
			t.Fatal(err)
		}
		for _, text := range slices.Repeat(texts, 2) {
			if got := m.Matches([]byte(text)); got != regexp.MustCompile(expression).MatchString(text) {
				t.Errorf("%q on %q: got %v", expression, text, got)
			}
		}
	}
}
