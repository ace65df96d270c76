package main

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/store"
	"streamkit/internal/streamtest"
	"streamkit/internal/terminal"
)

func frozenFiles(t testing.TB) []string {
	files, _ := filepath.Glob("../../testdata/compat/v*/*.sk")
	if len(files) == 0 {
		t.Fatal("there are no frozen files")
	}
	return files
}

func readFile(t testing.TB, path string) []byte {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestFrozenFilesGiveTheirAnswers(t *testing.T) {
	untested := slices.Clone(kinds)
	for _, path := range frozenFiles(t) {
		name := strings.TrimSuffix(filepath.Base(path), ".sk")
		untested = slices.DeleteFunc(untested, func(k *kind) bool { return strings.HasPrefix(name, k.name) })
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, line, _ := strings.Cut("\n"+string(readFile(t, filepath.Join(filepath.Dir(path), "cases"))), "\n"+name+" :: ")
			line, _, _ = strings.Cut(line, "\n")
			_, check, found := strings.Cut(line, " :: ")
			folder := t.TempDir()
			if err := os.WriteFile(filepath.Join(folder, "f"), readFile(t, path), 0o600); err != nil || !found {
				t.Fatalf("it has no case, or %v", err)
			}
			if got, want := runExample(t, folder, "f=f; "+check), readFile(t, strings.TrimSuffix(path, "sk")+"want"); got != string(want) {
				t.Errorf("got\n%swant\n%s", got, want)
			}
		})
	}
	for _, k := range untested {
		t.Errorf("%s has no frozen file", k.name)
	}
}

func FuzzSynopsis(f *testing.F) {
	for _, path := range frozenFiles(f) {
		if data := readFile(f, path); len(data) < 20000 {
			f.Add(data)
		}
	}
	f.Add([]byte("HYLL\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x80\x84\x7f\xfe"))
	f.Add([]byte("\x0a\x01\x07\x04\x02\x08\x01\x02" + strings.Repeat("\x00", 28) + "\x01\x00\x00\x00\x0f\x21\x00\x00\x00\x00\x00\x00\x00\x00\x00\x44"))
	f.Add([]byte("\x03\x01\x07\x0c\x01\x00\x00\x09\x01\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x04"))
	f.Add([]byte("\x01" + strings.Repeat("\x00", 23) + "\x02\x00\x00\x00\x00\x00\x00\x00\x09" + strings.Repeat("\x00", 23)))
	f.Fuzz(func(_ *testing.T, data []byte) { exercise(data) })
}

// TestChangedBytesNeverPanic does to the start of each small file what the fuzzer would take long to reach.
func TestChangedBytesNeverPanic(t *testing.T) {
	outcomes := make(map[bool]int)
	for _, path := range frozenFiles(t) {
		data := readFile(t, path)
		for at := 24; len(data) < 5000 && at < min(len(data), 160); at++ {
			for _, value := range []byte{0, 0x7f, 0xff, data[at] + 1} {
				changed := bytes.Clone(data)
				changed[at] = value
				outcomes[exercise(changed)]++
			}
		}
	}
	if outcomes[true] < 1000 || outcomes[false] < 1000 {
		t.Errorf("accepted and refused: %v", outcomes)
	}
}

// exercise mends a file's checksum, so that a change reaches the decoders. Whatever they accept must
// then print, merge, take rows and save without a panic.
func exercise(data []byte) (accepted bool) {
	if bytes.HasPrefix(data, []byte("\x89SKT")) {
		data = binary.LittleEndian.AppendUint32(bytes.Clone(data[:len(data)-4]), crc32.Checksum(data[:len(data)-4], crc32.MakeTable(crc32.Castagnoli)))
	}
	read := func(data []byte) (loaded, error) { return readSynopsis(store.NewReader(bytes.NewReader(data), -1)) }
	l, err := read(data)
	if err != nil {
		return false
	}
	rows := streamtest.Batch(streamtest.Range(0, 50), 0, 1<<16-1)
	if l.dcso != nil {
		l.dcso.Choose(rows, make([]bool, rows.Len))
		return true
	}
	use := func(state *pipeline.State) {
		describe(l)
		if k := kindNamed(state.Kind); k.records != nil {
			k.records(state, true)
		}
		for _, q := range []query{{}, {histogram: true}} {
			o := newOptions(new(terminal.Console))
			o.query = q
			if p, err := o.newPrinter(kindNamed(state.Kind), state); err == nil && p.kind.answer != nil {
				output.Style{Format: output.ForPeople, Width: 80}.Write(io.Discard, p.table(state, nil))
			}
		}
		store.Write(io.Discard, state.Sections())
	}
	use(l.State)
	if again, _ := read(data); l.Merge(again.State) == nil {
		l.Synopsis().Add(rows)
		use(l.State)
	}
	return true
}
