package foreign

import (
	"bytes"
	"encoding/binary"
	"math"
	"strings"
	"testing"

	"streamkit/internal/keyhash"
	"streamkit/internal/streamtest"
	"streamkit/internal/synopsis/distinct"
)

func read(t *testing.T, data string) *distinct.HLL {
	t.Helper()
	s, err := ReadSketch([]byte(data))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestExportsAreReadBack(t *testing.T) {
	for hash, precision := range map[keyhash.Algorithm]uint8{keyhash.Redis: keyhash.RedisPrecision, keyhash.DataSketches: 10} {
		for _, n := range []int{0, 3, 50000} {
			s := streamtest.Feed(distinct.NewHLLOfPrecision(precision), streamtest.Range(0, n))
			data := WriteSketch(s, hash)
			if SketchHash(data) != hash || !bytes.Equal(read(t, string(data)).Registers(precision), s.Registers(precision)) {
				t.Errorf("%s of %d keys changed", hash, n)
			}
			if _, err := ReadSketch(data[:len(data)-1]); err == nil {
				t.Errorf("%s of %d keys was read when cut short", hash, n)
			}
		}
	}
}

func TestDataSketchesExportHasItsSums(t *testing.T) {
	data := writeDataSketches(distinct.FromRegisters([]uint8{0: 1, 1: 2, 2: 40, 15: 0}))
	sum := func(at int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(data[at:])) }
	if string(data[:8]) != "\x0a\x01\x07\x04\x00\x18\x00\x0a" || sum(16) != 13.75 || sum(24) != 0x1p-40 || data[32] != 13 {
		t.Errorf("got %x", data)
	}
}

func TestPackedForms(t *testing.T) {
	sparse := read(t, "HYLL\x01"+strings.Repeat("\x00", 11)+"\x01\x89\x7f\xfb\n").Registers(14)
	fourBits := read(t, "\x0a\x01\x07\x04\x02\x08\x01\x02"+strings.Repeat("\x00", 28)+"\x01\x00\x00\x00"+
		"\x0f\x21\x00\x00\x00\x00\x00\x00"+"\x00\x00\x00\x50").Registers(4)
	coupons := read(t, "\x02\x01\x07\x04\x03\x08\x02\x08"+"\x11\x00\x00\x0c\x01\x00\x00\x04")
	for name, c := range map[string][2][]uint8{
		"sparse":    {sparse[:5], {0, 0, 3, 3, 0}},
		"four bits": {fourBits[:5], {20, 1, 2, 3, 1}},
		"coupons":   {append(coupons.Registers(4)[:2], uint8(coupons.Estimate().Value)), {0, 3, 2}},
	} {
		if !bytes.Equal(c[0], c[1]) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
}
