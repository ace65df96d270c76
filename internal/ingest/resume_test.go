package ingest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"streamkit/internal/streamtest"
	"streamkit/internal/wire"
)

// resumeOnce returns the keys that are new in a folder. If stop is not 0, it stops within a block after
// so many, as a run does that is killed after a report.
func resumeOnce(t *testing.T, folder string, ledger *Ledger, options Options, stop int) (keys []string) {
	names, _ := filepath.Glob(filepath.Join(folder, "*"))
	r := NewReader(names, options)
	if err := r.Resume(ledger); err != nil {
		t.Fatal(err)
	}
	for b := new(Block); (stop == 0 || len(keys) < stop) && r.Next(b); {
		if b.Parse(); b.Err != nil || b.Skipped.Count > 0 {
			t.Fatal(b.Err, b.Skipped.First)
		}
		row := 0
		for ; row < b.Len && (stop == 0 || len(keys) < stop); row++ {
			keys = append(keys, string(b.Key(row)))
		}
		b.MarkRead(row)
	}
	var e wire.Encoder
	ledger.Encode(&e)
	*ledger = DecodeLedger(wire.NewDecoder(e.Join()))
	return keys
}

// TestResumeCountsEachLineOnce lets a log grow by parts of lines, and rotates it in every way.
func TestResumeCountsEachLineOnce(t *testing.T) {
	for seed := range 60 {
		r, folder, ledger := streamtest.Random(seed), t.TempDir(), new(Ledger)
		options, header, line := Options{blockSize: 1 << r.IntN(14)}, "", "%d\n"
		if seed%2 == 1 {
			options.Key, header, line = fields("n"), "\xef\xbb\xbfn,note\r\n", "%d,\"a\nb\"\r\n"
		}
		log := filepath.Join(folder, "log")
		var want, got []string
		var text, pending string
		var rotated []string
		for step := range 40 {
			var err error
			switch action := r.IntN(8); {
			case action < 4:
				for range r.IntN(1 << r.IntN(9)) {
					want, pending = append(want, fmt.Sprint(len(want))), pending+fmt.Sprintf(line, len(want))
				}
				cut := len(pending) - r.IntN(min(len(pending), 9)+1)
				text, pending = text+pending[:cut], pending[cut:]
			case action < 6:
				old := fmt.Sprint(log, "-", 100+step)
				if err = os.WriteFile(log, []byte(header+text+pending), 0o600); action == 4 {
					err = errors.Join(err, os.Rename(log, old))
				} else {
					err = errors.Join(err, os.WriteFile(old, []byte(header+text+pending), 0o600))
				}
				text, pending, rotated = "", "", append(rotated, old)
			case action == 6 && len(rotated) > 0:
				plain, _ := os.ReadFile(rotated[0])
				err = errors.Join(os.WriteFile(rotated[0]+".gz", []byte(gzipped(string(plain))), 0o600), os.Remove(rotated[0]))
				rotated = rotated[1:]
			}
			if step == 39 {
				text += pending
			}
			if err := errors.Join(err, os.WriteFile(log, []byte(header+text), 0o600)); err != nil {
				t.Fatal(err)
			}
			if r.IntN(3) > 0 {
				got = append(got, resumeOnce(t, folder, ledger, options, r.IntN(2)*r.IntN(30))...)
			}
		}
		got = append(got, resumeOnce(t, folder, ledger, options, 0)...)
		slices.Sort(got)
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Errorf("seed %d: %d lines were counted of %d", seed, len(got), len(want))
		}
	}
}

func TestResumeTellsEqualLogsApart(t *testing.T) {
	folder, ledger, day := t.TempDir(), new(Ledger), strings.Repeat("the same line\n", 10)
	in := func(name string) string { return filepath.Join(folder, name) }
	for range 6 {
		_ = os.Remove(in("log.2")) // at first there are no old logs
		_ = os.Rename(in("log.1"), in("log.2"))
		_ = os.Rename(in("log"), in("log.1"))
		if err := os.WriteFile(in("log"), []byte(day), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := resumeOnce(t, folder, ledger, Options{}, 0); len(got) != 10 || len(ledger.marks) > 3 {
			t.Fatalf("%d lines are new, and there are %d marks", len(got), len(ledger.marks))
		}
	}
}
