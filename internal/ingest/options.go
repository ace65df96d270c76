// Package ingest turns files and pipes into batches of keys.
//
// A Reader deals its sources out in blocks to any number of workers. Each worker finds the record
// ends in its own block; only joining a block to the unfinished record before it happens in turn.
// Block.Parse then cuts out the fields that were asked for, as offsets into the block.
package ingest

import (
	"regexp"

	"golang.org/x/text/encoding"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/timestamp"
)

// Limits on the length of a record. The upper one keeps a block's offsets within 32 bits.
const (
	DefaultMaxRecord = 64 << 20
	LargestMaxRecord = 1 << 30
)

// Options say how to read records, and what to take from them.
type Options struct {
	Encoding  encoding.Encoding // nil leaves bytes as they are, unless they are plainly UTF-16
	Format    Format            // "" to detect it
	Pattern   *regexp.Regexp    // whose groups are the fields, in place of a format
	Delimiter string            // between fields; "" to detect it, or for runs of blanks
	Skip      int               // lines at the start of each source
	Header    bool              // each source's first record names its columns
	Null      bool              // records end in NUL
	MaxRecord int               // 0 for DefaultMaxRecord

	Key            Fields // unset for the whole record
	Weight         Fields // the source of Weights, or of Amounts
	Group          Fields // the source of Block.Groups
	Time           Fields // the source of Block.Times
	TimeParser     timestamp.Parser
	Each           bool // each of the key's fields makes a row
	Folding        Folding
	Where          []Condition
	DecimalComma   *bool // nil for a comma only in a file of semicolons
	KeepEmpty      bool  // empty lines and fields are keys
	KeepBlankLines bool  // empty lines are records, and keys if the key is the whole record
	Strict         bool  // a block ends at its first unusable record

	// Needs names the columns to fill. Positions and Clocks are left to the caller, who knows the
	// order of the blocks.
	Needs  batch.Columns
	Hash   keyhash.Function
	Amount Amount // how a key is read as an amount

	blockSize int // 0 for defaultBlockSize; tests make it tiny
}

func (o *Options) terminator() byte {
	if o.Null {
		return 0
	}
	return '\n'
}

func (o *Options) keepsBlankLines() bool { return o.KeepEmpty || o.KeepBlankLines }

// The columns of a block. Each condition has one after these.
const (
	keyColumn = iota
	weightColumn
	groupColumn
	timeColumn
	firstCondition
)

// lists returns the fields of each column. One that is unset has no column.
func (o *Options) lists() []Fields {
	lists := []Fields{keyColumn: o.Key, weightColumn: o.Weight, groupColumn: o.Group, timeColumn: o.Time}
	if !o.Key.IsSet() {
		if lists[keyColumn] = wholeRecord; o.Each {
			lists[keyColumn] = allFields
		}
	}
	for _, condition := range o.Where {
		lists = append(lists, condition.field)
	}
	return lists
}
