package store

import (
	"bufio"
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"slices"

	"streamkit/internal/wire"
)

// armorPrefix starts an envelope that is written as one line of base64.
const armorPrefix = "streamkit:"

// WriteArmored writes one envelope as a line of text.
func WriteArmored(w io.Writer, sections []Section) error {
	out := bufio.NewWriter(w) // Flush returns its first error
	out.WriteString(armorPrefix)
	encoder := base64.NewEncoder(base64.StdEncoding, out)
	err := errors.Join(Write(encoder, sections), encoder.Close())
	out.WriteByte('\n')
	return cmp.Or(out.Flush(), err)
}

// skipSpace passes over what line-based tools leave between armored envelopes.
func (r *Reader) skipSpace() {
	for {
		next := r.Peek(4)
		if len(next) == 0 || !isSpace(next[0]) || string(next[1:]) == magic[1:4] { // without its high bit, the magic starts with a tab
			return
		}
		r.in.Discard(1)
		r.read++
	}
}

func isSpace(c byte) bool { return c == '\n' || c == '\r' || c == '\t' || c == ' ' }

// A word reads up to the next space.
type word struct{ *Reader }

func (w word) Read(p []byte) (int, error) {
	if _, err := w.in.Peek(1); err != nil {
		return 0, err
	}
	next, _ := w.in.Peek(min(len(p), w.in.Buffered()))
	if end := slices.IndexFunc(next, isSpace); end == 0 {
		return 0, io.EOF
	} else if end > 0 {
		next = next[:end]
	}
	w.read += int64(copy(p, next))
	return w.in.Discard(len(next))
}

func (r *Reader) nextArmored() (Envelope, error) {
	r.in.Discard(len(armorPrefix))
	r.read += int64(len(armorPrefix))
	line := NewReader(base64.NewDecoder(base64.StdEncoding, word{r}), -1)
	envelope, err := line.nextBinary()
	if _, after := line.in.Peek(1); err == nil && after != io.EOF {
		err = ErrNotSynopsis
	}
	if _, corrupt := errors.AsType[base64.CorruptInputError](err); corrupt || err == io.EOF || err == io.ErrUnexpectedEOF || err == ErrNotSynopsis {
		err = fmt.Errorf("%w: its armor is broken", wire.ErrDamaged)
	}
	envelope.Armored = true
	return envelope, err
}
