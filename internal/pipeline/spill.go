package pipeline

import (
	"encoding/binary"
	"fmt"
	"io"
	"os"

	"streamkit/internal/batch"
	"streamkit/internal/hint"
)

// A Spill keeps the wide hashes of a stream that cannot be read twice: a few in memory, and the
// rest in a temporary file. The zero Spill is empty.
type Spill struct {
	buffer []byte
	file   *os.File
}

const spillBuffer = 1 << 20

// Add keeps the hashes of b.
func (s *Spill) Add(b *batch.Batch) error {
	for _, h := range b.WideHashes {
		s.buffer = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(s.buffer, h.Lo), h.Hi)
	}
	if len(s.buffer) < spillBuffer {
		return nil
	}
	var err error
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "streamkit-"); err != nil {
			return spillError(err)
		}
		_ = os.Remove(s.file.Name()) // where an open file can be removed, not even a kill leaves it
	}
	_, err = s.file.Write(s.buffer)
	s.buffer = s.buffer[:0]
	return spillError(err)
}

// Replay hands the hashes to take, in batches.
func (s *Spill) Replay(take func(*batch.Batch)) error {
	var b batch.Batch
	replay := func(data []byte) {
		b.WideHashes = batch.Resize(b.WideHashes, len(data)/16)
		for i := range b.WideHashes {
			b.WideHashes[i] = batch.WideHash{Lo: binary.LittleEndian.Uint64(data[16*i:]), Hi: binary.LittleEndian.Uint64(data[16*i+8:])}
		}
		b.Len = len(b.WideHashes)
		take(&b)
	}
	replay(s.buffer)
	for offset := int64(0); s.file != nil; offset += spillBuffer {
		n, err := s.file.ReadAt(s.buffer[:spillBuffer], offset)
		if replay(s.buffer[:n]); err == io.EOF {
			break
		} else if err != nil {
			return spillError(err)
		}
	}
	return nil
}

// Close frees the temporary file.
func (s *Spill) Close() {
	if s.file != nil {
		s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}

func spillError(err error) error {
	if err == nil {
		return nil
	}
	return hint.Add(fmt.Errorf("cannot keep the keys' hashes: %w", err), "set TMPDIR to a folder with room, or give --capacity")
}
