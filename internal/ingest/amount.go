package ingest

import "streamkit/internal/batch"

// Amount says how a field is read as a whole number. The zero Amount reads 0 or 1.
type Amount struct {
	Match *Matcher // if set, the amount is 1 where the field matches and 0 elsewhere
}

func (b *Block) readAmounts(column int) {
	match := b.source.options.Amount.Match
	b.Amounts = batch.Resize(b.Amounts, b.Len)
	for i, field := range b.columns[column] {
		if b.isRejected(i) {
			continue
		}
		switch text := b.bytes(field); {
		case match != nil:
			b.Amounts[i] = 0
			if match.Matches(text) {
				b.Amounts[i] = 1
			}
		case len(text) == 1 && text[0]-'0' <= 1:
			b.Amounts[i] = uint64(text[0] - '0')
		default:
			b.reject(i, flawNotBit, column)
		}
	}
}
