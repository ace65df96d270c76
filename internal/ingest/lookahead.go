package ingest

import (
	"bytes"
	"io"
	"slices"
)

// A lookahead lets the start of a stream be examined before it is dealt out. It reads only when
// told to, and then takes whatever has arrived, so that it never stalls a live pipe.
type lookahead struct {
	from     io.Reader
	buffered []byte // read, and not yet consumed
	consumed int64
	err      error // from the last read; io.EOF at the end
	mayGrow  bool  // a last line that has no terminator is not yet a line
}

// more reads once, and reports whether the buffer grew.
func (l *lookahead) more() bool {
	for l.err == nil {
		if cap(l.buffered)-len(l.buffered) < 512 {
			l.buffered = slices.Grow(l.buffered, max(len(l.buffered), 4<<10))
		}
		var n int
		n, l.err = l.from.Read(l.buffered[len(l.buffered):cap(l.buffered)])
		if n > 0 {
			l.buffered = l.buffered[:len(l.buffered)+n]
			return true
		}
	}
	return false
}

// startsWith waits for more input only while what has come could still be the prefix.
func (l *lookahead) startsWith(prefix string) bool {
	for len(l.buffered) < len(prefix) && prefix[:len(l.buffered)] == string(l.buffered) && l.more() {
	}
	return bytes.HasPrefix(l.buffered, []byte(prefix))
}

// skip consumes prefix, if the stream starts with it.
func (l *lookahead) skip(prefix string) bool {
	found := l.startsWith(prefix)
	if found {
		l.consume(len(prefix))
	}
	return found
}

func (l *lookahead) consume(n int) {
	l.buffered = l.buffered[n:]
	l.consumed += int64(n)
}

// lineAt returns the buffered bytes from offset up to and including the next terminator, or up to
// the end of the stream, where it returns io.EOF.
func (l *lookahead) lineAt(offset int, terminator byte, limit int) ([]byte, error) {
	for searched := offset; ; {
		if i := bytes.IndexByte(l.buffered[searched:], terminator); i >= 0 {
			return l.buffered[offset : searched+i+1], nil
		}
		if searched = len(l.buffered); searched-offset > limit {
			return nil, tooLong(limit)
		}
		if !l.more() {
			if l.err == io.EOF && offset < searched && !l.mayGrow {
				return l.buffered[offset:], nil
			}
			return nil, l.err
		}
	}
}

func (l *lookahead) Read(p []byte) (n int, err error) {
	if len(l.buffered) > 0 {
		n = copy(p, l.buffered)
		l.consume(n)
		return n, nil
	}
	if l.err == nil {
		n, l.err = l.from.Read(p)
		l.consumed += int64(n)
	}
	return n, l.err
}
