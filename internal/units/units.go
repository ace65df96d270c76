// Package units reads and writes shares, counts, sizes and durations as people spell them.
package units

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"
)

// decimal reads a non-negative number such as 12, 0.5 or 1e6 exactly.
func decimal(text string) (*big.Rat, bool) {
	_, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	if strings.Trim(text, "0123456789.eE+-") != "" || strings.ContainsAny(text, "/_xXbBoOpP") || len(exponent) > 4 {
		return nil, false
	}
	n, ok := new(big.Rat).SetString(text)
	return n, ok && n.Sign() >= 0
}

// ParseShare reads a number from 0 to 1, written as 0.01, 1% or 1/100.
func ParseShare(text string) (float64, error) {
	above, below, isFraction := strings.Cut(text, "/")
	if !isFraction {
		below = "1"
		if percent, ok := strings.CutSuffix(text, "%"); ok {
			above, below = percent, "100"
		}
	}
	n, okAbove := decimal(above)
	d, okBelow := decimal(below)
	if !okAbove || !okBelow || d.Sign() == 0 {
		return 0, errors.New("expected a share such as 0.01, 1% or 1/100")
	}
	if n.Cmp(d) > 0 {
		return 0, errors.New("a share is at most 1, or 100%")
	}
	share, _ := n.Quo(n, d).Float64()
	return share, nil
}

// ParseCount reads a whole number below 2^63, written as 1000000 or 1e6.
func ParseCount(text string) (uint64, error) {
	n, ok := decimal(text)
	if !ok || !n.IsInt() {
		return 0, errors.New("expected a whole number such as 1000000 or 1e6")
	}
	return wholePart(n)
}

func wholePart(n *big.Rat) (uint64, error) {
	whole := new(big.Int).Quo(n.Num(), n.Denom())
	if !whole.IsInt64() {
		return 0, errors.New("too large")
	}
	return whole.Uint64(), nil
}

var sizeUnits = map[string]int64{
	"": 1, "b": 1,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "pb": 1e15,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40, "pib": 1 << 50,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40, // as in coreutils
}

// ParseSize reads a number of bytes, written as 4096, 512MB or 1GiB.
func ParseSize(text string) (uint64, error) {
	digits := strings.TrimRight(text, "bBiIkKmMgGtTpP")
	unit, known := sizeUnits[strings.ToLower(text[len(digits):])]
	n, ok := decimal(strings.TrimSpace(digits))
	if !ok || !known {
		return 0, errors.New("expected a size such as 512MB or 1GiB")
	}
	return wholePart(n.Mul(n, big.NewRat(unit, 1)))
}

// FormatSize writes a number of bytes with three digits, in powers of 1024.
func FormatSize(bytes float64) string {
	unit := "B"
	for _, next := range []string{"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"} {
		if bytes < 1000 {
			break
		}
		bytes, unit = bytes/1024, next
	}
	return fmt.Sprintf("%.3g %s", bytes, unit)
}

// FormatShare writes a share as a percentage, or as a plain number if it is tiny.
func FormatShare(share float64) string {
	if share > 0 && share < 1e-5 {
		return strconv.FormatFloat(share, 'g', 3, 64)
	}
	return strconv.FormatFloat(share*100, 'g', 3, 64) + "%"
}

// Day is 24 hours.
const Day = 24 * time.Hour

var durationUnits = []struct {
	name string
	unit time.Duration
}{
	{"w", 7 * Day}, {"d", Day}, {"h", time.Hour}, {"m", time.Minute}, {"s", time.Second},
	{"ms", time.Millisecond}, {"us", time.Microsecond}, {"ns", 1},
}

var errTooLong = errors.New("longer than 100 years")

// ParseDuration reads a positive duration, written as 30s, 5m, 1.5h, 1h30m or 7d.
func ParseDuration(text string) (time.Duration, error) {
	invalid := errors.New("expected a duration such as 30s, 5m, 1h or 7d")
	total := new(big.Rat)
	for text != "" {
		unit := strings.TrimLeft(text, "0123456789.")
		n, ok := decimal(text[:len(text)-len(unit)])
		text = strings.TrimLeft(unit, "wdhmsun")
		unit = unit[:len(unit)-len(text)]
		var scale time.Duration
		for _, known := range durationUnits {
			if known.name == unit {
				scale = known.unit
			}
		}
		if !ok || scale == 0 {
			return 0, invalid
		}
		total.Add(total, n.Mul(n, big.NewRat(int64(scale), 1)))
	}
	nanoseconds, err := wholePart(total)
	if err != nil || nanoseconds > uint64(100*365*Day) {
		return 0, errTooLong
	}
	if nanoseconds == 0 {
		return 0, invalid
	}
	return time.Duration(nanoseconds), nil
}

// FormatDuration writes d in the largest unit, up to days, that divides it.
func FormatDuration(d time.Duration) string {
	i := 1
	for d%durationUnits[i].unit != 0 {
		i++
	}
	return fmt.Sprint(int64(d/durationUnits[i].unit), durationUnits[i].name)
}

// An Extent is a stretch of a stream, measured in records or in time. The zero Extent is none.
type Extent struct {
	Length int64 // records, or nanoseconds
	IsTime bool
}

// ParseExtent reads a positive count or a duration.
func ParseExtent(text string) (Extent, error) {
	if n, err := ParseCount(text); err == nil && n > 0 && n <= 1<<60 {
		return Extent{Length: int64(n)}, nil
	}
	if digits, ok := strings.CutSuffix(text, "M"); ok {
		return Extent{}, fmt.Errorf("ambiguous: write %se6 for records or %sm for minutes", digits, digits)
	}
	d, err := ParseDuration(text)
	if err == errTooLong {
		return Extent{}, err
	}
	if err != nil {
		return Extent{}, errors.New("expected a number of records such as 1e6, or a duration such as 30s, 5m, 1h or 7d")
	}
	return Extent{int64(d), true}, nil
}

// IsSet reports whether e is other than none.
func (e Extent) IsSet() bool { return e.Length > 0 }

func (e Extent) String() string {
	switch {
	case !e.IsSet():
		return "none"
	case e.IsTime:
		return FormatDuration(time.Duration(e.Length))
	}
	return strconv.FormatInt(e.Length, 10)
}

// Thousands puts a comma between each three digits of a decimal number's whole part.
func Thousands(number string) string {
	start := len(number) - len(strings.TrimLeft(number, "+-"))
	end := len(number) - len(strings.TrimLeft(number[start:], "0123456789"))
	for at := end - 3; at > start; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}

// Plural writes a count with its noun: "1 record", "1,200 records".
func Plural(n uint64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Thousands(strconv.FormatUint(n, 10)) + " " + noun
}
