package ingest

import (
	"golang.org/x/text/cases"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/scan"
)

const (
	// defaultBlockSize leaves room in a core's level 2 cache for the block's columns.
	defaultBlockSize = 256 << 10
	// headroom, before the chunk, takes the start of a record that began in the chunk before.
	headroom = 8 << 10
)

// A Block is one worker's current share of the input. The zero Block is ready for Reader.Next,
// and all that it holds is valid until it is passed to Next again.
type Block struct {
	// Batch has a row for each usable record, once Parse has run.
	batch.Batch
	// Groups and Times are further columns, if the options ask for them. Times are nanoseconds since 1970.
	Groups []batch.Span
	Times  []int64
	// Sequence counts the reader's blocks from 0.
	Sequence uint64
	// Err, if set, ended the block's source after the block's records.
	Err error
	// Note, if set, tells the user how the source was read.
	Note error
	// Skipped describes the records that Parse found unusable.
	Skipped Skips

	source *source
	chunk  chunk

	// buffer is headroom, then the chunk, then slack. Data is a prefix of buffer, or of longBuffer
	// if the first record did not fit the headroom. Whole records fill Data from start; keys that
	// had to be rewritten are appended after them.
	buffer     []byte
	longBuffer []byte
	start      uint32
	chunkStart uint32
	offset     int64 // of start, in the source's records
	firstLine  int64
	ends       []uint32     // offsets of the terminators
	records    []batch.Span // usable or not

	marks  marks // of a table's chunk
	json   jsonScanner
	folder cases.Caser

	fields   []batch.Span   // of the record in hand, by number
	named    []batch.Span   // of the record in hand, in a format whose records name their fields
	columns  [][]batch.Span // one for each of the layout's lists of fields
	flaws    []flaw         // of each row; empty while all are usable
	origins  []uint32       // index in records of each row; empty while they are the same
	unusable []uint32       // indexes in records

	_ [2 * memory.Line]byte // keeps another worker's block off these cache lines
}

// A chunk is the bytes that one read delivers, cut anywhere.
type chunk struct {
	ticket uint64 // its place in the source
	offset int64  // negative if the source is read in sequence
	size   int
	last   bool
	err    error
}

func (b *Block) reset(s *source, sequence, ticket uint64) {
	if b.buffer == nil {
		// Twice the size leaves room for rewritten keys, and costs nothing until it is touched.
		b.buffer = make([]byte, headroom+2*s.options.blockSize+2*scan.Slack)
		b.fields = batch.Resize(b.fields, 1)
	}
	b.source, b.Sequence, b.chunk = s, sequence, chunk{ticket: ticket, offset: -1}
	b.Len, b.Data, b.Err, b.Note, b.Skipped = 0, nil, nil, nil, Skips{}
}

func (b *Block) chunkRoom() []byte { return b.buffer[headroom:][:b.source.options.blockSize] }

func (b *Block) bytes(s batch.Span) []byte { return b.Data[s.Start:s.End] }

// RecordCount is the number of records in the block, usable or not. It is known before Parse.
func (b *Block) RecordCount() int { return len(b.records) }

// Header returns the header of the block's source with its ending, or nil if it has none.
func (b *Block) Header() []byte { return b.source.header }

// SourceName is the name of the block's source, as messages give it.
func (b *Block) SourceName() string { return DisplayName(b.source.name) }

// Origin returns the place of row i's record among the block's records.
func (b *Block) Origin(i int) int {
	if len(b.origins) == 0 {
		return i
	}
	return int(b.origins[i])
}

// Number fills Positions, given the position of the block's first record.
func (b *Block) Number(first uint64) {
	b.Positions = batch.Resize(b.Positions, b.Len)
	for i := range b.Positions {
		b.Positions[i] = first + uint64(b.Origin(i))
	}
}
