package main

import (
	"slices"

	"streamkit/internal/output"
	"streamkit/internal/pipeline"
)

// A kind is what the commands know of one family of synopses.
type kind struct {
	name string
	pipeline.Decoders
	queries string // the options that choose what is printed
	// answer says how to print a state as a table. A kind that prints records has records instead.
	answer  func(query, *pipeline.State) (answer, error)
	records func(state *pipeline.State, withHeader bool) []byte
}

var kinds = []*kind{distinctKind, topkKind, majorityKind, dgimKind, statsKind, momentsKind, reservoirKind, dedupeKind, bloomKind, freqKind}

// kindNamed returns nil for a name that this release does not know.
func kindNamed(name string) *kind {
	if at := slices.IndexFunc(kinds, func(k *kind) bool { return k.name == name }); at >= 0 {
		return kinds[at]
	}
	return nil
}

// An answer turns each cell of a state into rows.
type answer struct {
	columns []output.Column
	rows    func(pipeline.Cell) []output.Row
	figures bool   // one line for each column
	trend   string // the column that the live view follows; "" for count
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
