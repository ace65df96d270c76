package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"streamkit/internal/number"
	"streamkit/internal/scan"
)

// A Condition is a test that a record must pass to be used.
type Condition struct {
	field    Fields
	operator string
	value    []byte
	matcher  *Matcher
	number   *number.Number // set if the value is one, and the operator orders
}

// ParseCondition reads FIELD OP VALUE. = and != compare text, ~ and !~ match a regular expression,
// and the others compare numbers if VALUE is a number, or else bytes.
func ParseCondition(text string) (c Condition, err error) {
	at := strings.IndexAny(text, "=!~<>")
	operators := []string{"==", "!=", "!~", "=~", "<=", ">=", "=", "~", "<", ">"}
	i := slices.IndexFunc(operators, func(operator string) bool { return at > 0 && strings.HasPrefix(text[at:], operator) })
	if i < 0 {
		return c, errors.New("expected FIELD OP VALUE, where OP is one of = != ~ !~ < <= > >=")
	}
	field, value := text[:at], text[at+len(operators[i]):]
	if trimmed := strings.TrimRight(field, " "); trimmed != field { // as in "status = 404"
		field, value = trimmed, strings.TrimLeft(value, " ")
	}
	if c.field, err = ParseFields(field); err != nil {
		return c, err
	}
	c.operator, c.value = operators[i], []byte(value)
	switch {
	case strings.Contains(c.operator, "~"):
		c.matcher, err = NewMatcher(value)
	case strings.ContainsAny(c.operator, "<>"):
		n, problem := number.Parse(c.value, number.Point)
		if problem == number.None {
			c.number = &n
		} else if problem == number.Ambiguous {
			err = errors.New("write the number with a decimal point and no separators")
		}
	}
	return c, err
}

// applyConditions excludes the rows that fail one. As in awk, a missing field is empty text. That
// and "-" are neither above nor below a number; other text where a number is needed is unusable.
func (b *Block) applyConditions() {
	for n, c := range b.source.options.Where {
		column, seen := firstCondition+n, false
		negated, wantsBelow, orEqual := c.operator[0] == '!', c.operator[0] == '<', strings.HasSuffix(c.operator, "=")
		isOrder := wantsBelow || c.operator[0] == '>'
		for i, field := range b.columns[column] {
			var text []byte
			if field != scan.Missing {
				text, seen = b.bytes(field), true
			}
			var holds bool
			switch {
			case c.matcher != nil:
				holds = c.matcher.Matches(text) != negated
			case !isOrder:
				holds = bytes.Equal(text, c.value) != negated
			case c.number == nil:
				order := bytes.Compare(text, c.value)
				holds = order == 0 && orEqual || order != 0 && order < 0 == wantsBelow
			default:
				value, problem := number.Parse(text, b.source.layout.decimalMark)
				if problem != number.None && len(text) > 0 && string(text) != "-" {
					b.reject(i, numberFlaw(problem), column)
				}
				holds = problem == number.None && (value == *c.number && orEqual || value != *c.number && value.Less(*c.number) == wantsBelow)
			}
			if !holds {
				b.exclude(i)
			}
		}
		b.source.reader.noteCondition(b, n, seen)
	}
}

// A sighting is whether any record had a condition's field.
type sighting struct {
	seen   bool
	absent error // what to say if none had
}

func (r *Reader) noteCondition(b *Block, n int, seen bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := &r.sightings[n]
	if s.seen = s.seen || seen; !s.seen && s.absent == nil {
		s.absent = b.explain(flawMissing, firstCondition+n, 0)
	}
}

// CheckConditions fails if there were records and none had the field of some condition, which is
// far more likely a mistake than a question.
func (r *Reader) CheckConditions() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, s := range r.sightings {
		if !s.seen && s.absent != nil {
			return fmt.Errorf("--where: %w in any record", s.absent)
		}
	}
	return nil
}
