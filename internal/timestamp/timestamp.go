// Package timestamp reads the times that logs carry, and divides time into periods.
package timestamp

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"time"
	_ "time/tzdata" // so that zones are the same on a machine that has no zone files
)

// A Problem is why text is not a time.
type Problem uint8

// The problems.
const (
	None Problem = iota
	NotTime
	Ambiguous   // as 03/04/2026 is
	UnknownZone // an abbreviation that is not one of the parser's zone
)

// The range of times, whose differences must fit in 63 bits of nanoseconds.
const firstYear, lastYear = 1900, 2150

// A Parser reads times. It is safe for concurrent use.
type Parser struct {
	Format string         // as for strftime; "" to recognize the usual forms
	Zone   *time.Location // of times that name none
	Now    time.Time      // a time without a year is put in the year before this
}

// dates are tried in order. A time of day and a zone may follow any, and a year those that lack one.
var dates = []string{
	"%Y-%m-%d", "%d/%b/%Y", "%b %d, %Y", "%b %d %Y", "%b %d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d-%b-%Y", "%d %b %Y",
	"%a, %d %b %Y", "%a %d %b %Y", "%a %b %d %Y", "%a %b %d",
}

// Parse returns nanoseconds since 1970.
func (p *Parser) Parse(text []byte) (int64, Problem) {
	r := reader{rest: text}
	if p.Format != "" {
		// The brackets of an access log are allowed for whether or not the format has them.
		if !r.matchAll(p.Format) {
			if r = (reader{rest: bytes.Trim(text, `[]" `)}); !r.matchAll(p.Format) {
				return 0, NotTime
			}
		}
		return p.resolve(&r)
	}
	text = bytes.Trim(text, "[]\" \t")
	if nanoseconds, ok := parseEpoch(text); ok {
		if r = (reader{rest: text}); len(text) >= 8 && len(text) <= 14 && len(text)%2 == 0 && isCompactDate(&r) {
			if len(text) == 14 { // as milliseconds it would be centuries ahead
				return p.resolve(&r)
			}
			if len(text) != 10 { // ten digits are seconds, until 2286
				return 0, Ambiguous
			}
		}
		if nanoseconds < 0 {
			return 0, NotTime
		}
		return nanoseconds, None
	}
	for _, date := range dates {
		if r = (reader{rest: text}); r.match(date) && r.matchRest() {
			return p.resolve(&r)
		}
	}
	if r = (reader{rest: text}); r.match("%Y%m%dT%H%M%S") && r.matchZoneAndYear() {
		return p.resolve(&r)
	}
	for _, date := range []string{"%d/%d/%y", "%d-%d-%y", "%d.%d.%y"} {
		if r = (reader{rest: text}); r.match(date) {
			return 0, Ambiguous
		}
	}
	return 0, NotTime
}

func isCompactDate(r *reader) bool {
	format := "%Y%m%d%H%M%S"[:len(r.rest)-2]
	return r.matchAll(format) && r.year >= 1970 && r.year < 2100
}

// parseEpoch tells seconds, milliseconds, microseconds and nanoseconds by their size. A number that
// is out of range comes back negative.
func parseEpoch(text []byte) (nanoseconds int64, ok bool) {
	r := reader{rest: text}
	var whole uint64
	for len(r.rest) > 0 && isDigit(r.rest[0]) && whole < 1e18 {
		whole, r.rest = whole*10+uint64(r.rest[0]-'0'), r.rest[1:]
	}
	if len(r.rest) == len(text) {
		return 0, false
	}
	if r.fraction(); len(r.rest) > 0 {
		return 0, false
	}
	unit := uint64(1e9)
	for limit := uint64(1e11); whole >= limit && unit > 1; limit *= 1000 {
		unit /= 1000
	}
	if whole > (lastYear-1970)*365*24*3600*1e9/unit {
		return -1, true
	}
	return int64(whole*unit + uint64(r.nanosecond)*unit/1e9), true
}

func (p *Parser) resolve(r *reader) (int64, Problem) {
	if r.hasEpoch {
		return r.epoch, None
	}
	if r.half != 0 {
		if r.hour < 1 || r.hour > 12 {
			return 0, NotTime
		}
		r.hour = r.hour%12 + 12*(r.half-1)
	}
	zone := p.Zone
	if r.hasOffset {
		zone = time.UTC
	}
	month, day := time.Month(max(r.month, 1)), max(r.day, 1)
	in := func(year int) time.Time { // a leap second stays in its minute
		return time.Date(year, month, day, r.hour, r.minute, min(r.second, 59), r.nanosecond, zone)
	}
	exists := func(year int) bool {
		return day <= 28 || r.month == 0 && day <= 365 || time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Day() == day || r.month == 0 && day == 366
	}
	if r.year == 0 {
		// A week's grace allows for clocks and zones that are ahead of ours.
		latest := p.Now.AddDate(0, 0, 7)
		for r.year = latest.Year(); r.year > latest.Year()-8 && (!exists(r.year) || in(r.year).After(latest)); {
			r.year--
		}
	}
	if r.year < firstYear || r.year > lastYear || !exists(r.year) {
		return 0, NotTime
	}
	t := in(r.year)
	if r.abbreviation != nil && !r.hasOffset {
		// When clocks go back, an hour comes twice, and the abbreviation tells which.
		for _, shift := range []time.Duration{0, time.Hour, -time.Hour} {
			if name, _ := t.Add(shift).Zone(); name == string(r.abbreviation) && t.Add(shift).Hour() == t.Hour() {
				return t.Add(shift).UnixNano(), None
			}
		}
		return 0, UnknownZone
	}
	return t.UnixNano() - int64(r.offset)*1e9, None
}

// ParseZone finds a zone by its name in the tz database, or makes one from an offset such as +02:00.
func ParseZone(name string) (*time.Location, error) {
	if r := (reader{rest: []byte(name)}); strings.IndexAny(name, "+-") == 0 && r.matchAll("%z") {
		return time.FixedZone(name, r.offset), nil
	}
	if strings.EqualFold(name, "utc") || strings.EqualFold(name, "local") {
		name = map[byte]string{'u': "UTC", 'l': "Local"}[name[0]|0x20]
	}
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" {
		return nil, errors.New("expected a zone such as Europe/Paris, UTC, Local or +02:00")
	}
	return zone, nil
}

// CheckFormat returns format if all its directives are known.
func CheckFormat(format string) (string, error) {
	if !strings.Contains(format, "%") {
		return "", errors.New("expected strftime directives, as in '%d/%m/%Y %H:%M'")
	}
	for rest := format; strings.Contains(rest, "%"); {
		var directive byte
		if directive, rest = nextDirective(rest[strings.IndexByte(rest, '%'):]); !strings.ContainsRune(directives, rune(directive)) {
			return "", fmt.Errorf("the directives are %%%s", strings.Join(strings.Split(directives, ""), " %"))
		}
	}
	return format, nil
}
