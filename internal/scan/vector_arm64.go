//go:build !purego

package scan

import (
	"math/bits"

	"streamkit/internal/batch"
)

// positionsVector handles the first done bytes of data, in which it finds n positions.
func positionsVector(dst []uint32, data []byte, c byte, base uint32) (n, done int) {
	var words [64]uint64
	for len(data)-done >= 64 {
		some := words[:min(len(words), (len(data)-done)/64)]
		markNEON(some, data[done:][:64*len(some)], c, c)
		for _, word := range some {
			for ; word != 0; word &= word - 1 {
				dst[n] = base + uint32(done+bits.TrailingZeros64(word))
				n++
			}
			done += 64
		}
	}
	return n, done
}

// markVector handles the first done bytes of data.
func markVector(dst Bitmap, data []byte, a, b byte) (done int) {
	if done = len(data) &^ 63; done > 0 {
		markNEON(dst, data[:done], a, b)
	}
	return done
}

// The field kernels rest on an instruction that selects the nth set bit, which arm64 lacks.

func blankFieldVector([]batch.Span, []byte, []batch.Span, int) bool { return false }

func delimitedFieldVector([]batch.Span, []byte, []batch.Span, int, byte) bool { return false }

//go:noescape
func markNEON(dst []uint64, data []byte, a, b byte)
