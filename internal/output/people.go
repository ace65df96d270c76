package output

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"

	"streamkit/internal/units"
)

const (
	gap        = "  "
	barWidth   = 20
	leastLabel = 24 // a label is cut to this before any column is dropped

	bold, cyan, reset = "\x1b[1m", "\x1b[36m", "\x1b[0m"
)

// A shown column is one of a table for people.
type shown struct {
	Column
	cells []string // the heading, then one for each row
	width int
	left  bool
	isBar bool
}

func (s Style) appendForPeople(dst []byte, t Table) []byte {
	rows := slices.Collect(t.Rows)
	if t.Figures {
		t.Columns, rows = turnOnSide(t.Columns, rows)
	}
	columns := showColumns(t.Columns, rows)
	if s.Width > 0 {
		columns = fit(columns, s.Width)
	}
	for i := range len(rows) + 1 {
		var line string
		for _, column := range columns {
			cell := runewidth.Truncate(column.cells[i], column.width, "…")
			padding := strings.Repeat(" ", max(0, column.width-runewidth.StringWidth(cell)))
			if s.Color && column.isBar && cell != "" {
				cell = cyan + cell + reset
			}
			if column.left {
				line += cell + padding + gap
			} else {
				line += padding + cell + gap
			}
		}
		if line = strings.TrimRight(line, " "); s.Color && i == 0 {
			line = bold + line + reset
		}
		dst = append(append(dst, line...), '\n')
	}
	return dst
}

// turnOnSide makes a row of each figure, with the figure's bounds if any figure has them.
func turnOnSide(columns []Column, rows []Row) (turned []Column, turnedRows []Row) {
	for _, column := range columns {
		if column.Is(Label) {
			turned = append(turned, column)
		}
	}
	turned = append(turned, Column{"figure", Label}, Column{"value", 0}, Column{"low", Bound}, Column{"high", Bound})
	for _, row := range rows {
		var labels Row
		for i, column := range columns {
			if column.Is(Label) {
				labels = append(labels, row[i])
			}
		}
		for i, column := range columns {
			if column.Is(Label|Bound) || row[i] == nil {
				continue
			}
			figure := append(slices.Clone(labels), column.Name, row[i], nil, nil)
			if low, high := find(columns, column.Name+"_low"), find(columns, column.Name+"_high"); low >= 0 {
				figure[len(labels)+2], figure[len(labels)+3] = row[low], row[high]
			}
			turnedRows = append(turnedRows, figure)
		}
	}
	return turned, turnedRows
}

func find(columns []Column, name string) int {
	return slices.IndexFunc(columns, func(c Column) bool { return c.Name == name })
}

// showColumns formats the cells. It puts the error after the first measure, which is the one that
// low and high bound, and moves the key to the end, where its length disturbs nothing.
func showColumns(columns []Column, rows []Row) []*shown {
	var all, last []*shown
	show := func(column Column, cell func(Row) string) *shown {
		c := &shown{Column: column, cells: []string{column.Name}, width: len(column.Name)}
		for _, row := range rows {
			c.cells = append(c.cells, cell(row))
			c.width = max(c.width, runewidth.StringWidth(c.cells[len(c.cells)-1]))
		}
		return c
	}
	low, high := find(columns, "low"), find(columns, "high")
	hasBounds := low >= 0 && (len(rows) == 0 || slices.ContainsFunc(rows, func(row Row) bool { return row[low] != nil }))
	inDoubt := hasBounds && slices.ContainsFunc(rows, func(row Row) bool { return row[low] != row[high] })
	for i, column := range columns {
		isEmpty := len(rows) > 0 && !slices.ContainsFunc(rows, func(row Row) bool { return row[i] != nil })
		if isEmpty || column.Name == "exact" || column.Is(Bound) && !inDoubt {
			continue
		}
		c := show(column, func(row Row) string { return forPeople(row[i], column) })
		c.left = slices.ContainsFunc(rows, func(row Row) bool { _, isText := row[i].(string); return isText })
		if column.Name == "key" {
			last = append(last, c)
			continue
		}
		all = append(all, c)
		if hasBounds && !column.Is(Label) {
			hasBounds = false
			all = append(all, show(Column{Name: "error"}, func(row Row) string { return errorOf(row[i], row[low], row[high]) }))
		}
		if column.Is(Share) {
			largest := 0.0
			for _, row := range rows {
				largest = max(largest, row[i].(float64))
			}
			bars := show(Column{}, func(row Row) string { return bar(row[i].(float64) / largest) })
			bars.left, bars.isBar = true, true
			all = append(all, bars)
		}
	}
	return append(all, last...)
}

