package pipeline

import (
	"fmt"
	"io"

	"streamkit/internal/ingest"
	"streamkit/internal/keyhash"
	"streamkit/internal/store"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// The sections of a saved state. docs/format.md describes them.
const (
	headTag store.Tag = "HEAD"
	bodyTag store.Tag = "BODY"
)

// Save writes the state as one envelope.
func (s *State) Save(w io.Writer) error {
	var head, body wire.Encoder
	head.String(s.Kind)
	head.String(string(s.Hash.Algorithm))
	head.Uint64(s.Hash.Seed)
	head.Bool(s.Folding.IgnoreCase)
	head.Bool(s.Folding.Trim)
	head.Uint64(s.Records)
	s.whole.Encode(&body)
	return store.Write(w, []store.Section{{Tag: headTag, Pieces: head.Pieces()}, {Tag: bodyTag, Pieces: body.Pieces()}})
}

// Load decodes a saved state, by the decoder of its kind.
func Load(envelope store.Envelope, decoderOf func(kind string) synopsis.Decoder) (*State, error) {
	sections := make(map[store.Tag]*wire.Decoder)
	for _, section := range envelope.Sections {
		switch section.Tag {
		case headTag, bodyTag:
			sections[section.Tag] = wire.NewDecoder(section.Pieces[0])
		default:
			if !section.Tag.Optional() {
				return nil, fmt.Errorf("%w: it has a section %q", wire.ErrNewer, section.Tag)
			}
		}
	}
	head, body := sections[headTag], sections[bodyTag]
	if head == nil || body == nil {
		return nil, fmt.Errorf("%w: a section is missing", wire.ErrDamaged)
	}
	s := new(State)
	s.Kind = head.Text()
	s.Hash = keyhash.Function{Algorithm: keyhash.Algorithm(head.Text()), Seed: head.Uint64()}
	s.Folding = ingest.Folding{IgnoreCase: head.Bool(), Trim: head.Bool()}
	s.Records = head.Uint64()
	err := head.Finish()
	if err != nil {
		return nil, err
	}
	decode := decoderOf(s.Kind)
	if decode == nil {
		return nil, fmt.Errorf("%w: it is of the kind %q", wire.ErrNewer, s.Kind)
	}
	if s.whole, err = decode(body); err != nil {
		return nil, err
	}
	return s, body.Finish()
}
