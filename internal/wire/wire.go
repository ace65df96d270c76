// Package wire encodes the numbers and strings that synopsis files are made of. Fixed-width numbers
// are little-endian, and varints are those of encoding/binary.
package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"streamkit/internal/memory"
)

var (
	// ErrDamaged is wrapped by every error about bytes that no release can have written.
	ErrDamaged = errors.New("the file is damaged")
	// ErrNewer is wrapped by every error about sound bytes that this release does not understand.
	ErrNewer = errors.New("the file is from a newer streamkit")
)

// An Encoder collects values. The zero Encoder is ready for use.
type Encoder struct {
	done [][]byte
	tail []byte
}

// Grow makes room for n more bytes.
func (e *Encoder) Grow(n int) { e.tail = memory.Grow(e.tail, n) }

// Byte writes one byte.
func (e *Encoder) Byte(v byte) { e.tail = append(e.tail, v) }

// Bool writes a byte that is 0 or 1.
func (e *Encoder) Bool(v bool) {
	if v {
		e.Byte(1)
	} else {
		e.Byte(0)
	}
}

// Uint64 writes eight bytes.
func (e *Encoder) Uint64(v uint64) { e.tail = binary.LittleEndian.AppendUint64(e.tail, v) }

// Float64 writes the eight bytes of an IEEE 754 double.
func (e *Encoder) Float64(v float64) { e.Uint64(math.Float64bits(v)) }

// ShortFloat writes the bits of a double with their bytes reversed, as a Uvarint. Small whole
// numbers then take two or three bytes.
func (e *Encoder) ShortFloat(v float64) { e.Uvarint(bits.ReverseBytes64(math.Float64bits(v))) }

// Uvarint writes v in base 128, low digits first.
func (e *Encoder) Uvarint(v uint64) { e.tail = binary.AppendUvarint(e.tail, v) }

// Varint writes v zigzag-encoded.
func (e *Encoder) Varint(v int64) { e.tail = binary.AppendVarint(e.tail, v) }

// Count writes how many items follow.
func (e *Encoder) Count(n int) { e.Uvarint(uint64(n)) }

// Bytes writes the length of v, then v.
func (e *Encoder) Bytes(v []byte) {
	e.Count(len(v))
	e.tail = append(e.tail, v...)
}

// String writes the length of v, then v.
func (e *Encoder) String(v string) {
	e.Count(len(v))
	e.tail = append(e.tail, v...)
}

// Raw writes v without a length and without a copy, so that saving a large table does not double
// its memory. v must not change until the encoder's output has been used.
func (e *Encoder) Raw(v []byte) {
	e.done = append(e.done, e.tail, v)
	e.tail = nil
}

// Pieces returns what was written, as slices to be concatenated.
func (e *Encoder) Pieces() [][]byte { return append(e.done[:len(e.done):len(e.done)], e.tail) }

// Join returns a copy of what was written.
func (e *Encoder) Join() []byte { return bytes.Join(e.Pieces(), nil) }

// A Decoder reads what an Encoder wrote. After its first failure it returns zeros, so a caller
// may read several values and then check Err once.
type Decoder struct {
	rest []byte
	err  error
}

// NewDecoder reads from data. Decoded values may keep parts of data and change them.
func NewDecoder(data []byte) *Decoder { return &Decoder{rest: data} }

// Len is the number of bytes left.
func (d *Decoder) Len() int { return len(d.rest) }

// Err returns the first failure.
func (d *Decoder) Err() error { return d.err }

// Fail records that the data is invalid, unless it has failed already, and returns Err.
func (d *Decoder) Fail(format string, args ...any) error {
	if d.err == nil {
		d.err = fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
		d.rest = nil
	}
	return d.err
}

// Finish returns Err, and fails if data is left over.
func (d *Decoder) Finish() error {
	if len(d.rest) > 0 {
		return d.Fail("%d bytes are left over", len(d.rest))
	}
	return d.err
}

// Raw returns a view of the next n bytes, or nil if there are fewer.
func (d *Decoder) Raw(n uint64) []byte {
	if n > uint64(len(d.rest)) {
		d.Fail("%d bytes are called for, and %d are there", n, len(d.rest))
		return nil
	}
	v := d.rest[:n:n]
	d.rest = d.rest[n:]
	return v
}

// Byte reads one byte.
func (d *Decoder) Byte() byte {
	if v := d.Raw(1); v != nil {
		return v[0]
	}
	return 0
}

// Bool reads a byte that is 0 or 1.
func (d *Decoder) Bool() bool {
	v := d.Byte()
	if v > 1 {
		d.Fail("a flag is %d", v)
	}
	return v == 1
}

// Uint64 reads eight bytes.
func (d *Decoder) Uint64() uint64 {
	if v := d.Raw(8); v != nil {
		return binary.LittleEndian.Uint64(v)
	}
	return 0
}

// Float64 reads an IEEE 754 double, which may be NaN or infinite.
func (d *Decoder) Float64() float64 { return math.Float64frombits(d.Uint64()) }

// ShortFloat reads what Encoder.ShortFloat wrote, which may be NaN or infinite.
func (d *Decoder) ShortFloat() float64 { return math.Float64frombits(bits.ReverseBytes64(d.Uvarint())) }

// Uvarint reads a number in base 128.
func (d *Decoder) Uvarint() uint64 {
	v, n := binary.Uvarint(d.rest)
	if n <= 0 {
		d.Fail("a number is cut short or too long")
		return 0
	}
	d.rest = d.rest[n:]
	return v
}

// Varint reads a zigzag-encoded number.
func (d *Decoder) Varint() int64 {
	v := d.Uvarint()
	return int64(v>>1) ^ -int64(v&1)
}

// Count reads how many items follow, and fails unless that many of at least itemSize bytes each are
// really there. It is therefore safe to allocate by the result.
func (d *Decoder) Count(itemSize int) int {
	n := d.Uvarint()
	if n > uint64(len(d.rest)/itemSize) {
		d.Fail("%d items cannot fit in %d bytes", n, len(d.rest))
		return 0
	}
	return int(n)
}

// Holds fails unless at least n bytes are left. After it, it is safe to allocate for n items.
func (d *Decoder) Holds(n int) bool {
	if n > len(d.rest) {
		d.Fail("%d items cannot fit in %d bytes", n, len(d.rest))
	}
	return d.err == nil
}

// Bytes reads a length and returns a view of that many bytes.
func (d *Decoder) Bytes() []byte { return d.Raw(d.Uvarint()) }

// Text reads what Encoder.String wrote.
func (d *Decoder) Text() string { return string(d.Bytes()) }
