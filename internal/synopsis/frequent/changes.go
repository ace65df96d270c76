package frequent

import (
	"bytes"
	"cmp"
	"math"
	"slices"
)

// A Change is one key's counts in two streams.
type Change struct{ Old, New Item }

func (c Change) size() float64 { return math.Abs(c.New.Count - c.Old.Count) }

// Changes returns the keys that either summary counts, by the falling size of their change and then by key.
func Changes(before, after Summary) (changes []Change) {
	listed := make(map[string]bool)
	for _, item := range append(before.Items(), after.Items()...) {
		if !listed[string(item.Key)] {
			listed[string(item.Key)], changes = true, append(changes, Change{before.Lookup(item.Key), after.Lookup(item.Key)})
		}
	}
	slices.SortFunc(changes, func(a, b Change) int {
		return cmp.Or(cmp.Compare(b.size(), a.size()), bytes.Compare(a.New.Key, b.New.Key))
	})
	return changes
}
