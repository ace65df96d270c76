package ingest

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Fields is a list of fields, as the user wrote it. The zero Fields is unset.
type Fields struct {
	text  string
	terms []term
}

// A term is the fields first to last, counted from 1. Field 0 is the whole record, and negative
// fields count from the end. A term that has a name is instead Block.named[first].
type term struct {
	first, last int
	name        string
}

const toTheEnd = math.MaxInt32

var (
	wholeRecord = Fields{"0", []term{{}}}
	allFields   = Fields{"1-", []term{{first: 1, last: toTheEnd}}}
)

// ParseFields reads a list such as "2", "1,3", "2-4", "3-", "-1", "0" or "ip,path".
func ParseFields(text string) (Fields, error) {
	list := Fields{text: text}
	for item := range strings.SplitSeq(text, ",") {
		t, err := parseTerm(item)
		if err != nil {
			return Fields{}, err
		}
		list.terms = append(list.terms, t)
	}
	return list, nil
}

func parseTerm(item string) (term, error) {
	if item == "" {
		return term{}, errors.New("a field is missing from the list")
	}
	if n, err := strconv.ParseInt(strings.TrimSpace(item), 10, 32); err == nil {
		return term{first: int(n), last: int(n)}, nil
	}
	from, to, isRange := strings.Cut(strings.TrimSpace(item), "-")
	if to == "" {
		to = strconv.Itoa(toTheEnd)
	}
	first, errFirst := strconv.ParseUint(from, 10, 31)
	last, errLast := strconv.ParseUint(to, 10, 31)
	switch {
	case !isRange || errFirst != nil || errLast != nil || last < first && len(from) == len("2026"):
		return term{name: item}, nil
	case first == 0 || last < first:
		return term{}, fmt.Errorf("the range %s must start at 1 or later, and go upward", item)
	}
	return term{first: int(first), last: int(last)}, nil
}

// IsSet reports whether any field is listed.
func (f Fields) IsSet() bool { return len(f.terms) > 0 }

func (f Fields) String() string { return f.text }

func (f Fields) isWholeRecord() bool { return len(f.terms) == 1 && f.terms[0] == term{} }

// namesIn returns the names that lists use.
func namesIn(lists []Fields) (names []string) {
	for _, list := range lists {
		for _, t := range list.terms {
			if t.name != "" {
				names = append(names, t.name)
			}
		}
	}
	return names
}
