package scan

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"

	"streamkit/internal/batch"
)

func positionsPlain(dst []uint32, data []byte, c byte, base uint32) []uint32 {
	for at := 0; ; at++ {
		i := bytes.IndexByte(data[at:], c)
		if i < 0 {
			return dst
		}
		at += i
		dst = append(dst, base+uint32(at))
	}
}

func markPlain(dst Bitmap, data []byte, a, b byte) {
	const ones, lows = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	clear(dst)
	at := 0
	for ; at+8 <= len(data); at += 8 {
		word := binary.LittleEndian.Uint64(data[at:])
		x, y := word^(ones*uint64(a)), word^(ones*uint64(b))
		equal := ^((x&lows+lows|x)&(y&lows+lows|y) | lows) // the top bit of each byte that is 0 in x or y
		dst[at/64] |= equal >> 7 * 0x0102040810204080 >> 56 << (at % 64)
	}
	for ; at < len(data); at++ {
		if data[at] == a || data[at] == b {
			dst[at/64] |= 1 << (at % 64)
		}
	}
	dst[at/64] |= math.MaxUint64 << (at % 64)
	dst[at/64+1] = math.MaxUint64
}

// NextWord returns the first run of bytes other than blanks in rest, or Missing.
func NextWord(data []byte, rest batch.Span) batch.Span {
	data = data[:rest.End]
	at := int(rest.Start)
	for at < len(data) && IsBlank(data[at]) {
		at++
	}
	if at == len(data) {
		return Missing
	}
	start := at
	for ; at+8 <= len(data); at += 8 {
		// The lowest byte that is at most a space, eight bytes at a time.
		word := binary.LittleEndian.Uint64(data[at:])
		if low := (word - 0x2121212121212121) &^ word & 0x8080808080808080; low != 0 {
			at += bits.TrailingZeros64(low) / 8
			break
		}
	}
	for at < len(data) && !IsBlank(data[at]) {
		at++
	}
	return batch.Span{Start: uint32(start), End: uint32(at)}
}

func blankFieldPlain(fields []batch.Span, data []byte, records []batch.Span, n int) {
	for i, rest := range records {
		word := NextWord(data, rest)
		for skip := n; skip > 0 && word != Missing; skip-- {
			rest.Start = word.End
			word = NextWord(data, rest)
		}
		fields[i] = word
	}
}

func delimitedFieldPlain(fields []batch.Span, data []byte, records []batch.Span, n int, delimiter byte) {
	for i, rest := range records {
		for skip := n; ; skip-- {
			width := bytes.IndexByte(data[rest.Start:rest.End], delimiter)
			if skip == 0 {
				if width >= 0 {
					rest.End = rest.Start + uint32(width)
				}
				break
			}
			if width < 0 {
				rest = Missing
				break
			}
			rest.Start += uint32(width) + 1
		}
		fields[i] = rest
	}
}
