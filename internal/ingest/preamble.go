package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"streamkit/internal/hint"
)

// A format is judged from the start of a source, and a header looked for there.
const (
	sampleSize = 64 << 10
	sampleRows = 50
)

// readPreamble consumes what comes before the source's first record, and settles its layout. If
// there are no records, there may be no layout.
func (s *source) readPreamble() error {
	options, format, lists := s.options, s.declaredFormat(), s.options.lists()
	for range options.Skip {
		line, err := s.text.lineAt(0, options.terminator(), options.MaxRecord)
		if err != nil {
			return ignoreEOF(err)
		}
		s.consume(len(line))
	}
	named := len(namesIn(lists)) > 0
	switch {
	case options.Pattern != nil:
		bound, err := bindGroups(lists, options.Pattern)
		if err == nil && options.Header {
			err = s.readTable(Text, nil)
		}
		s.layout = s.newLayout(byPattern{options.Pattern}, bound)
		return ignoreEOF(err)
	case format.NamesItsFields():
		return ignoreEOF(s.useNamingFormat(format, lists))
	case format.isTable() || named || options.Header:
		if !named {
			format = cmp.Or(format, Text)
		}
		return ignoreEOF(s.readTable(format, lists))
	}
	s.layout = s.newLayout(textSplitter(options.Delimiter), lists)
	return nil
}

func ignoreEOF(err error) error {
	if err == io.EOF {
		return nil
	}
	return err
}

// consume passes over the first n bytes of the text.
func (s *source) consume(n int) {
	s.lines += s.countLines(s.text.buffered[:n])
	s.text.consume(n)
}

func (s *source) useNamingFormat(format Format, lists []Fields) (err error) {
	if s.options.Header {
		return hint.Add(fmt.Errorf("%s has no header", format), "leave out -H")
	}
	switch format {
	case CLF:
		lists, err = bindNames(lists, clfColumns)
		s.layout = s.newLayout(accessLog{}, lists)
	case Logfmt:
		s.layout = s.newLayout(logfmt{namesIn(lists)}, lists)
	case JSON:
		if s.layout = s.newLayout(jsonLines{namesIn(lists)}, lists); s.layout.splits {
			err = s.refuseJSONDocument(namesIn(lists))
		}
	}
	return err
}

// sample returns the whole lines that are buffered, once there are more than had bytes of them.
func (s *source) sample(had int) ([]byte, error) {
	line, err := s.text.lineAt(had, s.options.terminator(), s.options.MaxRecord)
	if err != nil {
		return nil, err
	}
	end := had + len(line)
	buffered := s.text.buffered[:max(end, min(len(s.text.buffered), sampleSize))]
	if s.text.err == io.EOF && !s.mayGrow() && len(buffered) == len(s.text.buffered) {
		return buffered, nil
	}
	return buffered[:max(end, bytes.LastIndexByte(buffered, s.options.terminator())+1)], nil
}

// readTable settles a source whose fields are delimited, or whose format is still unknown (""). It
// decides on the lines that have arrived, and waits for more only if it finds no header in them.
func (s *source) readTable(format Format, lists []Fields) error {
	delimiter, err := s.readSeparatorLine(format)
	if err != nil {
		return err
	}
	names := namesIn(lists)
	notFound := io.EOF
	for had := 0; ; {
		sample, err := s.sample(had)
		if err != nil {
			return cmp.Or(ignoreEOF(err), notFound)
		}
		had = len(sample)
		lines := s.tabulate(textSplitter(""), sample)
		if len(lines) == 0 {
			continue
		}
		evident := func(rows []row) (found Format) {
			for i := 0; i < len(rows) && found == "" && format == "" && delimiter == ""; i++ {
				found = formatOfLine(sample[rows[i].start:rows[i].end], names)
			}
			return found
		}
		if found := evident(lines[:1]); found != "" {
			return s.useNamingFormat(found, lists)
		}
		splitters := s.candidateSplitters(format, delimiter, sample)
		if len(names) == 0 && !s.options.Header {
			s.layout = s.newLayout(splitters[0], lists)
			return nil
		}
		for i, splitter := range splitters {
			bound, err := s.readHeader(splitter, lists, sample)
			if err == nil {
				s.layout = s.newLayout(narrowed(splitter, len(s.columns), delimiter), bound)
				return nil
			}
			if !errors.Is(err, errNoColumn) && err != io.EOF {
				return err
			}
			if i == 0 {
				notFound = err
			}
		}
		if found := evident(lines); found != "" {
			return s.useNamingFormat(found, lists)
		}
		if len(lines) >= sampleRows && notFound != io.EOF {
			return notFound
		}
	}
}

// readSeparatorLine consumes a line such as "sep=;", and returns the delimiter if one is known.
func (s *source) readSeparatorLine(format Format) (string, error) {
	if format == Text {
		return s.options.Delimiter, nil
	}
	line, err := s.text.lineAt(0, s.options.terminator(), s.options.MaxRecord)
	if text := bytes.Trim(s.content(line), `"`); len(text) == len("sep=;") && bytes.EqualFold(text[:4], []byte("sep=")) {
		s.consume(len(line))
		return cmp.Or(s.options.Delimiter, string(text[4:])), nil
	}
	return s.options.Delimiter, err
}

// candidateSplitters returns the ways in which sample may be split, the likeliest first.
func (s *source) candidateSplitters(format Format, delimiter string, sample []byte) []splitter {
	switch {
	case format == Text, len(delimiter) > 1, format == "" && delimiter != "" && !slices.Contains(usualDelimiters, delimiter[0]):
		return []splitter{textSplitter(delimiter)}
	case delimiter != "":
		return []splitter{delimited{delimiter[0]}}
	case format == TSV && bytes.IndexByte(sample, '\t') >= 0:
		return []splitter{delimited{'\t'}}
	}
	splitters := s.rankDelimiters(sample)
	if format == "" {
		splitters = append(splitters, textSplitter(""))
	}
	return splitters
}

// narrowed returns a splitter that leaves records whole if the header has one column, so that
// "Smith, Ann" and "1,5" are not cut at a delimiter that was only a guess.
func narrowed(found splitter, columns int, delimiter string) splitter {
	if _, isTable := found.(delimited); isTable && columns == 1 && delimiter == "" {
		return delimited{'\n'}
	}
	return found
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
