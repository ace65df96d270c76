// Package spelling finds what a mistyped name was meant to be.
package spelling

import "strings"

// Nearest returns the candidate that is fewest edits from word, ignoring case, or "" if none is
// within the limit.
func Nearest(word string, candidates []string, limit int) (nearest string) {
	for _, candidate := range candidates {
		if len(candidate) > 4*(len(word)+limit) {
			continue
		}
		if d := distance([]rune(strings.ToLower(word)), []rune(strings.ToLower(candidate))); d <= limit {
			nearest, limit = candidate, d-1
		}
	}
	return nearest
}

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + d[i-2][j-2]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
