// Package output renders a table of named columns for people and for programs.
package output

import (
	"io"
	"iter"
	"math"
	"slices"
	"strconv"

	"streamkit/internal/memory"
)

// A Role says how the formats treat a column. A column may have several.
type Role uint8

// The roles.
const (
	Plain Role = 1 << iota // written by the plain format too
	Label                  // names the row, where other columns measure it
	Share                  // from 0 to 1; people see a percentage and a bar
	Bound                  // left out of a table for people when it adds nothing, or does not fit
	Aside                  // only for people; such columns come last
)

// A Column is a name with its roles.
type Column struct {
	Name string
	Role Role
}

// Is reports whether c has role.
func (c Column) Is(role Role) bool { return c.Role&role != 0 }

// A Row has a value for each column: a string, which is any bytes and is always shown as text; a
// uint64, float64 or Decimal; a bool; or nil for none.
type Row []any

// RowBytes is about the memory that a row takes, with its rendering.
const RowBytes = 400

// A Decimal is a number that has more digits than a float64.
type Decimal string

// A Table is an answer.
type Table struct {
	Name    string // of the command
	Columns []Column
	Rows    iter.Seq[Row]
	// Figures turns each row on its side, as one line for each column that is not a label, in the
	// plain format and for people.
	Figures bool
	// InPlain, if set, chooses the rows of the plain format.
	InPlain func(Row) bool
}

// A Format is a way to write a table, by the name that --to takes.
type Format string

// The formats.
const (
	ForPeople  Format = "table"
	PlainText  Format = "plain"
	TSV        Format = "tsv"
	JSON       Format = "json"
	Prometheus Format = "prom"
)

// Formats lists the formats.
var Formats = []Format{ForPeople, PlainText, TSV, JSON, Prometheus}

// Style is how to render tables.
type Style struct {
	Format Format
	Null   bool // plain rows that hold a key or a group end in NUL, as their records did
	Width  int  // of a table for people; 0 for no limit
	Color  bool
	// NoHeader continues TSV that has its header already.
	NoHeader bool
}

// Write writes t. Formats that can be are written a part at a time, so that a large table is never
// in memory whole.
func (s Style) Write(w io.Writer, t Table) (err error) {
	var text []byte
	var part []Row
	all := t.Rows
	flush := func() {
		t.Rows = slices.Values(part)
		if text = s.Append(text[:0], t); len(text) > 0 {
			_, err = w.Write(text)
		}
		part, s.NoHeader = part[:0], true
	}
	for row := range all {
		if part = append(part, row); len(part)%(1<<16) == 0 {
			memory.Need(2 * RowBytes * float64(len(part))) // the rendering of these, and as many again
		}
		if len(part) >= 1000 && s.Format != ForPeople && s.Format != Prometheus {
			if flush(); err != nil {
				return err
			}
		}
	}
	flush()
	return err
}

// Append appends the rendering of t to dst.
func (s Style) Append(dst []byte, t Table) []byte {
	if s.Format == ForPeople {
		return s.appendForPeople(dst, t)
	}
	if n := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Is(Aside) }); n >= 0 {
		t.Columns = t.Columns[:n]
	}
	switch s.Format {
	case TSV:
		return appendTSV(dst, t, !s.NoHeader)
	case Prometheus:
		return appendPrometheus(dst, t)
	case JSON:
		return appendJSON(dst, t)
	}
	if s.Null && (find(t.Columns, "key") >= 0 || find(t.Columns, "group") >= 0) {
		return appendPlain(dst, t, 0)
	}
	return appendPlain(dst, t, '\n')
}

// appendScalar writes any value but a string, for programs.
func appendScalar(dst []byte, value any) []byte {
	switch v := value.(type) {
	case uint64:
		return strconv.AppendUint(dst, v, 10)
	case float64:
		return appendFloat(dst, v, 15)
	case Decimal:
		return append(dst, v...)
	case bool:
		return strconv.AppendBool(dst, v)
	}
	return dst
}

// appendFloat writes whole numbers in full. It rounds others to so many digits; 15 hides the error
// of binary arithmetic, so that 0.1 + 0.2 is 0.3.
func appendFloat(dst []byte, v float64, digits int) []byte {
	if v == math.Trunc(v) && math.Abs(v) < 1e21 {
		return strconv.AppendFloat(dst, v+0, 'f', 0, 64) // adding 0 drops the sign of -0
	}
	if size := math.Abs(v); size >= 1 && size < 1e21 {
		digits = max(digits, len(strconv.FormatFloat(size, 'f', 0, 64))+1)
	}
	return strconv.AppendFloat(dst, v, 'g', min(digits, 17), 64)
}
