package window

import (
	"math"

	"streamkit/internal/batch"
	"streamkit/internal/number"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// Encode implements synopsis.Synopsis.
func (s *Sliding) Encode(e *wire.Encoder) {
	e.String("sliding")
	e.Varint(s.length)
	e.Varint(s.now)
	s.prototype.Encode(e)
	e.Count(len(s.slices))
	for _, part := range s.slices {
		e.Varint(s.now - part.first)
		e.Varint(s.now - part.last)
		e.Uvarint(part.rows)
		part.synopsis.Encode(e)
	}

	var rows batch.Batch
	if s.recent != nil {
		rows = s.recent.Slice(s.head, s.recent.Len)
	}
	e.Count(rows.Len)
	e.Bool(len(rows.Weights) > 0)
	for i, previous := 0, s.now-s.length; i < rows.Len; i++ {
		e.Varint(rows.Clocks[i] - previous)
		previous = rows.Clocks[i]
		switch {
		case rows.Keys != nil:
			e.Bytes(rows.Key(i))
		case rows.Hashes != nil:
			e.Uint64(rows.Hashes[i])
		case rows.WideHashes != nil:
			e.Uint64(rows.WideHashes[i].Lo)
			e.Uint64(rows.WideHashes[i].Hi)
		case rows.Numbers != nil:
			e.ShortFloat(rows.Numbers[i].Hi)
			e.ShortFloat(rows.Numbers[i].Lo)
		}
		if rows.Weights != nil {
			e.ShortFloat(rows.Weights[i])
		}
	}
}

// DecodeSliding returns a decoder of windows over the synopses that inner decodes.
func DecodeSliding(inner synopsis.Decoder) synopsis.Decoder {
	return synopsis.Decoders{"sliding": func(d *wire.Decoder) (_ synopsis.Synopsis, err error) {
		s := &Sliding{length: d.Varint(), now: d.Varint()}
		if s.length <= 0 || s.length > MaxLength || s.now < Never {
			return nil, d.Fail("a window of %d ends at %d", s.length, s.now)
		}
		if s.prototype, err = inner(d); err != nil {
			return nil, err
		}
		for range d.Count(4) {
			part := slice{first: s.now - d.Varint(), last: s.now - d.Varint(), rows: d.Uvarint()}
			if part.synopsis, err = inner(d); err != nil {
				return nil, err
			}
			inOrder := len(s.slices) == 0 || s.slices[len(s.slices)-1].last < part.first
			if !inOrder || part.first > part.last || part.last > s.now || s.prototype.Empty().Merge(part.synopsis) != nil {
				return nil, d.Fail("a slice does not fit its window")
			}
			part.shrink()
			s.slices = append(s.slices, part)
		}
		s.decodeRecent(d)
		return s, d.Err()
	}}.Decode
}

func (s *Sliding) decodeRecent(d *wire.Decoder) {
	r, needs := &batch.Batch{Len: d.Count(2)}, s.prototype.Needs()
	weighted, clock := d.Bool(), s.now-s.length
	finite := func() float64 {
		x := d.ShortFloat()
		if math.IsNaN(x) || math.IsInf(x, 0) {
			d.Fail("a number is %v", x)
		}
		return x
	}
	for range r.Len {
		step := d.Varint()
		if step < 0 || step > s.now-clock || len(r.Data) > 4*maxKeyBytes {
			d.Fail("a row lies outside its window")
		}
		clock += step
		r.Clocks = append(r.Clocks, clock)
		switch start := len(r.Data); {
		case needs.Has(batch.Keys):
			r.Data = append(r.Data, d.Bytes()...)
			r.Keys = append(r.Keys, batch.Span{Start: uint32(start), End: uint32(len(r.Data))})
		case needs.Has(batch.Hashes):
			r.Hashes = append(r.Hashes, d.Uint64())
		case needs.Has(batch.WideHashes):
			r.WideHashes = append(r.WideHashes, batch.WideHash{Lo: d.Uint64(), Hi: d.Uint64()})
		default:
			r.Numbers = append(r.Numbers, number.Number{Hi: finite(), Lo: finite()})
		}
		if weighted {
			r.Weights = append(r.Weights, math.Abs(finite()))
		}
	}
	s.recent = r
}
