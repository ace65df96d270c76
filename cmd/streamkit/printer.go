package main

import (
	"cmp"
	"iter"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/window"
	"streamkit/internal/terminal"
	"streamkit/internal/units"
)

// A printer writes the answers of a command.
type printer struct {
	*options
	kind     *kind
	answer   answer
	cells    iter.Seq[pipeline.Cell] // in place of the state's own
	reports  int
	negative bool // the last answer was no
}

// newPrinter fails if the query does not suit the state.
func (o *options) newPrinter(k *kind, state *pipeline.State) (p *printer, err error) {
	if p = (&printer{options: o, kind: k}); k.answer != nil {
		p.answer, err = k.answer(o.query, state)
	}
	return p, err
}

// table puts around each cell's rows the columns that say which records they are about. at may be nil.
func (p *printer) table(state *pipeline.State, at any) output.Table {
	a := p.answer
	t := output.Table{Name: p.kind.name, Figures: a.figures}
	var labels []func(pipeline.Cell) any
	label := func(name string, role output.Role, value func(pipeline.Cell) any) {
		t.Columns, labels = append(t.Columns, output.Column{Name: name, Role: role | output.Label}), append(labels, value)
	}
	if at != nil {
		label("at", 0, func(pipeline.Cell) any { return at })
	}
	if state.Per > 0 {
		label("time", output.Plain, func(c pipeline.Cell) any { return c.Period.Format(time.RFC3339Nano) })
	}
	if state.Grouped {
		label("group", output.Plain, func(c pipeline.Cell) any { return c.Group })
	}
	t.Columns = append(t.Columns, a.columns...)

	covered := -1
	if w := state.Window; p.kind.Window == nil && p.cells == nil && (w.IsTime || w.Length > window.ExactRows) {
		if covered = slices.IndexFunc(t.Columns, func(c output.Column) bool { return c.Is(output.Aside) }); covered < 0 {
			covered = len(t.Columns)
		}
		column := output.Column{Name: "covered"}
		if a.figures {
			column.Role = output.Plain
		}
		t.Columns = slices.Insert(t.Columns, covered, column)
	}

	cells := state.Cells()
	if p.cells != nil {
		cells = p.cells
	}
	p.negative = a.positive != nil
	if a.positive != nil {
		t.InPlain = func(row output.Row) bool { return a.positive(row[len(labels):][:len(a.columns)]) }
	}
	t.Rows = func(yield func(output.Row) bool) {
		for cell := range cells {
			var front output.Row
			for _, value := range labels {
				front = append(front, value(cell))
			}
			for _, row := range a.rows(cell) {
				p.negative = p.negative && !a.positive(row)
				if row = append(slices.Clip(front), row...); covered >= 0 {
					row = slices.Insert(row, covered, coveredValue(state.Window, cell))
				}
				if !yield(row) {
					return
				}
			}
		}
	}
	return t
}

// coveredValue is in records or seconds, and nil unless the window is kept in slices.
func coveredValue(w units.Extent, cell pipeline.Cell) any {
	switch {
	case cell.Covered == 0:
		return nil
	case w.IsTime:
		return math.Ceil(float64(cell.Covered-1)/1e6) / 1e3
	}
	return uint64(cell.Covered)
}

func (p *printer) print(state *pipeline.State, moment pipeline.Moment) error {
	if p.kind.records != nil {
		p.reports++
		return p.write(p.kind.records(state, p.reports == 1))
	}
	var at any
	if every := p.scope.every; every.IsTime {
		precision := time.Second
		if every.Length%1e9 != 0 {
			precision = time.Millisecond
		}
		at = moment.Time.Truncate(precision).In(p.scope.Zone).Format(time.RFC3339Nano)
	} else if every.IsSet() {
		at = moment.Records
	}
	style := p.style()
	style.NoHeader = p.reports > 0
	p.reports++
	return style.Write(p.console, p.table(state, at))
}

// status is that of the last answer.
func (p *printer) status() error {
	if p.negative {
		return statusNegative
	}
	return nil
}

// liveView returns a function that redraws the answer, or nil if nobody is watching a pipe.
func (p *printer) liveView(job *pipeline.Job, state *pipeline.State) func() error {
	if p.kind.answer == nil || p.save == standardOutput || p.scope.every.IsSet() || p.style().Format != output.ForPeople || !terminal.CanDraw(os.Stdout) || !isPiped(job) {
		return nil
	}
	var pulse terminal.Pulse
	return func() error {
		width, height := terminal.Size(os.Stdout)
		t := p.table(state, nil)
		var rows []output.Row
		for row := range t.Rows {
			if rows = append(rows, row); len(rows) > max(height, 24) { // the rest would not be seen
				break
			}
		}
		var trend float64
		if at := slices.IndexFunc(t.Columns, func(c output.Column) bool { return c.Name == cmp.Or(p.answer.trend, "count") }); len(rows) > 0 {
			trend, _ = output.ToFloat(rows[0][at])
		}
		t.Rows = slices.Values(rows)
		lines := strings.Split(string(p.style().Append(nil, t)), "\n")
		lines[len(lines)-1] = pulse.Line(time.Now(), state.Records, trend, width)
		p.console.Draw(os.Stdout, lines)
		return nil
	}
}

// isPiped reports whether any input is a pipe, and none is being typed.
func isPiped(job *pipeline.Job) bool {
	_, regular := job.Reader.Size()
	return !regular && !slices.ContainsFunc(job.Reader.Files(), func(f os.FileInfo) bool { return f.Mode()&os.ModeCharDevice != 0 })
}
