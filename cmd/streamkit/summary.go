package main

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"strings"

	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis"
	"streamkit/internal/terminal"
	"streamkit/internal/units"
)

// A kind is what the commands know of one family of synopses.
type kind struct {
	name   string
	decode synopsis.Decoder
	// answer says how to print a state as a table. A kind that prints records has records instead.
	answer  func(query, *pipeline.State) (answer, error)
	records func(*pipeline.State) []byte
}

// An answer turns each cell of a state into rows.
type answer struct {
	columns []output.Column
	rows    func(pipeline.Cell) []output.Row
	figures bool // one line for each column
	// positive, if set, tells the rows that answer yes. Only they are written in the plain format,
	// and without any the exit status is 1.
	positive func(output.Row) bool
}

// bounded lists the columns of an answer that is an estimate.
func bounded(plain ...output.Column) []output.Column {
	return append(plain, output.Column{Name: "low", Role: output.Bound}, output.Column{Name: "high", Role: output.Bound})
}

var (
	countColumn   = output.Column{Name: "count", Role: output.Plain}
	keyColumn     = output.Column{Name: "key", Role: output.Plain | output.Label}
	recordsColumn = output.Column{Name: "records"}
	shareColumn   = output.Column{Name: "share", Role: output.Share}
	fromColumn    = output.Column{Name: "from", Role: output.Plain | output.Label}
	toColumn      = output.Column{Name: "to", Role: output.Plain | output.Label}
)

// figures lists columns that are all in the plain format.
func figures(names ...string) (columns []output.Column) {
	for _, name := range names {
		columns = append(columns, output.Column{Name: name, Role: output.Plain})
	}
	return columns
}

// boundsOf lists the columns that bound a figure.
func boundsOf(figure string, role output.Role) []output.Column {
	return []output.Column{{Name: figure + "_low", Role: output.Bound | role}, {Name: figure + "_high", Role: output.Bound | role}}
}

// A printer writes the answers of a command.
type printer struct {
	*options
	kind     *kind
	reports  int
	negative bool // the last answer was no
}

func (p *printer) render(state *pipeline.State) ([]byte, error) {
	if p.kind.records != nil {
		return p.kind.records(state), nil
	}
	a, err := p.kind.answer(p.query, state)
	if err != nil {
		return nil, err
	}
	p.negative = a.positive != nil
	table := output.Table{Name: p.kind.name, Columns: a.columns, Figures: a.figures, InPlain: a.positive}
	table.Rows = func(yield func(output.Row) bool) {
		for cell := range state.Cells() {
			for _, row := range a.rows(cell) {
				if p.negative = p.negative && !a.positive(row); !yield(row) {
					return
				}
			}
		}
	}
	style := p.style()
	style.NoHeader = p.reports > 0
	return style.Append(nil, table), nil
}

func (p *printer) print(state *pipeline.State) error {
	text, err := p.render(state)
	p.reports++
	return cmp.Or(err, p.write(text))
}

// liveView returns a function that redraws the answer, or nil if nobody is watching a pipe.
func (p *printer) liveView(job *pipeline.Job, state *pipeline.State) func() error {
	if p.kind.answer == nil || p.style().Format != output.ForPeople || !terminal.CanDraw(os.Stdout) || !isPiped(job) {
		return nil
	}
	return func() error {
		text, err := p.render(state)
		lines := strings.Split(string(text), "\n")
		lines[len(lines)-1] = units.Plural(state.Records, "record") + " so far; Ctrl-C ends"
		p.console.Draw(os.Stdout, lines)
		return err
	}
}

// isPiped reports whether any input is a pipe, and none is being typed.
func isPiped(job *pipeline.Job) bool {
	_, regular := job.Reader.Size()
	return !regular && !slices.ContainsFunc(job.Reader.Files(), func(f os.FileInfo) bool { return f.Mode()&os.ModeCharDevice != 0 })
}

// A summary is a command's request to add files to a synopsis and print the answer.
type summary struct {
	kind   *kind
	empty  synopsis.Synopsis
	shared bool // it is too large for each worker to have its own
	// recount, if set, makes the synopsis of a second pass from that of the first. With needsRecount
	// it is used if that says so and the input allows; without, it is required.
	recount      func(synopsis.Synopsis) synopsis.Synopsis
	needsRecount func(*pipeline.State) bool
}

func (o *options) summarize(files []string, s summary) error {
	state := pipeline.NewState(o.identity(s.kind), s.empty)
	job := o.newJob(files, state.Needs())
	p := &printer{options: o, kind: s.kind}
	if s.kind.answer != nil {
		if _, err := s.kind.answer(o.query, state); err != nil { // a bad query fails before the reading
			return err
		}
	}
	canRecount := false
	if s.recount != nil {
		if _, canRecount = job.Reader.Size(); !canRecount && s.needsRecount == nil {
			return errors.New("--verify reads the input twice, so it needs files and not a pipe")
		}
	}

	o.catchSignals(job)
	report := func() error { return p.print(state) }
	outcome, err := job.Summarize(pipeline.Summary{State: state, Shared: s.shared, Report: report, Refresh: p.liveView(job, state)})
	if err = cmp.Or(err, checkUsable(outcome)); err != nil {
		return err
	}
	if canRecount && outcome.IsWhole() && (s.needsRecount == nil || s.needsRecount(state)) {
		if state, err = o.recount(job, state, s, &outcome); err != nil {
			return err
		}
	}
	if err := cmp.Or(p.print(state), o.conclude(outcome)); err != nil {
		return err
	}
	if p.negative {
		return statusNegative
	}
	return nil
}

// recount reads the input again. If that is cut short, it returns the first state and notes why.
func (o *options) recount(job *pipeline.Job, first *pipeline.State, s summary, outcome *pipeline.Outcome) (*pipeline.State, error) {
	second := first.Derive(s.recount)
	again, err := o.secondPass(job, second.Needs()).Summarize(pipeline.Summary{State: second})
	if outcome.Signal, outcome.Incomplete = again.Signal, again.Incomplete; err != nil || !again.IsWhole() {
		return first, err
	}
	if again.Rows != outcome.Rows {
		return nil, errors.New("the input changed between the two passes")
	}
	return second, nil
}
