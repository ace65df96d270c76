package ingest

import "io"

// A readAhead runs a decompressor on a goroutine of its own. Workers could take turns at it, but
// then it would stand idle each time that one of them had to be woken.
type readAhead struct {
	from   io.ReadCloser
	fill   bool // reads never wait, so buffers may be filled
	direct int  // bytes to read before the goroutine is worth starting

	full    chan filled
	empty   chan []byte
	current filled
	offset  int
}

type filled struct {
	data []byte
	err  error
}

const readAheadBuffers = 4

func newReadAhead(from io.ReadCloser, fill bool) *readAhead {
	return &readAhead{from: from, fill: fill, direct: defaultBlockSize}
}

func (r *readAhead) Read(p []byte) (int, error) {
	if r.direct > 0 {
		n, err := r.from.Read(p)
		r.direct -= n
		return n, err
	}
	if r.full == nil {
		r.full, r.empty = make(chan filled, readAheadBuffers), make(chan []byte, readAheadBuffers)
		for range readAheadBuffers {
			r.empty <- make([]byte, defaultBlockSize)
		}
		go r.run()
	}
	if r.offset == len(r.current.data) && r.current.err == nil {
		if r.current.data != nil {
			r.empty <- r.current.data[:defaultBlockSize]
		}
		r.current, r.offset = <-r.full, 0
	}
	n := copy(p, r.current.data[r.offset:])
	if r.offset += n; r.offset < len(r.current.data) {
		return n, nil
	}
	return n, r.current.err
}

func (r *readAhead) run() {
	defer r.from.Close()
	for buffer := range r.empty {
		n, err := readSome(r.from, buffer, r.fill)
		if r.full <- (filled{buffer[:n], err}); err != nil {
			return
		}
	}
}

// Close does not wait for the goroutine, which may be blocked on a pipe.
func (r *readAhead) Close() error {
	if r.full == nil {
		return r.from.Close()
	}
	close(r.empty)
	return nil
}

// readSome reads until it has something, or with fill, until buffer is full.
func readSome(from io.Reader, buffer []byte, fill bool) (total int, err error) {
	for err == nil && total < len(buffer) && (fill || total == 0) {
		var n int
		n, err = from.Read(buffer[total:])
		total += n
	}
	return total, err
}
