package units

import (
	"testing"
	"time"
)

func check[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); err != nil || got != want {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range bad {
		if got, err := parse(text); err == nil {
			t.Errorf("%q: got %v, want an error", text, got)
		}
	}
}

func TestParse(t *testing.T) {
	check(t, ParseShare, map[string]float64{"0.01": 0.01, "1%": 0.01, "1/100": 0.01, "1e-6": 1e-6, "1": 1, "0": 0, "29%": 0.29},
		"", "2", "101%", "-1", "1/0", "nan", "0x1p-2", "1/2%", "1e-999999999")
	check(t, ParseCount, map[string]uint64{"0": 0, "010": 10, "1e6": 1e6, "1.5e3": 1500, "9007199254740993": 1<<53 + 1},
		"", "1.5", "-1", "1e19", "1,000", "1k", "1_0")
	check(t, ParseSize, map[string]uint64{"10": 10, "512MB": 512e6, "1GiB": 1 << 30, "1.5kb": 1500, "2M": 2 << 20},
		"", "MB", "1XB", "-1MB", "1e9PB")
	check(t, ParseExtent, map[string]Extent{"1e6": {1e6, false}, "5m": {5 * 60e9, true}, "1h30m": {5400e9, true}, "7d": {int64(7 * Day), true}, "250ms": {25e7, true}},
		"", "0", "0s", "5M", "5x", "m", "-5m", "1.5", "999999d")
}

func TestFormat(t *testing.T) {
	for _, c := range [][2]string{
		{Thousands("-1234567.8912"), "-1,234,567.8912"}, {Thousands("123"), "123"}, {Thousands("1e+30"), "1e+30"},
		{FormatSize(64 << 20), "64 MiB"}, {FormatSize(12), "12 B"},
		{FormatShare(0.0123), "1.23%"}, {FormatShare(1), "100%"}, {FormatShare(1e-6), "1e-06"},
		{FormatDuration(90 * time.Minute), "90m"}, {FormatDuration(14 * Day), "14d"},
		{Plural(1, "key"), "1 key"}, {Plural(1200, "key"), "1,200 keys"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
