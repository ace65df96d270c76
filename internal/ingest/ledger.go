package ingest

import (
	"slices"

	"github.com/zeebo/xxh3"

	"streamkit/internal/wire"
)

// A mark says how far one log has been read. A log is known by what it holds, since rotation changes
// its name, and copying and compression its inode. Offsets count the bytes of decoded records.
type mark struct {
	offset     int64
	lines      int64
	head, tail digest // of the first bytes, and of those before offset

	// The file as it was last seen.
	path     string
	inode    uint64
	size     int64
	modified int64
	finished bool // it was read to its end
	rotated  bool // it has been seen under another name
}

type digest struct {
	length int
	hash   uint64
}

const digestBytes = 1024

func digestOf(data []byte) digest { return digest{len(data), xxh3.Hash(data)} }

// A Ledger holds a mark for each log that has been read. The zero Ledger has none.
type Ledger struct{ marks []*mark }

// mostMarks bounds the ledger of a job that is given a new file each day, by dropping the oldest.
const mostMarks = 10000

// IsEmpty reports whether no log has been read.
func (l *Ledger) IsEmpty() bool { return len(l.marks) == 0 }

// Absorb adds the marks of other.
func (l *Ledger) Absorb(other Ledger) {
	for _, theirs := range other.marks {
		copied := *theirs
		l.marks = append(l.marks, &copied)
	}
}

// Encode writes the ledger.
func (l *Ledger) Encode(e *wire.Encoder) {
	marks := slices.DeleteFunc(slices.Clone(l.marks), func(m *mark) bool { return m.offset == 0 })
	e.Count(len(marks))
	for _, m := range marks {
		e.Varint(m.offset)
		e.Varint(m.lines)
		for _, d := range []digest{m.head, m.tail} {
			e.Count(d.length)
			e.Uint64(d.hash)
		}
		e.String(m.path)
		e.Uvarint(m.inode)
		e.Varint(m.size)
		e.Varint(m.modified)
		e.Bool(m.finished)
		e.Bool(m.rotated)
	}
}

// DecodeLedger reads what Ledger.Encode wrote.
func DecodeLedger(d *wire.Decoder) (l Ledger) {
	for range d.Count(26) {
		m := &mark{offset: d.Varint(), lines: d.Varint()}
		for _, part := range []*digest{&m.head, &m.tail} {
			length := d.Uvarint()
			if length > digestBytes || int64(length) > m.offset {
				d.Fail("a read position is impossible")
			}
			*part = digest{int(length), d.Uint64()}
		}
		m.path, m.inode, m.size, m.modified, m.finished, m.rotated = d.Text(), d.Uvarint(), d.Varint(), d.Varint(), d.Bool(), d.Bool()
		l.marks = append(l.marks, m)
	}
	return l
}

// MarkRead moves the mark of the block's source past the records before a row, or past all of the
// block if row is its length. Blocks must come in order. It does nothing unless the reader resumes.
func (b *Block) MarkRead(row int) {
	s, m := b.source, b.source.mark
	if m == nil {
		return
	}
	if len(b.ends) > 0 {
		end := b.ends[len(b.ends)-1] + 1
		if row < b.Len {
			before, _ := slices.BinarySearch(b.ends, b.records[b.Origin(row)].Start)
			if before == 0 {
				return
			}
			end = b.ends[before-1] + 1
		}
		m.offset, m.lines = b.offset+int64(end-b.start), b.lineOf(end)-1
		m.head = digestOf(s.head[:min(int64(len(s.head)), m.offset)])
		m.tail = digestOf(b.Data[max(int(b.start), int(end)-digestBytes):end])
	}
	m.finished = b.chunk.last && row == b.Len && b.Err == nil && !s.failed.Load()
}
