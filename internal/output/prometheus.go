package output

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

var labelEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

// appendPrometheus writes a gauge for each measure: streamkit_NAME for count, and streamkit_NAME_COLUMN
// for the others. A table of figures is one gauge with the label "figure", since names that end in
// _count or _sum belong to histograms.
func appendPrometheus(dst []byte, t Table) []byte {
	rows, seen := []Row{}, make(map[string]bool)
	var labels []string
	for row := range t.Rows {
		var text string
		for i, column := range t.Columns {
			if column.Is(Label) {
				text += label(column.Name, row[i])
			}
		}
		if !seen[text] { // a series may be there only once
			rows, labels, seen[text] = append(rows, row), append(labels, text), true
		}
	}
	var described []string
	for i, column := range t.Columns {
		name, about := "streamkit_"+t.Name, column.Name
		if t.Figures {
			about = "figures"
		} else if column.Name != "count" {
			name += "_" + column.Name
		}
		for r, row := range rows {
			if column.Is(Label) || row[i] == nil {
				continue
			}
			if !slices.Contains(described, name) {
				described = append(described, name)
				dst = fmt.Appendf(dst, "# HELP %s The %s from streamkit %s.\n# TYPE %[1]s gauge\n", name, about, t.Name)
			}
			text, value := labels[r], row[i]
			if t.Figures {
				text += label("figure", column.Name)
			}
			switch v := value.(type) {
			case string:
				text, value = text+label(column.Name, v), 1.0
			case bool:
				value = map[bool]float64{true: 1}[v]
			}
			if dst = append(dst, name...); text != "" {
				dst = append(append(append(dst, '{'), text[1:]...), '}')
			}
			dst = append(appendScalar(append(dst, ' '), value), '\n')
		}
	}
	return dst
}

// label returns a comma and a label. Values must be UTF-8, and must differ if their bytes do.
func label(name string, value any) string {
	text, isText := value.(string)
	if !isText {
		text = string(appendScalar(nil, value))
	}
	if !utf8.ValidString(text) {
		return label(name, strings.ToValidUTF8(text, "\ufffd")) + label(name+"_base64", base64.StdEncoding.EncodeToString([]byte(text)))
	}
	return "," + name + `="` + labelEscapes.Replace(text) + `"`
}