func forPeople(value any, column Column) string {
	switch v := value.(type) {
	case string:
		return Printable(v)
	case float64:
		if column.Is(Share) {
			return strconv.FormatFloat(100*v, 'f', 2, 64) + "%"
		}
		return units.Thousands(string(appendFloat(nil, v, 7)))
	}
	return units.Thousands(string(appendScalar(nil, value)))
}

func errorOf(value, low, high any) string {
	v, _ := ToFloat(value)
	l, isNumber := ToFloat(low)
	h, _ := ToFloat(high)
	switch distance := max(h-v, v-l); {
	case !isNumber:
		return ""
	case distance == 0:
		return "exact"
	case distance >= math.Abs(v):
		return "±" + forPeople(distance, Column{})
	default: // rounded up, so that it never claims too much
		return fmt.Sprintf("±%.2f%%", math.Ceil(1e4*distance/math.Abs(v))/100)
	}
}

// ToFloat returns the value of a Row as a number, if it is one.
func ToFloat(value any) (f float64, ok bool) {
	if whole, isWhole := value.(uint64); isWhole {
		return float64(whole), true
	}
	f, ok = value.(float64)
	return f, ok
}

// bar draws a fraction of barWidth, in eighths of a cell.
func bar(fraction float64) string {
	if !(fraction > 0) {
		return ""
	}
	eighths := max(1, int(fraction*barWidth*8+0.5))
	return strings.Repeat("█", eighths/8) + []string{"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"}[eighths%8]
}

// fit narrows the table to width, giving up first what matters least. Numbers are never cut.
func fit(columns []*shown, width int) []*shown {
	excess := func() int {
		total := -len(gap)
		for _, column := range columns {
			total += column.width + len(gap)
		}
		return total - width
	}
	cutLabels := func(least int) {
		for _, column := range slices.Backward(columns) {
			if column.Is(Label) && column.left && column.width > least && excess() > 0 {
				column.width = max(least, column.width-excess())
			}
		}
	}
	drop := func(which func(*shown) bool) {
		if excess() > 0 {
			columns = slices.DeleteFunc(columns, which)
		}
	}
	natural := make(map[*shown]int)
	for _, column := range columns {
		natural[column] = column.width
	}
	cutLabels(leastLabel)
	drop(func(c *shown) bool { return c.Is(Bound) })
	drop(func(c *shown) bool { return c.isBar })
	for _, column := range columns { // what was dropped may leave room for more of the labels
		column.width = natural[column]
	}
	cutLabels(leastLabel)
	cutLabels(6)
	return columns
}

// Printable escapes what a terminal would obey or hide: control characters, marks that reorder
// text, and bytes that are not UTF-8.
func Printable(text string) string {
	var out []byte
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && size == 1:
			out = fmt.Appendf(out, `\x%02x`, text[0])
		case unicode.IsControl(r) || unicode.In(r, unicode.Cf, unicode.Zl, unicode.Zp) && !unicode.Is(unicode.Join_Control, r):
			out = append(out, strings.Trim(strconv.QuoteRuneToASCII(r), "'")...)
		default:
			out = append(out, text[:size]...)
		}
		text = text[size:]
	}
	return string(out)
}
