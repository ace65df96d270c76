package scan

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"streamkit/internal/batch"
)

// randomText has separators at a density that varies by call, so that both crowded words and
// fields longer than a vector occur. Its slack is full of separators, which must not be seen.
func randomText(r *rand.Rand) []byte {
	const separators = " \t,\n\""
	data := bytes.Repeat([]byte(separators), 200)[:r.IntN(700)]
	oneIn := 1 << r.IntN(8)
	for i := range data {
		data[i] = byte('a' + r.IntN(150))
		if r.IntN(oneIn) == 0 {
			data[i] = separators[r.IntN(len(separators))]
		}
	}
	return data
}

func TestPositions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		data := randomText(r)
		var want []uint32
		for i, c := range data {
			if c == '\n' {
				want = append(want, uint32(i)+7)
			}
		}
		if got := Positions(nil, data, '\n', 7); !slices.Equal(got, want) {
			t.Fatalf("%q: got %v, want %v", data, got, want)
		}
	}
	if got := Positions(nil, make([]byte, 640), 0, 0); len(got) != 640 || got[639] != 639 {
		t.Fatalf("only separators: got %v", got)
	}
}

func TestMark(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 5000 {
		data := randomText(r)
		got, twin := Mark(nil, data, '"', 0xe0), make(Bitmap, len(data)/64+2)
		if markPlain(twin, data, '"', 0xe0); !slices.Equal(got, twin) {
			t.Fatalf("%q: got %x, twin %x", data, got, twin)
		}
		for at, want := len(data), len(data); at >= 0; at-- {
			if at < len(data) && (data[at] == '"' || data[at] == 0xe0) {
				want = at
			}
			if got.Next(at) != want || got.Has(at) != (at == want) {
				t.Fatalf("%q: the mark after %d is %d, want %d", data, at, got.Next(at), want)
			}
		}
	}
}

func TestFieldsAgreeWithTwinsAndLibrary(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 20000 {
		data := randomText(r)
		records := make([]batch.Span, r.IntN(5))
		for i := range records {
			start := r.IntN(len(data) + 1)
			records[i] = batch.Span{Start: uint32(start), End: uint32(start + r.IntN(len(data)-start+1))}
		}
		n := r.IntN(1 << r.IntN(8))
		got, twin := make([]batch.Span, len(records)), make([]batch.Span, len(records))
		check := func(split func([]byte) [][]byte) {
			t.Helper()
			for i, record := range records {
				fields := split(data[record.Start:record.End])
				right := got[i] == Missing
				if n < len(fields) {
					right = !right && bytes.Equal(data[got[i].Start:got[i].End], fields[n])
				}
				if !right || got[i] != twin[i] {
					t.Fatalf("field %d of %q: got %v, twin %v", n, data[record.Start:record.End], got[i], twin[i])
				}
			}
		}
		BlankField(got, data, records, n)
		blankFieldPlain(twin, data, records, n)
		check(func(s []byte) [][]byte {
			return bytes.FieldsFunc(s, func(c rune) bool { return c == ' ' || c == '\t' })
		})
		DelimitedField(got, data, records, n, ',')
		delimitedFieldPlain(twin, data, records, n, ',')
		check(func(s []byte) [][]byte { return bytes.Split(s, []byte(",")) })
	}
}

func BenchmarkPositions(b *testing.B) {
	data := bytes.Repeat([]byte("u0123456789abcd@example.org\n"), 9000)
	var dst []uint32
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		dst = Positions(dst, data, '\n', 0)
	}
}
