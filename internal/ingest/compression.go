package ingest

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"

	"streamkit/internal/hint"
	"streamkit/internal/units"
)

// maxWindow caps a decoder's memory. It admits xz -9 and zstd --long.
const maxWindow = 128 << 20

// decompress returns a reader of what raw holds in compressed form, or nil if it is not compressed.
func decompress(raw *lookahead) (io.ReadCloser, error) {
	var name string
	var open func(*bufio.Reader) (io.Reader, error)
	switch {
	case raw.startsWith("\x1f\x8b\x08"):
		name, open = "gzip", openGzip
	case raw.startsWith("\x28\xb5\x2f\xfd"), raw.startsWith("\x50\x2a\x4d\x18"): // a frame, or pzstd's skippable one
		name, open = "zstd", openZstd
	case raw.startsWith("\xfd7zXZ\x00"):
		name, open = "xz", func(r *bufio.Reader) (io.Reader, error) { return xz.NewReader(r, maxWindow) }
	case isBzip2(raw):
		name, open = "bzip2", func(r *bufio.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }
	case raw.startsWith("PK\x03\x04"):
		return nil, hint.Add(errors.New("is a zip archive or a workbook"), "save the sheet as CSV, or pipe the file through unzip -p")
	case raw.startsWith("\x04\x22\x4d\x18"):
		return nil, hint.Add(errors.New("is compressed by lz4, which is not supported"), "pipe it through lz4 -dc")
	case raw.startsWith("\x89SKT\r\n"):
		return nil, hint.Add(errors.New("is a saved synopsis, and not records"), "streamkit show prints its answer")
	default:
		return nil, nil
	}
	from, err := open(bufio.NewReaderSize(raw, 64<<10))
	d := &decompressor{name, from}
	return d, d.explain(err)
}

// isBzip2 looks as far as the first block's mark, since text can start with "BZh9".
func isBzip2(raw *lookahead) bool {
	for level := '1'; level <= '9' && raw.startsWith("BZh"); level++ {
		if start := "BZh" + string(level); raw.startsWith(start+"1AY&SY") || raw.startsWith(start+"\x17rE8P\x90") {
			return true
		}
	}
	return false
}

type decompressor struct {
	name string
	from io.Reader
}

func (d *decompressor) Read(p []byte) (int, error) {
	n, err := d.from.Read(p)
	if err == io.EOF {
		return n, err
	}
	return n, d.explain(err)
}

func (d *decompressor) Close() error {
	if z, ok := d.from.(*zstd.Decoder); ok && z != nil {
		z.Close()
	}
	return nil
}

func (d *decompressor) explain(err error) error {
	_, fromSystem := errors.AsType[*fs.PathError](err)
	switch {
	case err == nil, fromSystem, errors.Is(err, errShrank):
		return err
	case err == io.EOF, errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, xz.ErrBuf):
		return fmt.Errorf("the %s data is truncated", d.name)
	case errors.Is(err, xz.ErrMemlimit), errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return hint.Add(fmt.Errorf("the %s data needs a window of more than %s of memory", d.name, units.FormatSize(maxWindow)),
			"pipe it through %s -dc", d.name)
	}
	return fmt.Errorf("the %s data is damaged (%v)", d.name, err)
}

func openZstd(r *bufio.Reader) (io.Reader, error) {
	// A readAhead already overlaps decoding with parsing.
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderMaxMemory(maxWindow))
}

// gzipMembers reads one member after another. The library would hold back the end of a member until
// it had the header of the next, which stalls a live pipe.
type gzipMembers struct {
	from    *bufio.Reader
	member  gzip.Reader
	between bool
}

func openGzip(r *bufio.Reader) (io.Reader, error) { return &gzipMembers{from: r, between: true}, nil }

func (g *gzipMembers) Read(p []byte) (int, error) {
	for g.between {
		next, err := g.from.ReadByte()
		if err != nil {
			return 0, err
		}
		if next == 0 { // padding, which gzip itself ignores
			continue
		}
		_ = g.from.UnreadByte()
		if err := g.member.Reset(g.from); err == io.EOF {
			return 0, io.ErrUnexpectedEOF
		} else if err != nil {
			return 0, err
		}
		g.member.Multistream(false)
		g.between = false
	}
	n, err := g.member.Read(p)
	if err == io.EOF {
		g.between, err = true, nil
	}
	return n, err
}
