package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A candidate is a named file that may be a log of the ledger.
type candidate struct {
	index  int
	name   string
	extent extent
	seen   mark // only as a file
	head   []byte
}

func newCandidate(index int, name string, info os.FileInfo) *candidate {
	path, _ := filepath.Abs(name)
	return &candidate{index: index, name: name, extent: extent{file: info, end: info.Size()},
		seen: mark{path: path, inode: inodeOf(info), size: info.Size(), modified: info.ModTime().UnixNano()}}
}

// Resume makes the reader skip what the ledger says was read, and hold back a last line that is still
// being written. Block.MarkRead then keeps the ledger up to date. Call it before Next.
func (r *Reader) Resume(ledger *Ledger) error {
	r.resumed, r.starts = make([]*mark, len(r.names)), make([]*mark, len(r.names))
	var candidates []*candidate
	for i, name := range r.names {
		info, err := os.Stat(name)
		if name == Stdin || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			return errors.New("--resume needs files, and not a pipe")
		}
		if err != nil { // reading it will say so
			continue
		}
		c := newCandidate(i, name, info)
		if slices.ContainsFunc(candidates, func(other *candidate) bool { return os.SameFile(other.extent.file, info) }) {
			r.resumed[i] = &mark{finished: true} // named twice, as by overlapping patterns
			r.starts[i] = r.resumed[i]
			continue
		}
		r.extents[i], candidates = c.extent, append(candidates, c)
	}

	// Each mark goes to one file, since two logs may hold the same lines. The surest matches go first.
	free := slices.Clone(ledger.marks)
	slices.SortStableFunc(free, func(a, b *mark) int { return cmp.Compare(b.offset, a.offset) })
	for _, matches := range []func(*candidate, *mark) bool{
		(*candidate).isUntouched,
		func(c *candidate, m *mark) bool { return c.seen.inode == m.inode && r.continues(c, m) },
		func(c *candidate, m *mark) bool { return r.continues(c, m) && !r.staysPut(m) },
	} {
		for _, c := range candidates {
			if r.resumed[c.index] != nil {
				continue
			}
			if at := slices.IndexFunc(free, func(m *mark) bool { return matches(c, m) }); at >= 0 {
				m := c.seen
				m.offset, m.lines, m.head, m.tail = free[at].offset, free[at].lines, free[at].head, free[at].tail
				m.finished, m.rotated = c.isUntouched(free[at]), free[at].rotated || free[at].path != m.path
				r.resumed[c.index], free = &m, slices.Delete(free, at, at+1)
			}
		}
	}

	// A log that is not named now may be named again, unless rotation has put another in its last place.
	ledger.marks = slices.DeleteFunc(ledger.marks, func(m *mark) bool {
		return !slices.Contains(free, m) || m.rotated && slices.ContainsFunc(candidates, func(c *candidate) bool { return c.seen.path == m.path })
	})
	ledger.marks = ledger.marks[max(0, len(ledger.marks)-mostMarks):]
	for _, c := range candidates {
		if r.resumed[c.index] == nil {
			r.resumed[c.index] = &c.seen
		}
		start := *r.resumed[c.index]
		ledger.marks, r.starts[c.index] = append(ledger.marks, r.resumed[c.index]), &start
	}
	return nil
}

// IsResuming reports whether Resume was called.
func (r *Reader) IsResuming() bool { return r.resumed != nil }

// isUntouched lets an old compressed log be passed over without decompressing it. A log that is being
// written may change within one tick of the file system's clock, so it is always looked at.
func (c *candidate) isUntouched(m *mark) bool {
	return m.finished && isCompressedName(m.path) && c.seen.inode == m.inode && c.seen.size == m.size && c.seen.modified == m.modified
}

// continues reports whether a file holds what a mark has seen.
func (r *Reader) continues(c *candidate, m *mark) bool {
	// Short logs can agree by chance, so the names have a say too.
	stem, generation := rotationOf(c.seen.path)
	markStem, markGeneration := rotationOf(m.path)
	if stem == markStem && generation < markGeneration || c.seen.path == m.path && c.seen.inode != m.inode && m.offset < 64 {
		return false
	}
	if c.head == nil {
		c.head = []byte{}
		r.probe(c, func(s *source) { c.head = s.head })
	}
	if len(c.head) < m.head.length || digestOf(c.head[:m.head.length]) != m.head {
		return false
	}
	same := false
	r.probe(c, func(s *source) {
		tail := make([]byte, m.tail.length)
		if s.skip(m.offset-int64(len(tail))) == nil {
			_, err := io.ReadFull(s.ended(), tail)
			same = err == nil && digestOf(tail) == m.tail
		}
	})
	return same
}

// staysPut reports whether a mark's own file is still where it was, so that another which starts like it
// is no rotation of it.
func (r *Reader) staysPut(m *mark) bool {
	info, err := os.Stat(m.path)
	return err == nil && inodeOf(info) == m.inode && m.inode != 0 && r.continues(newCandidate(0, m.path, info), m)
}

// probe opens a file at its first record. If that fails, reading it will say why.
func (r *Reader) probe(c *candidate, look func(*source)) {
	s := &source{reader: &Reader{extents: []extent{c.extent}}, options: &r.options, name: c.name, mark: &c.seen}
	defer s.close()
	if s.openRecords() == nil {
		s.keepHead()
		look(s)
	}
}

// rotationOf splits app.log.2.gz into app.log and 2.
func rotationOf(path string) (stem string, generation int) {
	path = withoutCompressionSuffix(path)
	if n, err := strconv.Atoi(strings.TrimPrefix(filepath.Ext(path), ".")); err == nil {
		return strings.TrimSuffix(path, filepath.Ext(path)), n
	}
	return path, 0
}

func isCompressedName(path string) bool { return withoutCompressionSuffix(path) != path }

// keepHead notes the first bytes of the records, as they will be once the last has its ending.
func (s *source) keepHead() {
	for len(s.text.buffered) < digestBytes && s.text.more() {
	}
	s.head = bytes.Clone(s.text.buffered[:min(len(s.text.buffered), digestBytes)])
	if len(s.head) < digestBytes && s.decompressor != nil {
		s.head = append(s.head, s.options.terminator())
	}
}

// ended is the text, with the ending that the last record of a compressed file is given.
func (s *source) ended() io.Reader {
	if s.decompressor == nil {
		return s.text
	}
	return io.MultiReader(s.text, bytes.NewReader([]byte{s.options.terminator()}))
}

// skip passes over n bytes of the text.
func (s *source) skip(n int64) error {
	if beyond := n - int64(len(s.text.buffered)); beyond > 0 && s.text == s.raw && s.text.err == nil {
		s.meter.skip(beyond)
		s.text.buffered, s.text.consumed = nil, s.text.consumed+n
		return nil
	}
	_, err := io.CopyN(io.Discard, s.ended(), n)
	return err
}

// resume moves a source that was just opened past what its mark has seen.
func (s *source) resume() error {
	s.keepHead()
	if s.offset = s.mark.offset; s.offset == 0 {
		return nil
	}
	s.lines = s.mark.lines
	return s.skip(s.offset)
}

// mayGrow reports whether a last record that has no ending may yet be completed.
func (s *source) mayGrow() bool { return s.mark != nil && s.decompressor == nil }
