package pipeline

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"time"

	"streamkit/internal/batch"
	"streamkit/internal/ingest"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/store"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/window"
	"streamkit/internal/timestamp"
	"streamkit/internal/units"
	"streamkit/internal/wire"
)

// The sections of a saved state. docs/format.md describes them.
const (
	headTag   store.Tag = "HEAD"
	scopeTag  store.Tag = "SCOP"
	bodyTag   store.Tag = "BODY"
	cellsTag  store.Tag = "CELL"
	sampleTag store.Tag = "SAMP"
	ledgerTag store.Tag = "READ"
)

// Sections encodes the state. They share its memory, so it must not change until they are written.
func (s *State) Sections() (sections []store.Section) {
	section := func(tag store.Tag, wanted bool, encode func(*wire.Encoder)) {
		if wanted {
			var e wire.Encoder
			encode(&e)
			sections = append(sections, store.Section{Tag: tag, Pieces: e.Pieces()})
		}
	}
	section(headTag, true, func(e *wire.Encoder) {
		e.String(s.Kind)
		e.String(string(s.Hash.Algorithm))
		e.Uint64(s.Hash.Seed)
		e.Bool(s.Folding.IgnoreCase)
		e.Bool(s.Folding.Trim)
		e.Uint64(s.Records)
	})
	section(scopeTag, s.IsDivided() || s.Window.IsSet(), func(e *wire.Encoder) {
		e.Bool(s.Grouped)
		e.Varint(int64(s.Per))
		e.String(s.zoneName())
		e.Varint(s.Window.Length)
		e.Bool(s.Window.IsTime)
		e.Bool(s.usesEventTime())
		e.Varint(s.now)
	})
	section(bodyTag, true, func(e *wire.Encoder) { s.advanced(s.whole).Encode(e) })
	section(cellsTag, s.IsDivided(), func(e *wire.Encoder) {
		labels := s.labels()
		e.Count(len(labels))
		for _, label := range labels {
			c := s.cells[label]
			e.String(label)
			e.Uvarint(c.records)
			if s.Window.IsSet() {
				e.Varint(s.now - c.last)
			}
			s.advanced(c.synopsis).Encode(e)
		}
	})
	section(sampleTag, s.Needs().Has(batch.Records), func(e *wire.Encoder) {
		e.Uvarint(s.positions)
		e.Bytes(s.Header.Text)
	})
	section(ledgerTag, !s.Ledger.IsEmpty(), s.Ledger.Encode)
	return sections
}

// Decoders are those of one kind of synopsis. Either may be nil.
type Decoders struct {
	Plain  synopsis.Decoder
	Window synopsis.Decoder // for a kind that has a window of its own
}

// Load decodes a saved state, by the decoders of its kind.
func Load(envelope store.Envelope, decodersOf func(kind string) (Decoders, bool)) (_ *State, err error) {
	defer memory.Catch(&err)
	sections := make(map[store.Tag]*wire.Decoder)
	for _, section := range envelope.Sections {
		if slices.Contains([]store.Tag{headTag, scopeTag, bodyTag, cellsTag, sampleTag, ledgerTag}, section.Tag) {
			sections[section.Tag] = wire.NewDecoder(section.Pieces[0])
		} else if !section.Tag.Optional() {
			return nil, fmt.Errorf("%w: it has a section %q", wire.ErrNewer, section.Tag)
		}
	}
	s := newState(Identity{Scope: Scope{Zone: time.UTC}}, nil)
	var decode synopsis.Decoder
	for _, part := range []struct {
		tag      store.Tag
		required func() bool
		decode   func(*wire.Decoder) error
	}{
		{headTag, func() bool { return true }, s.decodeHead},
		{scopeTag, func() bool { return false }, s.decodeScope},
		{bodyTag, func() bool { return true }, func(d *wire.Decoder) (err error) {
			if decode, err = s.chooseDecoder(decodersOf); err == nil {
				s.whole, err = decode(d)
			}
			return err
		}},
		{cellsTag, func() bool { return s.IsDivided() }, func(d *wire.Decoder) error { return s.decodeCells(d, decode) }},
		{sampleTag, func() bool { return false }, func(d *wire.Decoder) error {
			if s.positions, s.Header.Text = d.Uvarint(), d.Bytes(); len(s.Header.Text) == 0 {
				s.Header.Text = nil
			}
			return nil
		}},
		{ledgerTag, func() bool { return false }, func(d *wire.Decoder) error { s.Ledger = ingest.DecodeLedger(d); return nil }},
	} {
		if d := sections[part.tag]; d != nil {
			if err := part.decode(d); err != nil || d.Finish() != nil {
				return nil, cmp.Or(err, d.Err())
			}
		} else if part.required() {
			return nil, fmt.Errorf("%w: it has no section %q", wire.ErrDamaged, part.tag)
		}
	}
	return s, nil
}

func (s *State) decodeHead(d *wire.Decoder) error {
	s.Kind = d.Text()
	s.Hash = keyhash.Function{Algorithm: keyhash.Algorithm(d.Text()), Seed: d.Uint64()}
	s.Folding = ingest.Folding{IgnoreCase: d.Bool(), Trim: d.Bool()}
	if s.Records = d.Uint64(); d.Err() == nil && !slices.Contains(keyhash.Algorithms, s.Hash.Algorithm) {
		return fmt.Errorf("%w: it uses the hash %q", wire.ErrNewer, s.Hash.Algorithm)
	}
	return nil
}

func (s *State) decodeScope(d *wire.Decoder) (err error) {
	s.Grouped, s.Per = d.Bool(), time.Duration(d.Varint())
	zone := d.Text()
	s.Window, s.EventTime, s.now = units.Extent{Length: d.Varint(), IsTime: d.Bool()}, d.Bool(), d.Varint()
	if s.swept.at = s.now; s.Per < 0 || s.Window.Length < 0 || s.Window.Length > window.MaxLength || s.now < window.Never || d.Err() != nil {
		return d.Fail("its scope is impossible")
	}
	if s.Zone, err = timestamp.ParseZone(zone); err != nil {
		return fmt.Errorf("%w: it uses the zone %q", wire.ErrNewer, zone)
	}
	return nil
}

func (s *State) chooseDecoder(decodersOf func(string) (Decoders, bool)) (decode synopsis.Decoder, _ error) {
	decoders, known := decodersOf(s.Kind)
	if decode = decoders.Plain; s.Window.IsSet() {
		if decode = decoders.Window; decode == nil && decoders.Plain != nil {
			decode = window.DecodeSliding(decoders.Plain)
		}
	}
	if !known || decode == nil {
		return nil, fmt.Errorf("%w: it is of the kind %q", wire.ErrNewer, s.Kind)
	}
	return decode, nil
}

func (s *State) decodeCells(d *wire.Decoder, decode synopsis.Decoder) (err error) {
	for range d.Count(3) {
		label, c := d.Text(), &cell{records: d.Uvarint(), last: window.Never}
		if s.Window.IsSet() {
			c.last = s.now - d.Varint()
		}
		if c.synopsis, err = decode(d); err != nil {
			return err
		}
		if s.Per > 0 && len(label) < 8 || reflect.TypeOf(c.synopsis) != reflect.TypeOf(s.whole) {
			return d.Fail("a group is unlike the others")
		}
		s.cells[label] = c
	}
	return nil
}
