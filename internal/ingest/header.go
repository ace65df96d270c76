package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"streamkit/internal/units"
)

// A row is a record of a sample that is not blank.
type row struct {
	start, end int // in the sample, with the ending
	cells      []string
	stray      bool // it has a quote that neither opens nor closes a cell
}

func (r row) filled() (n int) {
	for _, cell := range r.cells {
		if len(bytes.TrimSpace([]byte(cell))) > 0 {
			n++
		}
	}
	return n
}

// tabulate splits the first rows of a sample.
func (s *source) tabulate(by splitter, sample []byte) (rows []row) {
	table, isTable := by.(delimited)
	for start := 0; start < len(sample) && len(rows) < sampleRows; {
		r := row{start: start, end: len(sample)}
		if isTable {
			length, closed, stray := table.measure(sample[start:], s.options.terminator())
			if !closed {
				break
			}
			r.end, r.stray = start+length, stray
		} else if i := bytes.IndexByte(sample[start:], s.options.terminator()); i >= 0 {
			r.end = start + i + 1
		}
		if r.cells, start = splitAlone(by, s.content(sample[r.start:r.end])), r.end; r.filled() > 0 {
			rows = append(rows, r)
		}
	}
	return rows
}

// readHeader consumes the first row that has all the names in lists, with the titles above it.
func (s *source) readHeader(by splitter, lists []Fields, sample []byte) ([]Fields, error) {
	rows := s.tabulate(by, sample)
	if len(rows) == 0 {
		return nil, io.EOF
	}
	_, isTable := by.(delimited)
	if !isTable && s.declaredFormat() == "" && s.options.Delimiter == "" && len(namesIn(lists)) > 0 &&
		bytes.ContainsAny(sample[rows[0].start:rows[0].end], ",;|") {
		return nil, errNoColumn // a word of a CSV header is no column
	}
	// A title has fewer cells than the header below it. Any other row is the header, or is data.
	found, likeliest, titleCells := -1, 0, 0
	for i, r := range rows {
		if i > 0 && (len(namesIn(lists)) == 0 || formatOfLine(sample[r.start:r.end], namesIn(lists)) != "") { // a word of a log is no header
			break
		}
		if titleCells > 1 && r.filled() <= titleCells {
			continue
		}
		if _, err := bindNames(lists, r.cells); !errors.Is(err, errNoColumn) && (found < 0 || r.filled() > 1) {
			if found = i; r.filled() > 1 {
				break
			}
		}
		if sample[r.start] != '#' {
			if r.filled() > max(titleCells, 1) && found < 0 {
				likeliest = i
			}
			titleCells = max(titleCells, r.filled())
		}
	}
	if found < 0 {
		found = likeliest
	}
	header := rows[found]
	bound, err := bindNames(lists, header.cells)
	if err != nil {
		return nil, err
	}
	s.columns, s.header = header.cells, s.terminated(sample[header.start:header.end])
	if header.filled() > 1 {
		s.headerContent = s.content(s.header)
		s.padded = !slices.ContainsFunc(header.cells[1:], func(cell string) bool { return !strings.HasPrefix(cell, " ") })
	}
	if s.consume(header.start); found > 0 {
		s.note = s.locate(atLine{s.lines + 1, fmt.Errorf("found the header here, below %s", units.Plural(uint64(found), "title row"))})
	}
	s.consume(header.end - header.start)
	return bound, nil
}

var usualDelimiters = []byte{'\t', ';', ',', '|'}

// rankDelimiters orders the usual delimiters by how regular a table each makes of sample.
func (s *source) rankDelimiters(sample []byte) []splitter {
	type score struct {
		delimited
		rows, cells int // the most rows that have one number of cells, above 1
	}
	var scores []score
	for _, delimiter := range usualDelimiters {
		best := score{delimited: delimited{delimiter}}
		rowsWith := make(map[int]int)
		for _, r := range s.tabulate(best.delimited, sample) {
			if n := len(r.cells); n > 1 && !r.stray {
				if rowsWith[n]++; rowsWith[n] > best.rows {
					best.rows, best.cells = rowsWith[n], n
				}
			}
		}
		if delimiter == ',' && best.cells > 0 && commasAreDecimal(sample) {
			best.cells = 1 // it loses any tie
		}
		scores = append(scores, best)
	}
	slices.SortStableFunc(scores, func(a, b score) int { return cmp.Or(b.rows-a.rows, b.cells-a.cells) })
	if scores[0].rows == 0 { // no evidence
		scores = append([]score{{delimited: delimited{','}}}, scores...)
	}
	splitters := make([]splitter, len(scores))
	for i, s := range scores {
		splitters[i] = s.delimited
	}
	return splitters
}

func commasAreDecimal(sample []byte) bool {
	for i, c := range sample {
		if c == ',' && (i == 0 || i == len(sample)-1 || sample[i-1]-'0' > 9 || sample[i+1]-'0' > 9) {
			return false
		}
	}
	return true
}
