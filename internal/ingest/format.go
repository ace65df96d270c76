package ingest

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
)

// A Format is a way in which records hold fields, by the name that --from takes.
type Format string

// The formats.
const (
	Text   Format = "text"
	CSV    Format = "csv"
	TSV    Format = "tsv"
	JSON   Format = "json"
	Logfmt Format = "logfmt"
	CLF    Format = "clf"
)

// Formats lists the formats.
var Formats = []Format{Text, CSV, TSV, JSON, Logfmt, CLF}

func (f Format) isTable() bool { return f == CSV || f == TSV }

// NamesItsFields reports whether the format has no use for a header or a delimiter.
func (f Format) NamesItsFields() bool { return f == JSON || f == Logfmt || f == CLF }

// declaredFormat is the format that the options or the source's name give, or "".
func (s *source) declaredFormat() Format {
	if s.options.Format != "" || s.options.Pattern != nil {
		return s.options.Format
	}
	// Compression and rotation add to a name, as in events.csv.1.gz and events.csv-20260115.
	name := strings.ToLower(withoutCompressionSuffix(filepath.Base(s.name)))
	switch extension := filepath.Ext(strings.TrimRight(name, ".-0123456789")); {
	case (extension == ".jsonl" || extension == ".ndjson") && s.options.Delimiter == "":
		return JSON
	case (extension == ".csv" || extension == ".tsv") && len(s.options.Delimiter) <= 1:
		return Format(extension[1:])
	}
	return ""
}

func withoutCompressionSuffix(name string) string {
	if extension := filepath.Ext(name); slices.Contains([]string{".gz", ".zst", ".bz2", ".xz"}, strings.ToLower(extension)) {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

// formatOfLine returns the format that a line evidently has, if it is one that names its fields.
func formatOfLine(line []byte, names []string) Format {
	line = bytes.TrimSpace(line)
	switch {
	case looksLikeJSON(line):
		return JSON
	case isCLF(line):
		return CLF
	case looksLikeLogfmt(line, names):
		return Logfmt
	}
	return ""
}
