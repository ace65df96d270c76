// Package ingest turns files and pipes into batches of keys.
//
// A Reader deals its sources out in blocks to any number of workers. Each worker finds the record
// ends in its own block; only joining a block to the unfinished record before it happens in turn.
// Block.Parse then cuts out the fields that were asked for, as offsets into the block.
package ingest

import (
	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
)

// Limits on the length of a record. The upper one keeps a block's offsets within 32 bits.
const (
	DefaultMaxRecord = 64 << 20
	LargestMaxRecord = 1 << 30
)

// Options say how to read records, and what to take from them.
type Options struct {
	Delimiter string // between fields; "" for runs of blanks
	Header    bool   // each source's first record names its columns
	Null      bool   // records end in NUL
	MaxRecord int    // 0 for DefaultMaxRecord

	Key       Fields // none for the whole record
	KeepEmpty bool   // empty lines and fields are keys
	Strict    bool   // a block ends at its first unusable record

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
