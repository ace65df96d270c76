package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\xef\xbb\xbf"

// ParseEncoding finds a character encoding by any of its usual names.
func ParseEncoding(name string) (encoding.Encoding, error) {
	if found, err := htmlindex.Get(name); err == nil && found != encoding.Replacement {
		if found == unicode.UTF8 {
			return encoding.Nop, nil
		}
		return found, nil
	}
	// The DOS code pages, and spellings such as latin-1 and mac-roman.
	short := strings.NewReplacer("-", "", "_", "", " ", "", "codepage", "", "ibm", "", "cp", "", "windows", "")
	wanted := short.Replace(strings.ReplaceAll(strings.ToLower(name), " ", ""))
	for _, page := range charmap.All {
		if short.Replace(strings.ReplaceAll(strings.ToLower(fmt.Sprint(page)), " ", "")) == wanted {
			return page, nil
		}
	}
	if alias, ok := map[string]string{"latin1": "latin1", "latin2": "latin2", "latin9": "iso-8859-15", "macroman": "macintosh", "932": "shift_jis", "936": "gbk"}[wanted]; ok {
		return htmlindex.Get(alias)
	}
	return nil, errors.New("expected an encoding such as windows-1252, iso-8859-2, cp437, shift_jis or utf-16le")
}

// detectEncoding consumes a byte-order mark, which overrules the options. It returns nil for bytes
// that are to pass untouched.
func detectEncoding(text *lookahead, options *Options) encoding.Encoding {
	little, big := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	switch {
	case text.skip(byteOrderMark), options.Encoding == encoding.Nop:
		return nil
	case text.skip("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case !options.Null && text.skip("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case text.skip("\xff\xfe"):
		return little
	case text.skip("\xfe\xff"):
		return big
	case options.Encoding != nil || options.Null:
		return options.Encoding
	case isUnmarkedUTF16(text.buffered, 0):
		return little
	case isUnmarkedUTF16(text.buffered, 1):
		return big
	}
	return nil
}

// isUnmarkedUTF16 recognizes lines that are mostly Latin, with the low byte of each unit at an offset.
func isUnmarkedUTF16(start []byte, low int) bool {
	start = start[:min(len(start), 4096)&^1]
	if bytes.Count(start, []byte{0}) < len(start)*3/8 {
		return false
	}
	lines := 0
	for i := 0; i < len(start); i += 2 {
		switch uint16(start[i+low]) | uint16(start[i+1-low])<<8 {
		case 0, '\n' << 8:
			return false
		case '\n':
			lines++
		}
	}
	return lines > 0 && len(start) >= 8
}

// endsLinesInCR reports whether text is from a classic Mac. A CR may also be part of a line, as in a
// logged progress bar, so there must be no LF; except in a table, whose cells may hold some.
func endsLinesInCR(text *lookahead, isTable bool) bool {
	for searched := 0; ; {
		fresh := text.buffered[searched:]
		lf, cr := bytes.IndexByte(fresh, '\n'), bytes.IndexByte(fresh, '\r')
		if lf >= 0 {
			return isTable && cr >= 0 && len(bytes.Trim(fresh[cr:max(cr, lf)], "\r")) > 0 &&
				bytes.Count(text.buffered[:searched+cr], []byte{'"'})%2 == 0
		}
		if cr >= 0 && cr < len(fresh)-1 {
			return true
		}
		if searched = max(0, len(text.buffered)-1); searched >= sampleSize || !text.more() {
			return false
		}
	}
}

// crToLF turns each CR or CRLF into LF.
type crToLF struct {
	from    io.Reader
	afterCR bool
}

func (c *crToLF) Read(p []byte) (int, error) {
	n, err := c.from.Read(p)
	kept := 0
	for _, next := range p[:n] {
		dropped := next == '\n' && c.afterCR
		if c.afterCR = next == '\r'; c.afterCR {
			next = '\n'
		}
		if p[kept] = next; !dropped {
			kept++
		}
	}
	return kept, err
}
