package ingest

import (
	"bytes"
	"fmt"
	"strconv"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
	"streamkit/internal/number"
	"streamkit/internal/scan"
	"streamkit/internal/units"
)

// explain says what is wrong with a row, and hints at what to do if all rows are like it.
func (b *Block) explain(why flaw, column, row int) error {
	list, record := b.source.layout.lists[column], b.records[b.Origin(row)]
	var value string
	if field := b.columns[column][row]; field != scan.Missing {
		value = quote(b.bytes(field))
	}
	problem := func(advice, format string, args ...any) error {
		return hint.Add(fmt.Errorf(format, args...), "%s", advice)
	}
	checkFormat := "check --from against the record " + quote(b.bytes(record))
	checkField := "check the field against the record " + quote(b.bytes(record))
	switch why {
	case flawMissing:
		return problem(b.missingFieldHint(list, record), "no field %s", list)
	case flawEmpty:
		return problem("--keep-empty makes an empty field a key", "field %s is empty", list)
	case flawNotBit:
		return problem("choose the field with -f, test it with --match, or add numbers with --sum", "%s is not 0 or 1", value)
	case flawNotNumber:
		return problem("choose the field with -f, and give -H if the first record is a header", "%s is not a number", value)
	case flawNegative:
		return problem(checkField, "%s is negative", value)
	case flawNotWhole:
		return problem("these counters hold whole numbers; write the amounts in a smaller unit", "%s is not a whole number", value)
	case flawTooLarge:
		return problem(checkField, "%s is too large", value)
	case flawAmbiguous:
		if b.source.layout.decimalMark == number.Point {
			return problem("if the comma is a decimal mark, give --decimal-comma; if not, remove it",
				"%s is ambiguous: its comma may be a decimal mark (see --decimal-comma) or a thousands separator", value)
		}
		return problem("if the point is a decimal mark, give --decimal-comma=false; if not, remove it",
			"%s is ambiguous among decimal commas: its point may be a decimal mark or a thousands separator", value)
	case flawNotTime:
		return problem("give --time-format, or if the time spans fields, list them, as in --time 1-3", "%s is not a time", value)
	case flawAmbiguousTime:
		return problem("say how to read it, as in --time-format '%d/%m/%Y %H:%M'", "the date %s can be read in more than one way without --time-format", value)
	case flawUnknownZone:
		return problem("name the zone, as in --timezone America/New_York", "the zone of %s is not that of --timezone", value)
	case flawHeaderAgain:
		return problem("name the files, rather than join them", "the header is repeated")
	case flawRunawayQuote:
		return problem("if quotes are ordinary text in this file, read it with --from text and -d",
			"a quote that opens here is not closed where its cell ends, and takes in the lines after it")
	case flawOpenQuote:
		return problem(checkFormat, "a quote is not closed")
	case flawNotJSON:
		return problem(jsonDocumentHint, "not a JSON value")
	case flawTooDeep:
		return problem(checkFormat, "the JSON is nested more than %s deep", units.Plural(maxJSONDepth, "level"))
	case flawNotCLF:
		return problem(checkFormat, "not in the common or combined log format")
	}
	return problem("check --pattern against the record "+quote(b.bytes(record)), "the pattern does not match")
}

func (b *Block) missingFieldHint(list Fields, record batch.Span) string {
	text := b.bytes(record)
	switch b.source.layout.splitter.(type) {
	case atBlanks:
		for _, delimiter := range ",;|:" {
			if bytes.ContainsRune(text, delimiter) {
				return fmt.Sprintf("fields are split at blanks; to split %s otherwise, try -d '%c', --from or a field's name", quote(text), delimiter)
			}
		}
	case jsonLines:
		b.json.plain = 0 // the scanner has gone on past this record
		if _, flaw := b.json.scanRecord(b.Data, record); flaw != usable {
			return jsonDocumentHint
		}
		var names []string
		for _, m := range b.json.members {
			if m.name != scan.Missing {
				names = append(names, string(b.bytes(m.name)))
			}
		}
		if meant := suggestName(list.text, names); meant != "" && meant != list.text {
			return fmt.Sprintf("did you mean %s?", meant)
		} else if len(names) > 0 {
			return "null counts as missing; the record has " + listNames(names)
		}
	}
	return fmt.Sprintf("check the field against the record %s", quote(text))
}

// quote shows the start of a user's text safely.
func quote(text []byte) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(text[:most])) + "..."
	}
	return strconv.Quote(string(text))
}
