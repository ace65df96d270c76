package output

import (
	"encoding/base64"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"
)

func appendPlain(dst []byte, t Table, terminator byte) []byte {
	escaped := `\n`
	if terminator == 0 {
		escaped = `\0`
	}
	appendValue := func(value any) {
		if text, ok := value.(string); ok {
			dst = append(dst, strings.ReplaceAll(text, string(terminator), escaped)...)
		}
		dst = append(appendScalar(dst, value), '\t')
	}
	appendColumns := func(row Row, role Role) {
		for i, column := range t.Columns {
			if column.Role&role == role {
				appendValue(row[i])
			}
		}
	}
	for row := range t.Rows {
		if t.InPlain != nil && !t.InPlain(row) {
			continue
		}
		if !t.Figures {
			appendColumns(row, Plain)
			dst[len(dst)-1] = terminator
			continue
		}
		for i, column := range t.Columns {
			if column.Is(Plain) && !column.Is(Label) && row[i] != nil {
				appendColumns(row, Plain|Label)
				appendValue(column.Name)
				appendValue(row[i])
				dst[len(dst)-1] = terminator
			}
		}
	}
	return dst
}

var tsvEscapes = strings.NewReplacer("\\", `\\`, "\t", `\t`, "\n", `\n`, "\r", `\r`)

func appendTSV(dst []byte, t Table, header bool) []byte {
	if header {
		for _, column := range t.Columns {
			dst = append(append(dst, column.Name...), '\t')
		}
		dst[len(dst)-1] = '\n'
	}
	for row := range t.Rows {
		for _, value := range row[:len(t.Columns)] {
			if text, ok := value.(string); ok {
				dst = append(dst, tsvEscapes.Replace(text)...)
			}
			dst = append(appendScalar(dst, value), '\t')
		}
		dst[len(dst)-1] = '\n'
	}
	return dst
}

func appendJSON(dst []byte, t Table) []byte {
	appendName := func(name string) { dst = append(appendJSONString(dst, name), ':') }
	for row := range t.Rows {
		dst = append(dst, '{')
		for i, value := range row[:len(t.Columns)] {
			appendName(t.Columns[i].Name)
			text, isText := value.(string)
			number, _ := value.(float64)
			switch {
			case isText:
				if dst = appendJSONString(dst, text); !utf8.ValidString(text) {
					dst = append(dst, ',')
					appendName(t.Columns[i].Name + "_base64")
					dst = appendJSONString(dst, base64.StdEncoding.EncodeToString([]byte(text)))
				}
			case value == nil || math.IsNaN(number) || math.IsInf(number, 0):
				dst = append(dst, "null"...)
			default:
				dst = appendScalar(dst, value)
			}
			dst = append(dst, ',')
		}
		dst = append(dst[:len(dst)-1], '}', '\n')
	}
	return dst
}

// appendJSONString writes U+FFFD for each byte that is not UTF-8.
func appendJSONString(dst []byte, text string) []byte {
	dst = append(dst, '"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r == '\t':
			dst = append(dst, `\t`...)
		case r == '\n':
			dst = append(dst, `\n`...)
		case r < ' ' || r >= 0x7f && r <= 0x9f || r == '\u2028' || r == '\u2029':
			dst = fmt.Appendf(dst, `\u%04x`, r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}
