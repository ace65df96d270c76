package ingest

import (
	"errors"
	"io"
	"os"

	"streamkit/internal/hint"
)

var (
	errShrank   = errors.New("the file was truncated while it was read")
	errReplaced = errors.New("the file was replaced while it was read")
)

func (s *source) openFile() (_ *meter, err error) {
	if s.name == Stdin {
		s.file = os.Stdin
	} else if s.file, err = os.Open(s.name); err != nil {
		return nil, err
	}
	info, err := s.file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, hint.Add(errors.New("is a folder"), "name the files in it, as in %s/*", s.name)
	case !info.Mode().IsRegular():
		enlargePipe(s.file)
		return &meter{from: s.file, source: s}, nil
	}

	known := &s.reader.extents[s.index]
	if known.file == nil {
		*known = extent{file: info, end: info.Size()}
		if s.name == Stdin { // read from where the shell left it, and leave it at the end
			known.start, _ = s.file.Seek(0, io.SeekCurrent)
			_, _ = s.file.Seek(0, io.SeekEnd)
		}
	} else if !os.SameFile(known.file, info) {
		return nil, errReplaced
	}
	s.extent = *known
	length := s.extent.end - s.extent.start
	if s.extent.end == 0 && s.mark == nil {
		length = 1 << 62 // a file of /proc
	}
	return &meter{from: io.NewSectionReader(s.file, s.extent.start, max(length, 0)), source: s}, nil
}

// A meter counts the bytes read in sequence, and notices if a file ends early.
type meter struct {
	from   io.Reader
	source *source
	total  int64
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.from.Read(p)
	m.total += int64(n)
	m.source.reader.bytesRead.Add(int64(n))
	if extent := m.source.extent; err == io.EOF && extent.start+m.total < extent.end {
		if info, statErr := m.source.file.Stat(); statErr == nil && info.Size() != extent.end {
			return n, errShrank
		}
	}
	return n, err
}

// skip passes over n bytes of a regular file.
func (m *meter) skip(n int64) {
	m.total, _ = m.from.(io.Seeker).Seek(n, io.SeekCurrent)
	m.source.reader.bytesRead.Add(n)
}
