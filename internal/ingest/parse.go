package ingest

import (
	"streamkit/internal/batch"
	"streamkit/internal/scan"
)

// Parse fills the block's batch with the columns that the options need, and notes in Skipped the
// records that have no usable row.
func (b *Block) Parse() {
	options := b.source.options
	b.flaws, b.origins, b.unusable = b.flaws[:0], b.origins[:0], b.unusable[:0]
	b.Weights, b.Amounts, b.Numbers = b.Weights[:0], b.Amounts[:0], b.Numbers[:0]
	b.Groups, b.Times, b.Clocks = nil, b.Times[:0], b.Clocks[:0]
	if len(b.records) > 0 {
		b.source.layout.cut(b)
		b.applyConditions()
		b.foldKeys()
		b.requirePresent(keyColumn)
		b.readValues()
		b.requirePresent(groupColumn)
		b.readTimes()
		if len(b.flaws) > 0 {
			b.dropRejected()
		}
		b.Keys, b.Groups = b.columns[keyColumn], b.columns[groupColumn]
	}
	b.Keys = b.Keys[:b.Len]
	if options.Needs.Has(batch.Records) {
		b.Records = batch.Resize(b.Records, b.Len)
		for i := range b.Records {
			b.Records[i] = b.records[b.Origin(i)]
		}
	}
	options.Hash.Fill(&b.Batch, options.Needs)
}

func (b *Block) foldKeys() {
	folding, keys := b.source.options.Folding, b.columns[keyColumn]
	// The fields of a joined key are trimmed already, and the tabs between them must stay.
	if terms := b.source.layout.lists[keyColumn].terms; folding.Trim && len(terms) == 1 && terms[0].first == terms[0].last {
		for i, key := range keys {
			if keys[i] = b.trim(key); keys[i].Len() == 0 && key == b.records[b.Origin(i)] && !b.source.options.keepsBlankLines() {
				b.exclude(i) // a blank line is as good as an empty one
			}
		}
	}
	if folding.IgnoreCase {
		for i, key := range keys {
			keys[i] = b.foldCase(key)
		}
	}
}

func (b *Block) requirePresent(column int) {
	options, keepEmpty := b.source.options, b.source.options.KeepEmpty
	if b.source.layout.lists[column].isWholeRecord() {
		if !options.Folding.Trim && !options.Each { // empty records are gone, unless they are wanted
			return
		}
		keepEmpty = options.keepsBlankLines()
	}
	for i, field := range b.columns[column] {
		if field.Start != field.End {
			continue
		}
		if field == scan.Missing {
			b.reject(i, flawMissing, column)
		} else if !keepEmpty {
			b.reject(i, flawEmpty, column)
		}
	}
}

// dropRejected closes the gaps that rejected rows leave in every column.
func (b *Block) dropRejected() {
	if len(b.origins) == 0 {
		b.origins = batch.Resize(b.origins, b.Len)
		for i := range b.origins {
			b.origins[i] = uint32(i)
		}
	}
	b.describeFirstSkip()
	flaws := b.flaws
	if b.source.options.Strict && b.Skipped.Count > 0 {
		flaws = flaws[:b.Skipped.row]
		b.records = b.records[:b.origins[b.Skipped.row]]
	}
	for i, flaw := range flaws {
		if flaw != usable && flaw != excluded {
			b.unusable = append(b.unusable, b.origins[i])
		}
	}
	for c := range b.source.layout.lists {
		b.columns[c] = keepUsable(b.columns[c], flaws)
	}
	b.Weights, b.Amounts, b.Numbers = keepUsable(b.Weights, flaws), keepUsable(b.Amounts, flaws), keepUsable(b.Numbers, flaws)
	b.Times, b.origins = keepUsable(b.Times, flaws), keepUsable(b.origins, flaws)
	b.Len = len(b.origins)
}

func keepUsable[T any](column []T, flaws []flaw) []T {
	if len(column) == 0 {
		return column
	}
	n := 0
	for i, flaw := range flaws {
		column[n] = column[i]
		n += batch.OneIf(flaw == usable)
	}
	return column[:n]
}
