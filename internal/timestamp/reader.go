package timestamp

import (
	"bytes"
	"strings"
)

const directives = "YymdejHkIlMSfNLpbBhaAzZsFTRDnt%"

var (
	months   = strings.Fields("january february march april may june july august september october november december")
	weekdays = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
)

// A reader takes the parts of a time from the front of some text. Parts that it has not met are 0.
type reader struct {
	rest []byte

	year, month, day                 int // without a month, day is of the year
	hour, minute, second, nanosecond int
	half                             int // 1 for AM, 2 for PM
	offset                           int // seconds east
	hasOffset                        bool
	abbreviation                     []byte
	epoch                            int64
	hasEpoch                         bool
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// nextDirective passes over the flags and the width of the directive that format starts with.
func nextDirective(format string) (letter byte, rest string) {
	for i := 1; i < len(format); i++ {
		if c := format[i]; !isDigit(c) && c != '-' && c != '_' && c != ':' {
			return c, format[i+1:]
		}
	}
	return 0, ""
}

func (r *reader) matchAll(format string) bool { return r.match(format) && len(r.rest) == 0 }

// match reads by a strftime format, in which a space stands for any blanks.
func (r *reader) match(format string) bool {
	for format != "" {
		if format[0] != '%' {
			if format[0] == ' ' {
				r.skipAny(" \t")
			} else if !r.skip(format[0]) {
				return false
			}
			format = format[1:]
			continue
		}
		var letter byte
		if letter, format = nextDirective(format); !r.directive(letter) {
			return false
		}
		if letter == 'S' && !strings.HasPrefix(format, ".") && !strings.HasPrefix(format, ",") {
			r.fraction()
		}
	}
	return true
}

func (r *reader) directive(letter byte) bool {
	switch letter {
	case 'Y':
		return r.number(&r.year, 4, 1000, 9999)
	case 'y':
		ok := r.number(&r.year, 2, 0, 99)
		r.year = 1969 + (r.year+31)%100 // as POSIX has it
		return ok
	case 'm':
		return r.number(&r.month, 2, 1, 12)
	case 'd', 'e':
		r.skipAny(" ")
		return r.number(&r.day, 2, 1, 31)
	case 'j':
		return r.number(&r.day, 3, 1, 366)
	case 'H', 'k', 'I', 'l':
		r.skipAny(" ")
		return r.number(&r.hour, 2, 0, 23)
	case 'M':
		return r.number(&r.minute, 2, 0, 59)
	case 'S':
		return r.number(&r.second, 2, 0, 60)
	case 'f', 'N', 'L':
		return r.decimals()
	case 'p':
		r.half = r.name([]string{"am", "pm"})
		return r.half > 0
	case 'b', 'B', 'h':
		r.month = r.name(months)
		return r.month > 0
	case 'a', 'A':
		return r.name(weekdays) > 0
	case 'z', 'Z':
		return r.zone()
	case 's':
		digits := r.rest[:len(r.rest)-len(bytes.TrimLeft(r.rest, "0123456789."))]
		r.epoch, r.hasEpoch = parseEpoch(digits)
		r.rest = r.rest[len(digits):]
		return r.hasEpoch && r.epoch >= 0
	case 'F':
		return r.match("%Y-%m-%d")
	case 'T':
		return r.match("%H:%M:%S")
	case 'R':
		return r.match("%H:%M")
	case 'D':
		return r.match("%m/%d/%y")
	case 'n', 't':
		return r.match(" ")
	}
	return r.skip(letter)
}

// matchRest reads what may follow a date.
func (r *reader) matchRest() bool {
	if len(r.rest) == 0 {
		return true
	}
	if !r.skipAny("Tt:_, \t") || !r.match("%H:%M") || r.skip(':') && !r.match("%S") {
		return false
	}
	r.skipAny(" \t")
	r.directive('p')
	return r.matchZoneAndYear()
}

func (r *reader) matchZoneAndYear() bool {
	for r.skipAny(" \t"); r.zone(); { // Go writes both "+0000" and "UTC"
		r.skipAny(" \t")
	}
	return len(r.rest) == 0 || r.year == 0 && r.matchAll("%Y")
}

func (r *reader) skip(c byte) bool {
	found := len(r.rest) > 0 && r.rest[0] == c
	if found {
		r.rest = r.rest[1:]
	}
	return found
}

func (r *reader) skipAny(set string) (found bool) {
	for len(r.rest) > 0 && strings.IndexByte(set, r.rest[0]) >= 0 {
		r.rest, found = r.rest[1:], true
	}
	return found
}

// number reads up to so many digits.
func (r *reader) number(target *int, digits, least, most int) bool {
	n, i := 0, 0
	for ; i < digits && i < len(r.rest) && isDigit(r.rest[i]); i++ {
		n = n*10 + int(r.rest[i]-'0')
	}
	*target, r.rest = n, r.rest[i:]
	return i > 0 && least <= n && n <= most
}

func (r *reader) fraction() {
	if len(r.rest) > 1 && (r.rest[0] == '.' || r.rest[0] == ',') && isDigit(r.rest[1]) {
		r.rest = r.rest[1:]
		r.decimals()
	}
}

func (r *reader) decimals() (found bool) {
	r.nanosecond = 0
	for unit := int(1e8); len(r.rest) > 0 && isDigit(r.rest[0]); unit /= 10 {
		r.nanosecond, r.rest, found = r.nanosecond+unit*int(r.rest[0]-'0'), r.rest[1:], true
	}
	return found
}

func (r *reader) word() []byte {
	n := 0
	for n < len(r.rest) && (r.rest[n]|0x20)-'a' < 26 {
		n++
	}
	return r.rest[:n]
}

// name reads one of names, or at least its first three letters, and returns its number from 1.
func (r *reader) name(names []string) int {
	word := r.word()
	for i, name := range names {
		if len(word) >= min(3, len(name)) && len(word) <= len(name) && strings.EqualFold(string(word), name[:len(word)]) {
			r.rest = r.rest[len(word):]
			return i + 1
		}
	}
	return 0
}

// zone reads an offset or an abbreviation.
func (r *reader) zone() bool {
	if word := r.word(); len(word) > 0 && len(word) <= 5 {
		r.rest, r.abbreviation = r.rest[len(word):], word
		r.hasOffset = r.hasOffset || string(word) == "Z" || string(word) == "z" || string(word) == "UTC" || string(word) == "GMT"
		return true
	}
	if len(r.rest) < 2 || r.rest[0] != '+' && r.rest[0] != '-' {
		return false
	}
	offset := reader{rest: r.rest[1:]}
	if !offset.match("%H") || (offset.skip(':') || len(offset.rest) > 0 && isDigit(offset.rest[0])) && !offset.match("%M") {
		return false
	}
	if r.offset, r.hasOffset = 3600*offset.hour+60*offset.minute, true; r.rest[0] == '-' {
		r.offset = -r.offset
	}
	r.rest = offset.rest
	return true
}
