// Package foreign reads and writes the synopsis files of other systems.
package foreign

import (
	"bytes"
	"fmt"

	"streamkit/internal/keyhash"
	"streamkit/internal/synopsis/distinct"
	"streamkit/internal/wire"
)

// SniffBytes is how much of a file's start tells its format.
const SniffBytes = 8

// MaxSketchBytes is more than any HyperLogLog of these systems takes.
const MaxSketchBytes = 16 << 20

// SketchHash returns the hash of the HyperLogLog that a file starts as, or "".
func SketchHash(start []byte) keyhash.Algorithm {
	switch {
	case bytes.HasPrefix(start, []byte(redisMagic)):
		return keyhash.Redis
	case len(start) >= 3 && start[1] == dataSketchesVersion && start[2] == dataSketchesFamily && bytes.IndexByte(preambleInts[:], start[0]) >= 0:
		return keyhash.DataSketches
	}
	return ""
}

// ReadSketch decodes a whole file, for which SketchHash gives a hash.
func ReadSketch(data []byte) (*distinct.HLL, error) {
	d := wire.NewDecoder(data)
	read := readDataSketches
	if SketchHash(data) == keyhash.Redis {
		read = readRedis
	}
	s := read(d)
	if err := d.Finish(); err != nil {
		return nil, fmt.Errorf("as %s: %w", SketchHash(data), err)
	}
	return s, nil
}

// WriteSketch encodes a sketch for the system whose hash it was made with.
func WriteSketch(s *distinct.HLL, hash keyhash.Algorithm) []byte {
	if hash == keyhash.Redis {
		return writeRedis(s)
	}
	return writeDataSketches(s)
}

// unpackSixBits reads registers that follow one another from the low bit of the first byte.
func unpackSixBits(registers, packed []byte) {
	for i := 0; i < len(registers) && 3*(i/4)+2 < len(packed); i += 4 {
		three := packed[3*(i/4):]
		word := uint32(three[0]) | uint32(three[1])<<8 | uint32(three[2])<<16
		for j := range 4 {
			registers[i+j] = byte(word >> (6 * j) & 63)
		}
	}
}
