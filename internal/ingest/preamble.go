package ingest

import (
	"bytes"
	"io"
)

// readPreamble consumes what comes before the source's first record, and settles its layout.
func (s *source) readPreamble() error {
	s.layout = newLayout(s.options)
	for s.options.Header && s.header == nil {
		line, err := s.text.lineAt(0, s.options.terminator(), s.options.MaxRecord)
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if content := s.content(line); len(content) > 0 {
			s.header = s.terminated(line)
		}
		s.text.consume(len(line))
		s.lines++
	}
	return nil
}

// content returns line without its ending.
func (s *source) content(line []byte) []byte {
	line = bytes.TrimSuffix(line, []byte{s.options.terminator()})
	if !s.options.Null {
		line = bytes.TrimSuffix(line, []byte{'\r'})
	}
	return line
}

// terminated returns a copy of line that has an ending.
func (s *source) terminated(line []byte) []byte {
	terminator := s.options.terminator()
	return append(bytes.Clone(bytes.TrimSuffix(line, []byte{terminator})), terminator)
}
