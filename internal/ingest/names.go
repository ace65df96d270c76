package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"streamkit/internal/hint"
	"streamkit/internal/spelling"
)

var errNoColumn = errors.New("no column")

// bindNames returns lists with each name replaced by the number of its column.
func bindNames(lists []Fields, columns []string) ([]Fields, error) {
	bound := slices.Clone(lists)
	for c, list := range lists {
		if len(list.terms) > 1 && len(namesIn(lists[c:c+1])) > 0 { // the comma may be part of one name
			if n, err := findColumn(list.text, columns); err == nil {
				bound[c].terms = []term{{first: n, last: n}}
				continue
			}
		}
		bound[c].terms = slices.Clone(list.terms)
		for i, t := range list.terms {
			if t.name != "" {
				n, err := findColumn(t.name, columns)
				if err != nil {
					return nil, err
				}
				bound[c].terms[i] = term{first: n, last: n}
			}
		}
	}
	return bound, nil
}

// findColumn matches a name exactly, or else without regard to case and surrounding blanks.
func findColumn(name string, columns []string) (int, error) {
	for _, same := range []func(a, b string) bool{
		func(a, b string) bool { return a == b },
		func(a, b string) bool { return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b)) },
	} {
		var found []int
		for i, column := range columns {
			if same(name, column) {
				found = append(found, i+1)
			}
		}
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return 0, hint.Add(fmt.Errorf("the column %q is ambiguous; the columns are %s", name, listNames(columns)),
				"choose by number, %d or %d, with -H", found[0], found[1])
		}
	}
	err := fmt.Errorf("%w %q; the columns are %s", errNoColumn, name, listNames(columns))
	if slices.ContainsFunc(columns, func(column string) bool { return !utf8.ValidString(column) }) {
		return 0, hint.Add(err, "the header is not UTF-8; try --encoding windows-1252")
	}
	if meant := suggestName(name, columns); meant != "" {
		return 0, hint.Add(err, "did you mean %s?", meant)
	}
	return 0, hint.Add(err, "choose fields by number, name the format with --from, or pass over title lines with --skip")
}

func suggestName(name string, known []string) string {
	if nearest := spelling.Nearest(name, known, 1+len(name)/5); nearest != "" {
		return nearest
	}
	for _, candidate := range known {
		if len(name) > 2 && strings.Contains(strings.ToLower(candidate), strings.ToLower(name)) {
			return candidate
		}
	}
	return ""
}

func listNames(names []string) string {
	list := strings.Join(names, ", ")
	if len(list) > 1000 {
		return list[:1000] + "..."
	}
	return list
}
