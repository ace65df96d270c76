package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"streamkit/internal/output"
	"streamkit/internal/synopsis"
	"streamkit/internal/units"
)

func inspectCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "inspect [SYNOPSIS...]",
		Short: "Describe saved synopses",
		Long: `Check each synopsis, and print its kind, format version, records, bytes and parameters.

Error: none; fp_rate is what the bits that are set give.
Memory: that of one synopsis.`,
		Example: `streamkit bloom build -o blocked.bloom testdata/blocked.txt
# Describe a filter
streamkit inspect blocked.bloom
# Describe what a command would save
streamkit distinct -f 1 -o - testdata/access.log | streamkit inspect --to json`,
	}
	return o.attach(command, "to quiet", func(names []string) (unreadable error) {
		var all []description
		for l, err := range synopsesIn(names) {
			if err == nil && l.dcso != nil {
				err = fmt.Errorf("%s: %w", l.name, errOnlyForTests)
			}
			if err != nil {
				o.console.Error(err)
				unreadable = statusFailed
				continue
			}
			all = append(all, describe(l))
		}
		return cmp.Or(o.describe(all), unreadable)
	})
}

// A description is the facts of one synopsis. The first fixedFacts are the same for every kind.
type description []synopsis.Parameter

const fixedFacts = 5

func describe(l loaded) (d description) {
	add := func(wanted bool, name string, value any) {
		if wanted {
			d = append(d, synopsis.Parameter{Name: name, Value: value})
		}
	}
	add(true, "kind", l.Kind)
	add(true, "version", uint64(l.version))
	add(true, "records", l.Records)
	add(true, "bytes", uint64(l.bytes))
	add(true, "file", l.name)
	d = append(d, l.Synopsis().Parameters()...)
	add(true, "hash", string(l.Hash.Algorithm))
	add(true, "seed", l.Hash.Seed)
	add(true, "ignore_case", l.Folding.IgnoreCase)
	add(true, "trim", l.Folding.Trim)
	add(l.IsDivided(), "groups", uint64(l.CellCount()))
	add(l.Per > 0, "per", units.Extent{Length: int64(l.Per), IsTime: true}.String())
	add(l.Per > 0, "timezone", l.Zone.String())
	add(l.Window.IsSet(), "window", extentValue(l.Window))
	add(l.Per > 0 || l.Window.IsTime, "event_time", l.EventTime)
	return d
}

// describe writes a column for each fact that any synopsis has. The plain format must have the same
// columns for every kind, so there the parameters are one, as name=value words.
func (o *options) describe(all []description) error {
	if len(all) == 0 {
		return nil
	}
	style := o.style()
	t := output.Table{Name: "inspect", Figures: style.Format == output.ForPeople}
	rows := make([]output.Row, len(all))
	for i, d := range all {
		if style.Format == output.PlainText {
			var words []string
			for _, p := range d[fixedFacts:] {
				words = append(words, fmt.Sprint(p.Name, "=", p.Value))
			}
			d = append(d[:fixedFacts-1:fixedFacts-1], synopsis.Parameter{Name: "parameters", Value: strings.Join(words, " ")})
		}
		for _, p := range d {
			at := slices.IndexFunc(t.Columns, func(c output.Column) bool { return c.Name == p.Name })
			if at < 0 {
				at, t.Columns = len(t.Columns), append(t.Columns, output.Column{Name: p.Name, Role: output.Plain})
				if p.Name == "file" {
					t.Columns[at].Role = output.Label
				}
			}
			rows[i] = append(rows[i], make(output.Row, len(t.Columns)-len(rows[i]))...)
			rows[i][at] = p.Value
		}
	}
	for i, row := range rows {
		rows[i] = append(row, make(output.Row, len(t.Columns)-len(row))...)
	}
	t.Rows = slices.Values(rows)
	return style.Write(o.console, t)
}
