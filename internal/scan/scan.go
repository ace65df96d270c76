// Package scan finds separators and fields 64 bytes at a time.
//
// Each vector kernel is chosen at run time and has a twin in plain.go, which serves other
// processors and the purego build, and is the oracle of the kernel's test.
package scan

import (
	"math"
	"math/bits"

	"streamkit/internal/batch"
)

// Slack is how far past its input a kernel may read or write. With less spare capacity than
// this, the plain twin runs.
const Slack = 64

// Missing stands for a field that a record does not have. Its length is 0.
var Missing = batch.Span{Start: math.MaxUint32, End: math.MaxUint32}

// Positions returns base+i for each i at which data holds c, reusing the memory of dst.
func Positions(dst []uint32, data []byte, c byte, base uint32) []uint32 {
	dst = batch.Resize(dst, len(data)+Slack)
	n, done := positionsVector(dst, data, c, base)
	return positionsPlain(dst[:n], data[done:], c, base+uint32(done))
}

// A Bitmap has a bit for each byte of some data, from the lowest bit of its first word. A last word
// of ones follows, and the bits past the data are ones too, so that Next always finds something.
type Bitmap []uint64

// Mark returns the bitmap of the bytes that equal a or b, reusing the memory of dst.
func Mark(dst Bitmap, data []byte, a, b byte) Bitmap {
	dst = batch.Resize(dst, len(data)/64+2)
	done := markVector(dst, data, a, b)
	markPlain(dst[done/64:], data[done:], a, b)
	return dst
}

// Window returns the 64 bits from an offset within the data. A window that starts with a record
// makes the same branches for like records, where the bitmap's own words would cut them at random.
func (m Bitmap) Window(at int) uint64 { return m[at>>6]>>(at&63) | m[at>>6+1]<<1<<(^at&63) }

// Next returns the first marked offset from at on, which is at most the length of the data.
func (m Bitmap) Next(at int) int {
	for ; ; at += 64 {
		if window := m.Window(at); window != 0 {
			return at + bits.TrailingZeros64(window)
		}
	}
}

// Has reports whether an offset is marked.
func (m Bitmap) Has(at int) bool { return m[at>>6]>>(at&63)&1 == 1 }

// BlankField sets fields[i] to field n of records[i], counted from 0 among fields that runs of
// spaces and tabs separate.
func BlankField(fields []batch.Span, data []byte, records []batch.Span, n int) {
	if fields = fields[:len(records)]; !blankFieldVector(fields, data, records, n) {
		blankFieldPlain(fields, data, records, n)
	}
}

// DelimitedField sets fields[i] to field n of records[i], counted from 0 among fields that each
// occurrence of delimiter separates.
func DelimitedField(fields []batch.Span, data []byte, records []batch.Span, n int, delimiter byte) {
	if fields = fields[:len(records)]; !delimitedFieldVector(fields, data, records, n, delimiter) {
		delimitedFieldPlain(fields, data, records, n, delimiter)
	}
}

// IsBlank reports whether c is a space or a tab.
func IsBlank(c byte) bool { return c == ' ' || c == '\t' }
