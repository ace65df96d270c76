package ingest

import (
	"bytes"
	"math"

	"streamkit/internal/batch"
	"streamkit/internal/number"
	"streamkit/internal/scan"
	"streamkit/internal/timestamp"
)

// Amount says how the key is read as a whole number. With the zero Amount it is not.
type Amount struct {
	Bit   bool     // it is 0 or 1
	Whole bool     // it is any whole number that is not negative
	Match *Matcher // it is 1 where the key matches and 0 elsewhere
}

// maxWeight leaves room for any number of weights to be added, and the sum squared.
const maxWeight = 1e100

// readValues fills the numeric columns that are needed.
func (b *Block) readValues() {
	options := b.source.options
	if options.Needs.Has(batch.Numbers) {
		b.readNumbers(keyColumn)
	}
	switch amount := options.Amount; {
	case amount.Match != nil, amount.Bit:
		b.readBits(amount.Match)
	case amount.Whole:
		b.readWholes(keyColumn)
	case !options.Weight.IsSet():
	case options.Needs.Has(batch.Amounts):
		b.readWholes(weightColumn)
	default:
		b.readWeights()
	}
}

func (b *Block) readNumbers(column int) {
	b.Numbers = batch.Resize(b.Numbers, b.Len)
	numbers, data, mark := b.Numbers, b.Data, b.source.layout.decimalMark
	for i, field := range b.columns[column] {
		var problem number.Problem
		if field == scan.Missing {
			b.reject(i, flawMissing, column)
		} else if numbers[i], problem = number.Parse(data[field.Start:field.End], mark); problem != number.None {
			b.reject(i, numberFlaw(problem), column)
		}
	}
}

func (b *Block) readWeights() {
	b.readNumbers(weightColumn)
	b.Weights = batch.Resize(b.Weights, b.Len)
	for i, n := range b.Numbers {
		if b.Weights[i] = n.Hi; n.Hi < 0 {
			b.reject(i, flawNegative, weightColumn)
		} else if n.Hi > maxWeight {
			b.reject(i, flawTooLarge, weightColumn)
		}
	}
	b.Numbers = b.Numbers[:0]
}

func (b *Block) readWholes(column int) {
	b.readNumbers(column)
	b.Amounts = batch.Resize(b.Amounts, b.Len)
	for i, n := range b.Numbers {
		switch {
		case n.Hi < 0:
			b.reject(i, flawNegative, column)
		case !n.Less(number.Number{Hi: 1 << 64}):
			b.reject(i, flawTooLarge, column)
		case n.Hi != math.Trunc(n.Hi):
			b.reject(i, flawNotWhole, column)
		case n.Hi == 1<<64:
			b.Amounts[i] = uint64(int64(n.Lo))
		default:
			b.Amounts[i] = uint64(n.Hi) + uint64(int64(n.Lo))
		}
	}
	b.Numbers = b.Numbers[:0]
}

// readBits tests the keys with match, or if that is nil, reads them as 0 or 1.
func (b *Block) readBits(match *Matcher) {
	b.Amounts = batch.Resize(b.Amounts, b.Len)
	for i, field := range b.columns[keyColumn] {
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
			b.reject(i, flawNotBit, keyColumn)
		}
	}
}

func (b *Block) readTimes() {
	b.Times = batch.Resize(b.Times, len(b.columns[timeColumn]))
	// Neighbours in a busy log mostly have the same time.
	var previous []byte
	at, problem := int64(0), timestamp.NotTime
	for i, field := range b.columns[timeColumn] {
		if field == scan.Missing {
			b.reject(i, flawMissing, timeColumn)
			continue
		}
		if text := b.bytes(field); !bytes.Equal(text, previous) {
			previous = text
			at, problem = b.source.options.TimeParser.Parse(text)
		}
		if b.Times[i] = at; problem != timestamp.None {
			b.reject(i, [...]flaw{timestamp.NotTime: flawNotTime, timestamp.Ambiguous: flawAmbiguousTime, timestamp.UnknownZone: flawUnknownZone}[problem], timeColumn)
		}
	}
}
