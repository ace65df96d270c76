package ingest

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/scan"
	"streamkit/internal/units"
)

// byPattern takes the groups of a regular expression's first match as the fields.
type byPattern struct{ *regexp.Regexp }

func (p byPattern) split(b *Block, record batch.Span, _ int) flaw {
	groups := p.FindSubmatchIndex(b.bytes(record))
	if groups == nil {
		return flawNoMatch
	}
	for i := 2; i < len(groups); i += 2 {
		field := scan.Missing
		if groups[i] >= 0 {
			field = batch.Span{Start: record.Start + uint32(groups[i]), End: record.Start + uint32(groups[i+1])}
		}
		b.addField(field)
	}
	return usable
}

// bindGroups is bindNames for the groups of a pattern, whose number is known.
func bindGroups(lists []Fields, pattern *regexp.Regexp) ([]Fields, error) {
	names := slices.Clone(pattern.SubexpNames()[1:])
	for i, name := range names {
		if name == "" {
			names[i] = strconv.Itoa(i + 1)
		}
	}
	for _, list := range lists {
		for _, t := range list.terms {
			if max(t.first, -t.first) > len(names) {
				return nil, hint.Add(fmt.Errorf("no field %s: the pattern has %s", list, units.Plural(uint64(len(names)), "group")),
					"put parentheses around each field")
			}
		}
	}
	return bindNames(lists, names)
}
