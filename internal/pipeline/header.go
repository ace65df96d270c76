package pipeline

import (
	"bytes"
	"fmt"

	"streamkit/internal/ingest"
)

// A Header is the first header of the input, which goes before any records that are written.
type Header struct {
	Text   []byte
	warned bool
}

// meet reports whether b brings the first header. It warns if b's source has another.
func (h *Header) meet(b *ingest.Block, j *Job) (isFirst bool) {
	switch theirs := b.Header(); {
	case theirs == nil:
	case h.Text == nil:
		h.Text = theirs
		return true
	case !h.warned && !sameHeader(theirs, h.Text):
		h.warned = true
		j.Console.Warn(fmt.Errorf("%s: its header differs from the one written; its records are written as they are", b.SourceName()))
	}
	return false
}

func sameHeader(a, b []byte) bool {
	return bytes.Equal(bytes.TrimRight(a, "\r\n"), bytes.TrimRight(b, "\r\n"))
}
