//go:build !purego

package scan

import (
	"golang.org/x/sys/cpu"

	"streamkit/internal/batch"
)

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

// Compressing bytes is what makes AVX-512 worth while, and only processors that no longer slow down for
// AVX-512 have it.
var hasAVX512 = hasAVX2 && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI2

// positionsVector handles the first done bytes of data, in which it finds n positions.
func positionsVector(dst []uint32, data []byte, c byte, base uint32) (n, done int) {
	if done = len(data) &^ 63; done == 0 || !hasAVX2 {
		return 0, 0
	}
	if hasAVX512 {
		return positionsAVX512(dst, data[:done], c, base), done
	}
	return positionsAVX2(dst, data[:done], c, base), done
}

// markVector handles the first done bytes of data.
func markVector(dst Bitmap, data []byte, a, b byte) (done int) {
	if done = len(data) &^ 63; done == 0 || !hasAVX2 {
		return 0
	}
	markAVX2(dst, data[:done], a, b)
	return done
}

func blankFieldVector(fields []batch.Span, data []byte, records []batch.Span, n int) bool {
	if !hasAVX2 || cap(data)-len(data) < Slack {
		return false
	}
	blankFieldAVX2(fields, data, records, n)
	return true
}

func delimitedFieldVector(fields []batch.Span, data []byte, records []batch.Span, n int, delimiter byte) bool {
	if !hasAVX2 || cap(data)-len(data) < Slack {
		return false
	}
	delimitedFieldAVX2(fields, data, records, n, delimiter)
	return true
}

//go:noescape
func positionsAVX2(dst []uint32, data []byte, c byte, base uint32) int

//go:noescape
func positionsAVX512(dst []uint32, data []byte, c byte, base uint32) int

//go:noescape
func markAVX2(dst []uint64, data []byte, a, b byte)

//go:noescape
func blankFieldAVX2(fields []batch.Span, data []byte, records []batch.Span, n int)

//go:noescape
func delimitedFieldAVX2(fields []batch.Span, data []byte, records []batch.Span, n int, delimiter byte)
