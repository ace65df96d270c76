package ingest

import (
	"cmp"
	"os"
	"slices"
	"sync"
	"sync/atomic"
)

// Stdin is the name by which standard input is asked for.
const Stdin = "-"

// A Reader deals out the records of its sources in blocks. It is safe for concurrent use.
type Reader struct {
	options   Options
	names     []string
	extents   []extent // of each source, once it is open
	resumed   []*mark  // of each source; nil unless resuming
	starts    []*mark  // what those were at first
	bytesRead atomic.Int64

	mu        sync.Mutex
	changed   sync.Cond // a source was released
	lanes     int       // how many sources may be open at once
	open      []*source
	opened    int
	sequence  uint64
	sightings []sighting // of each condition
}

// An extent is the part of a regular file that is read. Fixing it when the file is opened gives
// a second pass the same records, even if the file has grown.
type extent struct {
	file       os.FileInfo // nil if the source cannot be read again
	start, end int64
}

// NewReader reads the named files, or standard input if there are none.
func NewReader(names []string, options Options) *Reader {
	options.MaxRecord = cmp.Or(options.MaxRecord, DefaultMaxRecord)
	options.blockSize = cmp.Or(options.blockSize, defaultBlockSize)
	r := &Reader{options: options, lanes: 1, sightings: make([]sighting, len(options.Where))}
	for _, name := range names {
		if name != Stdin || !slices.Contains(r.names, Stdin) {
			r.names = append(r.names, name)
		}
	}
	if len(names) == 0 {
		r.names = []string{Stdin}
	}
	r.extents = make([]extent, len(r.names))
	r.changed.L = &r.mu
	return r
}

// Options returns what the reader was made with.
func (r *Reader) Options() Options { return r.options }

// Interleave lets up to n sources be read side by side, after which the sequence of the blocks is
// no longer the order of the input. Call it before Next.
func (r *Reader) Interleave(n int) { r.lanes = n }

// Again returns a reader of the same records that fills other columns. r must be finished, and
// all of its sources regular files.
func (r *Reader) Again(options Options) *Reader {
	again := NewReader(r.names, options)
	again.extents = slices.Clone(r.extents)
	for _, start := range r.starts { // copies, so that the ledger stays as the first pass left it
		var copied *mark
		if start != nil {
			copied = new(*start)
		}
		again.resumed = append(again.resumed, copied)
	}
	return again
}

// Files returns what is known of each source that exists, without opening it.
func (r *Reader) Files() []os.FileInfo {
	var files []os.FileInfo
	for _, name := range r.names {
		info, err := os.Stat(name)
		if name == Stdin {
			info, err = os.Stdin.Stat()
		}
		if err == nil {
			files = append(files, info)
		}
	}
	return files
}

// Size returns the bytes in all sources. If any is a pipe or a device, and so can be read only
// once, regular is false.
func (r *Reader) Size() (bytes int64, regular bool) {
	for _, info := range r.Files() {
		if !info.Mode().IsRegular() && !info.IsDir() {
			return 0, false
		}
		bytes += info.Size()
	}
	return bytes, true
}

// IsTiny reports whether the sources are a few files that will be read at once.
func (r *Reader) IsTiny() bool {
	if len(r.names) > 8 {
		return false
	}
	size, regular := r.Size()
	return regular && size <= 4<<10 && size > 0 // files of /proc claim to be empty
}

// BytesRead returns how much of Size has been read.
func (r *Reader) BytesRead() int64 { return r.bytesRead.Load() }

// Next fills b with the next records, or reports false at the end of the input. It waits for no
// more than one read, so a block from a pipe may be short or empty.
func (r *Reader) Next(b *Block) bool {
	s := r.claim(b)
	if s == nil {
		return false
	}
	if b.chunk.offset < 0 {
		s.readNext(b)
		r.release(s, b.chunk)
	}
	if b.chunk.offset >= 0 {
		s.readAt(b)
	}
	s.cutRecords(b)
	return true
}

// claim gives b its place in the sequence and in a source. If the source is read by offset, that
// settles b's chunk. Otherwise the source is busy until the caller has read and released it.
func (r *Reader) claim(b *Block) *source {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := r.idleSource()
	for ; s == nil; s = r.idleSource() {
		if len(r.open) == 0 {
			return nil
		}
		r.changed.Wait()
	}
	b.reset(s, r.sequence, s.tickets)
	r.sequence++
	s.tickets++
	if !s.byOffset {
		s.busy = true
	} else if s.reserve(b); b.chunk.last {
		r.retire(s)
	}
	return s
}

func (r *Reader) idleSource() *source {
	for _, s := range r.open {
		if !s.busy {
			return s
		}
	}
	if len(r.open) == r.lanes || r.opened == len(r.names) {
		return nil
	}
	s := &source{reader: r, options: &r.options, index: r.opened, name: r.names[r.opened]}
	if r.resumed != nil {
		s.mark = r.resumed[s.index]
	}
	r.open = append(r.open, s)
	r.opened++
	return s
}

// release wakes the other workers only if a pipe has more than one can keep up with, which shows in a
// read as large as any. Otherwise they would only take the processor from the pipe's writer.
func (r *Reader) release(s *source, read chunk) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if s.busy = false; read.last {
		r.retire(s)
	}
	if read.last || read.size >= s.largestRead {
		s.largestRead = read.size
		r.changed.Broadcast()
	}
}

func (r *Reader) retire(s *source) {
	r.open = slices.DeleteFunc(r.open, func(other *source) bool { return other == s })
}
