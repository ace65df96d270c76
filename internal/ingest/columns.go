package ingest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"os"
	"slices"
)

// ColumnNames returns the names that a file's fields can be chosen by, for completion in a shell. It
// returns none if it cannot tell.
func ColumnNames(name string, options Options) (names []string) {
	if options.Pattern != nil {
		return slices.DeleteFunc(slices.Clone(options.Pattern.SubexpNames()), func(name string) bool { return name == "" })
	}
	if options.Format == CLF {
		return clfColumns
	}
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	r := NewReader([]string{name}, Options{Encoding: options.Encoding, Delimiter: options.Delimiter, Skip: options.Skip, Format: Text})
	s := &source{reader: r, options: &r.options, name: name}
	defer s.close()
	if s.openRecords() != nil {
		return nil
	}
	r.options.Format = options.Format
	line, _, _ := bytes.Cut(bytes.TrimSpace(s.text.buffered), []byte{'\n'})
	switch format := cmp.Or(s.declaredFormat(), formatOfLine(line, nil), CSV); format {
	case CLF:
		return clfColumns
	case JSON:
		var record map[string]any
		_ = json.Unmarshal(line, &record) // what is no object has no names
		return pathsIn(record)
	case Logfmt:
		for _, word := range bytes.Fields(line) {
			if name, _, isPair := bytes.Cut(word, []byte("=")); isPair {
				names = append(names, string(name))
			}
		}
		return names
	default:
		r.options.Header = true
		_ = s.readTable(format, nil) // without a header there are no columns
		return s.columns
	}
}

func pathsIn(object map[string]any) (paths []string) {
	for _, name := range slices.Sorted(maps.Keys(object)) {
		inner, isObject := object[name].(map[string]any)
		if !isObject {
			paths = append(paths, name)
		}
		for _, path := range pathsIn(inner) {
			paths = append(paths, name+"."+path)
		}
	}
	return paths
}
