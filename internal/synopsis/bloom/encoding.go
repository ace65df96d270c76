package bloom

import (
	"fmt"

	"streamkit/internal/hint"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// padding brings a name and a plan to 64 bytes, so that the table after them can be used where it
// was read, with each block on a cache line.
func padding(algorithm Algorithm) uint64 { return uint64(blockBytes - 1 - len(algorithm) - 26) }

func (p Plan) encode(e *wire.Encoder) {
	e.String(string(p.Algorithm))
	e.Uint64(p.Blocks)
	e.Byte(byte(p.Hashes))
	e.Byte(byte(p.Lanes))
	e.Uint64(p.Capacity)
	e.Float64(p.Rate)
	e.Raw(make([]byte, padding(p.Algorithm)))
}

func decodePlan(d *wire.Decoder, algorithm Algorithm) Plan {
	p := Plan{Shape{algorithm, d.Uint64(), int(d.Byte()), int(d.Byte())}, d.Uint64(), d.Float64()}
	d.Raw(padding(algorithm))
	if p.Blocks < 1 || p.Blocks > maxBlocks || p.Hashes < 1 || p.Hashes > MaxHashes ||
		p.Lanes < 1 || p.Hashes%p.Lanes != 0 || p.Capacity < 1 || !(p.Rate > 0 && p.Rate <= 1) {
		d.Fail("the filter's shape is impossible")
	}
	return p
}

func decodeTable(d *wire.Decoder, algorithm Algorithm) table {
	plan := decodePlan(d, algorithm)
	return table{plan, d.Raw(plan.Bytes())}
}

// Decode reads what a Filter's Encode wrote. The filter lives in the decoder's memory.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	return synopsis.Decoders{
		string(Blocked):  func(d *wire.Decoder) (synopsis.Synopsis, error) { return &blocked{decodeTable(d, Blocked)}, d.Err() },
		string(Classic):  func(d *wire.Decoder) (synopsis.Synopsis, error) { return &classic{decodeTable(d, Classic)}, d.Err() },
		string(Counting): func(d *wire.Decoder) (synopsis.Synopsis, error) { return &counting{decodeTable(d, Counting)}, d.Err() },
		string(Scalable): decodeScalable,
	}.Decode(d)
}

// merge checks that the shapes are equal, and keeps the plan that is for more keys.
func (p *Plan) merge(other Plan) error {
	if p.Shape != other.Shape {
		return hint.Add(&synopsis.MismatchError{What: "size", Ours: p.Shape, Theirs: other.Shape},
			"build each filter with the same --capacity, large enough for all the keys")
	}
	p.Capacity, p.Rate = max(p.Capacity, other.Capacity), max(p.Rate, other.Rate)
	return nil
}

func (s Shape) String() string {
	return fmt.Sprintf("%d bytes with %d×%d hashes", s.Bytes(), s.Lanes, s.Hashes/s.Lanes)
}

func parameters(f Filter) []synopsis.Parameter {
	plan := f.Plan()
	return []synopsis.Parameter{
		{Name: "algo", Value: string(plan.Algorithm)},
		{Name: "capacity", Value: plan.Capacity},
		{Name: "bits", Value: f.Bytes() * 8},
		{Name: "hashes", Value: uint64(plan.Hashes)},
		{Name: "planned_fp_rate", Value: plan.Rate},
		{Name: "fp_rate", Value: f.Rate()},
	}
}
