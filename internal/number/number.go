// Package number reads decimal numbers as logs and spreadsheets write them, and refuses those that
// could be read in two ways.
package number

import (
	"bytes"
	"math"
	"math/big"
	"strconv"
)

// A Number is Hi + Lo. Lo is 0 except in a whole number beyond 2^53, where it holds what rounding
// to a float64 has lost.
type Number struct{ Hi, Lo float64 }

// Less reports whether n is below other.
func (n Number) Less(other Number) bool {
	return n.Hi < other.Hi || n.Hi == other.Hi && n.Lo < other.Lo
}

// A Mark is what comes before a number's fraction.
type Mark uint8

// The marks.
const (
	Point Mark = iota
	Comma
	LikelyComma // a comma, but a point is accepted where it cannot be grouping thousands
)

// A Problem is why text is not a number.
type Problem uint8

// The problems.
const (
	None Problem = iota
	NotNumber
	Ambiguous // a comma or point that could mark the fraction or group thousands
)

// powersOfTen are all exact as float64.
var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Parse reads a finite number. It accepts a sign, an exponent, blanks around the number, and
// separators between thousands where they leave no doubt.
func Parse(text []byte, mark Mark) (Number, Problem) {
	// Up to 15 digits and a power of ten are both exact, so one division rounds correctly.
	digits := text
	if len(digits) > 0 && digits[0] == '-' {
		digits = digits[1:]
	}
	if len(digits) == 0 || len(digits) > 15 {
		return parseInFull(text, mark)
	}
	var whole int64
	fraction := 0
	for i, c := range digits {
		switch {
		case c-'0' <= 9:
			whole = whole*10 + int64(c-'0')
		case c == '.' && mark == Point || c == ',' && mark != Point:
			if fraction > 0 || i == len(digits)-1 {
				return parseInFull(text, mark)
			}
			fraction = len(digits) - 1 - i
		default:
			return parseInFull(text, mark)
		}
	}
	if len(digits) < len(text) {
		whole = -whole
	}
	if fraction == 0 {
		return Number{Hi: float64(whole)}, None
	}
	return Number{Hi: float64(whole) / powersOfTen[fraction]}, None
}

func parseInFull(text []byte, mark Mark) (Number, Problem) {
	var buffer [32]byte // enough to convert to a string without allocating
	plain, problem := canonical(buffer[:0], bytes.TrimSpace(text), mark)
	if problem != None {
		return Number{}, problem
	}
	value, err := strconv.ParseFloat(string(plain), 64)
	if err != nil {
		return Number{}, NotNumber
	}
	if math.Abs(value) < 1<<53 || bytes.ContainsAny(plain, ".eE") {
		return Number{Hi: value + 0}, None // adding 0 drops the sign of -0
	}
	if len(plain) <= 20 && math.Abs(value) < 1<<63 {
		exact, _ := strconv.ParseInt(string(plain), 10, 64)
		return Number{value, float64(exact - int64(value))}, None
	}
	exact, _ := new(big.Int).SetString(string(plain), 10)
	rounded, _ := big.NewFloat(value).Int(nil)
	lost, _ := exact.Sub(exact, rounded).Float64()
	return Number{value, lost}, None
}

// canonical appends the number as strconv reads it.
func canonical(dst, text []byte, mark Mark) ([]byte, Problem) {
	for _, sign := range []string{"-", "−", "+"} {
		if rest, ok := bytes.CutPrefix(text, []byte(sign)); ok {
			if text = rest; sign != "+" {
				dst = append(dst, '-')
			}
			break
		}
	}
	var exponent []byte
	if i := bytes.IndexAny(text, "eE"); i >= 0 {
		text, exponent = text[:i], text[i:]
		if len(bytes.Trim(exponent[1:], "+-0123456789")) > 0 || bytes.IndexByte(exponent, '_') >= 0 {
			return nil, NotNumber
		}
	}
	ours, other := byte('.'), byte(',')
	if mark != Point {
		ours, other = other, ours
	}
	plain, ok := withMark(dst, text, ours, other)
	if !ok || bytes.IndexByte(text, other) >= 0 {
		otherPlain, otherOK := withMark(dst, text, other, ours)
		switch {
		case otherOK && !ok && mark == LikelyComma:
			plain, ok = otherPlain, true
		case otherOK:
			return nil, Ambiguous
		case ok: // the second reading has written over the first
			plain, _ = withMark(dst, text, ours, other)
		}
	}
	if !ok {
		return nil, NotNumber
	}
	return append(plain, exponent...), None
}

var groupSeparators = []string{" ", "\u00a0", "\u202f", "\u2009", "'", "’"}

// withMark appends the digits of text, read with one mark before the fraction. The other mark, a
// space or an apostrophe may group thousands.
func withMark(dst, text []byte, mark, other byte) ([]byte, bool) {
	whole, fraction, hasMark := bytes.Cut(text, []byte{mark})
	first := leadingDigits(whole)
	dst = append(dst, whole[:first]...)
	if rest := whole[first:]; len(rest) > 0 {
		separator := []byte{other}
		for _, candidate := range groupSeparators {
			if bytes.HasPrefix(rest, []byte(candidate)) {
				separator = rest[:len(candidate)]
			}
		}
		if first == 0 || first > 3 || whole[0] == '0' {
			return nil, false
		}
		for len(rest) > 0 {
			group, ok := bytes.CutPrefix(rest, separator)
			if !ok || leadingDigits(group) != 3 {
				return nil, false
			}
			dst, rest = append(dst, group[:3]...), group[3:]
		}
	}
	if hasMark {
		dst = append(append(dst, '.'), fraction...)
	}
	return dst, leadingDigits(fraction) == len(fraction) && first+len(fraction) > 0
}

func leadingDigits(text []byte) (n int) {
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}
