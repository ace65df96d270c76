package ingest

import (
	"io"
	"os"
	"sync/atomic"

	"streamkit/internal/turn"
)

// A source is one file or pipe.
type source struct {
	reader  *Reader
	options *Options
	index   int
	name    string
	mark    *mark // nil unless the reader resumes

	// Guarded by the reader's lock, or owned by the worker that made the source busy.
	busy        bool
	tickets     uint64
	byOffset    bool // workers read side by side, each at its own offset
	next        int64
	largestRead int

	// Set by open.
	file          *os.File
	decompressor  *readAhead
	extent        extent
	meter         *meter
	raw           *lookahead // the file's own bytes
	head          []byte     // the start of the records, if the reader resumes
	text          *lookahead // the records, decompressed and decoded
	layout        *layout
	header        []byte
	headerContent []byte   // without its ending; nil if data could well be the same
	columns       []string // that the header names
	padded        bool     // the header has a space after each delimiter, so one before a cell is no part of it
	note          error    // about the preamble

	// Owned by the block whose turn it is.
	turns      turn.Queue
	unfinished []byte  // the start of a record whose end is in a later chunk
	lines      int64   // terminators before unfinished
	offset     int64   // of unfinished, in the records
	quoting    quoting // of a table, at the end of unfinished

	failed atomic.Bool // the rest of the source is dropped
}

// open readies the source for its first block.
func (s *source) open() error {
	if s.mark != nil && s.mark.finished {
		s.text = &lookahead{err: io.EOF}
		return nil
	}
	err := s.openRecords()
	if err == nil && s.mark != nil {
		err = s.resume()
	}
	if err != nil {
		return err
	}
	// A small file is read in sequence, since files of /proc and /sys misstate their sizes.
	s.next = s.extent.start + s.raw.consumed
	if s.byOffset = s.text == s.raw && s.extent.end-s.next > int64(s.options.blockSize); s.byOffset {
		s.reader.bytesRead.Add(-int64(len(s.raw.buffered))) // they will be read again
	}
	return nil
}

// openRecords leaves the text at the first record.
func (s *source) openRecords() (err error) {
	if s.meter, err = s.openFile(); err != nil {
		return err
	}
	s.raw = &lookahead{from: s.meter}
	s.readFrom(s.raw)
	if decompressed, err := decompress(s.raw); err != nil {
		return err
	} else if decompressed != nil {
		s.decompressor = newReadAhead(decompressed, s.extent.file != nil)
		s.readFrom(&lookahead{from: s.decompressor})
	}
	if encoding := detectEncoding(s.text, s.options); encoding != nil {
		s.readFrom(&lookahead{from: encoding.NewDecoder().Reader(s.text)})
		s.text.skip(byteOrderMark)
	}
	if !s.options.Null && endsLinesInCR(s.text, s.declaredFormat().isTable()) {
		s.readFrom(&lookahead{from: &crToLF{from: s.text}})
	}
	s.text.mayGrow = s.mayGrow()
	if err := s.readPreamble(); err != nil {
		return err
	}
	if s.layout == nil { // what is left is blank, or an unclosed quote that is yet to be reported
		lists := s.options.lists()
		for c, list := range lists {
			if list.IsSet() && !list.isWholeRecord() {
				lists[c] = Fields{list.text, []term{{first: toTheEnd, last: toTheEnd}}} // which no record has
			}
		}
		s.layout = s.newLayout(delimited{','}, lists)
	}
	return nil
}

// readFrom makes text the source's outermost layer. A file never makes a reader wait, so its format
// can be judged from a full sample.
func (s *source) readFrom(text *lookahead) {
	for s.text = text; s.extent.file != nil && len(text.buffered) < sampleSize && text.more(); {
	}
}

func (s *source) close() {
	if s.decompressor != nil {
		s.decompressor.Close()
	}
	if s.file != nil && s.file != os.Stdin {
		s.file.Close()
	}
}

// readNext reads b's chunk from a stream, or reserves one if the source proves to be a large file.
func (s *source) readNext(b *Block) {
	if b.chunk.ticket == 0 {
		if b.chunk.err = s.open(); b.chunk.err == nil && s.byOffset {
			s.reserve(b)
			return
		}
	}
	if b.chunk.err != nil || s.failed.Load() {
		b.chunk.last = true
		return
	}
	// A file never makes a reader wait, so its blocks are filled. A pipe gets one read.
	var err error
	b.chunk.size, err = readSome(s.text, b.chunkRoom(), s.extent.file != nil)
	if b.chunk.last = err != nil; err != io.EOF {
		b.chunk.err = err
	}
}

// reserve gives b the next chunk of a file that is read by offset.
func (s *source) reserve(b *Block) {
	b.chunk.offset = s.next
	if s.failed.Load() {
		b.chunk.last = true
		return
	}
	// Chunks start on pages, where the kernel copies fastest.
	size := int64(s.options.blockSize)
	s.next = min(s.next-s.next%size+size, s.extent.end)
	b.chunk.size = int(s.next - b.chunk.offset)
	b.chunk.last = s.next == s.extent.end
}

func (s *source) readAt(b *Block) {
	b.chunk.size, b.chunk.err = s.file.ReadAt(b.chunkRoom()[:b.chunk.size], b.chunk.offset)
	if b.chunk.err == io.EOF {
		b.chunk.err = errShrank
	}
	s.reader.bytesRead.Add(int64(b.chunk.size))
}
