package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/distinct"
	"streamkit/internal/synopsis/frequent"
)

func compareCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "compare OLD NEW",
		Short: "Tell what changed between two saved synopses",
		Long: `For two synopses of distinct, count the keys that are in both, only in the old and only in the
new. For two of topk, list the keys whose counts rose or fell most.

Error: for topk, low and high always contain the change. For distinct, exact while both are; past
that the bounds hold 95% of the time or more, and are up to about 1% of the union on either side.
Memory: that of the two synopses.`,
		Example: `for c in distinct topk; do
  head -n 250 testdata/access.log | streamkit $c -f 1 -o morning.$c
  tail -n 250 testdata/access.log | streamkit $c -f 1 -o noon.$c
done
# Count the clients that stayed, left and came
streamkit compare morning.distinct noon.distinct
# List the five whose traffic changed most
streamkit compare -k 5 morning.topk noon.topk`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) != 2 {
				return seeHelp(command, errors.New("compare needs two synopses, the old and the new"))
			}
			return nil
		},
	}
	return o.attach(command, "top null to quiet", func(names []string) error {
		before, errBefore := o.loadStates(names[:1], nil)
		after, errAfter := o.loadStates(names[1:], nil)
		if err := cmp.Or(errBefore, errAfter); err != nil {
			return err
		}
		refusal := func(err error) error { return fmt.Errorf("cannot compare %s and %s: %w", before.name, after.name, err) }
		if err := before.Match(after.Identity); err != nil {
			return refusal(err)
		}
		// The printer goes through the old cells, each of which leaves its new one here.
		var partner pipeline.Cell
		p := &printer{options: o, kind: &kind{name: "compare"}, cells: func(yield func(pipeline.Cell) bool) {
			for old, new := range before.Paired(after.State) {
				if partner = new; !yield(old) {
					return
				}
			}
		}}
		switch before.Kind {
		case distinctKind.name:
			if err := cmp.Or(o.refuse("top", "does not apply to synopses of distinct"), before.Synopsis().Empty().Merge(after.Synopsis().Empty())); err != nil {
				return refusal(err)
			}
			p.answer = answer{
				columns: slices.Concat(figures("both", "only_old", "only_new"), boundsOf("both", 0), boundsOf("only_old", 0), boundsOf("only_new", 0)),
				figures: o.style().Format == output.ForPeople,
				rows:    func(old pipeline.Cell) []output.Row { return []output.Row{overlapRow(old, partner)} },
			}
		case topkKind.name:
			p.answer = answer{
				columns: bounded(append(figures("change", "old", "new"), keyColumn)...),
				rows:    func(old pipeline.Cell) []output.Row { return changeRows(old, partner, cmp.Or(o.query.top, defaultTop)) },
			}
		default:
			return refusal(fmt.Errorf("their kind is %s, not distinct or topk", before.Kind))
		}
		return p.print(before.State, pipeline.Moment{})
	})
}

func overlapRow(old, new pipeline.Cell) output.Row {
	overlap, _ := distinct.Compare(old.Synopsis.(distinct.Counter), new.Synopsis.(distinct.Counter)) // their empty forms merged
	// Each row that may lie outside its window can move one key to another part.
	doubt := float64(old.Records - old.InnerRecords + new.Records - new.InnerRecords)
	var row, bounds output.Row
	for _, e := range []synopsis.Estimate{overlap.Both, overlap.OnlyOld, overlap.OnlyNew} {
		row, bounds = append(row, e.Value), append(bounds, max(0, e.Low-doubt), e.High+doubt)
	}
	return append(row, bounds...)
}

func changeRows(old, new pipeline.Cell, top int) (rows []output.Row) {
	changes := frequent.Changes(frequentKeys(old), frequentKeys(new))
	for _, c := range changes[:min(top, len(changes))] {
		rows = append(rows, output.Row{c.New.Count - c.Old.Count, c.Old.Count, c.New.Count, string(c.New.Key), c.New.Low - c.Old.High, c.New.High - c.Old.Low})
	}
	return rows
}
