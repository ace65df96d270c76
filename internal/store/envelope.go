// Package store reads and writes the envelope that every synopsis file has, and replaces files
// safely. docs/format.md describes the bytes.
package store

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"streamkit/internal/hint"
	"streamkit/internal/memory"
	"streamkit/internal/wire"
)

// Version is the format that this release writes, and the newest that it reads.
const Version = 1

// magic, like PNG's, shows up a transfer that strips the high bit or converts line ends.
const magic = "\x89SKT\r\n\x1a\n"

// A Tag names a section in four bytes. A reader may ignore one whose first letter is lower case.
type Tag string

const endTag Tag = "END "

// Optional reports whether a reader that does not know the tag may go on without its section.
func (t Tag) Optional() bool { return t[0] >= 'a' && t[0] <= 'z' }

// A Section is one tagged part of a file. One that was read has a single piece, which starts on a
// cache line if it is large.
type Section struct {
	Tag    Tag
	Pieces [][]byte
}

// An Envelope is what was read of one synopsis.
type Envelope struct {
	Version  int
	Sections []Section
	Bytes    int64
	Armored  bool
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Write writes one envelope.
func Write(w io.Writer, sections []Section) error {
	out, sum := bufio.NewWriter(w), uint32(0)
	put := func(p []byte) {
		sum = crc32.Update(sum, castagnoli, p)
		out.Write(p) // Flush returns the first error
	}
	order := binary.LittleEndian
	put(order.AppendUint16(order.AppendUint16([]byte(magic), Version), ^uint16(Version)))
	for _, section := range sections {
		length := 0
		for _, piece := range section.Pieces {
			length += len(piece)
		}
		put(order.AppendUint64([]byte(section.Tag), uint64(length)))
		for _, piece := range section.Pieces {
			put(piece)
		}
	}
	put(order.AppendUint64([]byte(endTag), 4))
	put(order.AppendUint32(nil, sum))
	return out.Flush()
}

// ErrNotSynopsis is the error for bytes that do not start as an envelope does.
var ErrNotSynopsis = errors.New("not a synopsis file")

var errTruncated = fmt.Errorf("%w: it is truncated", wire.ErrDamaged)

// A Reader reads envelopes that follow one another.
type Reader struct {
	in   *bufio.Reader
	size int64 // of all the input; negative if unknown
	read int64
	sum  uint32
}

// NewReader reads from r, which holds size bytes, or an unknown number if size is negative.
func NewReader(r io.Reader, size int64) *Reader { return &Reader{in: bufio.NewReader(r), size: size} }

// Next returns the next envelope, with its checksum verified, or io.EOF if there is no more input.
func (r *Reader) Next() (Envelope, error) {
	r.skipSpace()
	if string(r.Peek(len(armorPrefix))) == armorPrefix {
		return r.nextArmored()
	}
	return r.nextBinary()
}

// Peek returns up to n bytes of what comes next, so that other formats can be recognized.
func (r *Reader) Peek(n int) []byte {
	next, _ := r.in.Peek(n) // reading will meet the error again
	return next
}

// Read reads what is not an envelope.
func (r *Reader) Read(p []byte) (int, error) { return r.in.Read(p) }

func (r *Reader) nextBinary() (envelope Envelope, err error) {
	start := r.read
	if envelope.Version, err = r.readVersion(); err != nil {
		return Envelope{}, err
	}
	for {
		head, err := r.Take(12)
		if err != nil {
			return Envelope{}, err
		}
		tag, sum := Tag(head[:4]), r.sum
		payload, err := r.Take(binary.LittleEndian.Uint64(head[4:]))
		if err != nil {
			return Envelope{}, err
		}
		if tag != endTag {
			envelope.Sections = append(envelope.Sections, Section{tag, [][]byte{payload}})
			continue
		}
		if len(payload) != 4 || binary.LittleEndian.Uint32(payload) != sum {
			return Envelope{}, fmt.Errorf("%w: its checksum is wrong", wire.ErrDamaged)
		}
		envelope.Bytes = r.read - start
		return envelope, nil
	}
}

func (r *Reader) readVersion() (int, error) {
	start, err := r.in.Peek(len(magic))
	if len(start) == 0 || err != nil && err != io.EOF {
		return 0, err
	}
	wrong := 0
	for i, c := range start {
		if c != magic[i] {
			wrong++
		}
	}
	switch {
	case wrong > 0 && len(start) == len(magic) && (wrong == 1 || string(start[1:4]) == magic[1:4]):
		return 0, fmt.Errorf("%w: its first bytes are altered, as by a copy in text mode", wire.ErrDamaged)
	case wrong > 0:
		return 0, ErrNotSynopsis
	}
	r.sum = 0
	head, err := r.Take(uint64(len(magic)) + 4)
	if err != nil {
		return 0, err
	}
	version, complement := binary.LittleEndian.Uint16(head[8:]), binary.LittleEndian.Uint16(head[10:])
	switch {
	case version != ^complement || version == 0:
		return 0, fmt.Errorf("%w: its version is unreadable", wire.ErrDamaged)
	case version > Version:
		return 0, hint.Add(fmt.Errorf("%w: it has format %d, and this release reads up to %d", wire.ErrNewer, version, Version),
			"upgrade streamkit")
	}
	return int(version), nil
}

// Take reads n bytes. n is not trusted: unless the input is known to hold that many, the buffer
// grows only as they arrive.
func (r *Reader) Take(n uint64) (_ []byte, err error) {
	defer memory.Catch(&err)
	if r.size >= 0 && n > uint64(r.size-r.read) {
		return nil, errTruncated
	}
	var data []byte
	for uint64(len(data)) < n {
		size := n
		if r.size < 0 {
			size = min(n, max(1<<20, 4*uint64(len(data))))
		}
		larger := memory.Table[byte](int(size))
		if _, err := io.ReadFull(r.in, larger[copy(larger, data):]); err == io.EOF || err == io.ErrUnexpectedEOF {
			return nil, errTruncated
		} else if err != nil {
			return nil, err
		}
		data = larger
	}
	r.read += int64(n)
	r.sum = crc32.Update(r.sum, castagnoli, data)
	return data, nil
}
