// Package page rewrites the measured parts of a page of the manual.
package page

import (
	"fmt"
	"os"
	"strings"
)

// Replace puts text between the comments <!-- name --> and <!-- end --> of a Markdown file.
func Replace(path, name, text string) error {
	old, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	start, end := "<!-- "+name+" -->\n", "<!-- end -->"
	before, rest, hasStart := strings.Cut(string(old), start)
	_, after, hasEnd := strings.Cut(rest, end)
	if !hasStart || !hasEnd {
		return fmt.Errorf("%s has no part named %q", path, name)
	}
	return os.WriteFile(path, []byte(before+start+text+end+after), 0o644)
}

// Table writes rows as Markdown, the first as the header.
func Table(rows [][]string) string {
	var text strings.Builder
	for i, row := range rows {
		text.WriteString("|")
		for _, cell := range row {
			text.WriteString(" " + strings.ReplaceAll(cell, "|", `\|`) + " |")
		}
		if text.WriteString("\n"); i == 0 {
			text.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return text.String()
}
