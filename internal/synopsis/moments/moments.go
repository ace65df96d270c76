// Package moments describes how a stream's records are spread over its keys.
package moments

import (
	"encoding/binary"
	"errors"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/distinct"
	"streamkit/internal/synopsis/frequent"
	"streamkit/internal/wire"
)

const (
	// ExactLimit is the most keys that the sample holds. Up to it, every figure is exact.
	ExactLimit = 1 << 15

	signedWidth   = 1 << 16
	heavyError    = 1e-4
	distinctError = 0.005
)

// A Summary is a sample of the keys with their exact counts, and three sketches for what a sample
// would miss. Its figures are right both when one key has half the stream and when all are rare.
type Summary struct {
	records   uint64
	sample    sample
	*sketches // nil while the sample has every key
}

type sketches struct {
	distinct *distinct.HLL
	heavy    *frequent.MisraGries // whose keys are the eight bytes of a hash
	// signed is the sketch of Alon, Matias and Szegedy (1996), as Charikar, Chen and Farach-Colton hash
	// it: each key adds its count to one counter, with a random sign.
	signed []int64

	scratch batch.Batch
}

// Needs implements synopsis.Synopsis.
func (s *Summary) Needs() batch.Columns { return batch.Hashes }

// Empty implements synopsis.Synopsis.
func (s *Summary) Empty() synopsis.Synopsis { return new(Summary) }

// Add implements synopsis.Synopsis.
func (s *Summary) Add(b *batch.Batch) {
	s.add(b.Hashes, nil)
	s.records += uint64(b.Len)
}

// add counts each hash counts[i] times, or once if counts is nil.
func (s *Summary) add(hashes []uint64, counts []float64) {
	b := batch.Batch{Len: len(hashes), Hashes: hashes, Weights: counts}
	if s.sketches != nil {
		s.sketches.add(&b)
	}
	for i, hash := range hashes {
		s.sample.add(hash, uint64(b.Weight(i)))
	}
	s.settle()
}

// settle thins a sample that has grown too large.
func (s *Summary) settle() {
	if s.sample.len > ExactLimit {
		s.makeSketches()
		s.sample.thin(s.sample.level, ExactLimit)
	}
}

func (s *Summary) makeSketches() {
	if s.sketches == nil {
		s.sketches = &sketches{distinct: distinct.NewHLL(distinctError), heavy: frequent.NewMisraGries(heavyError), signed: make([]int64, signedWidth)}
		hashes, counts := s.sample.list()
		s.sketches.add(&batch.Batch{Len: len(hashes), Hashes: hashes, Weights: counts})
	}
}

func (k *sketches) add(b *batch.Batch) {
	k.distinct.Add(b)
	keys := &k.scratch
	keys.Len, keys.Weights, keys.Data, keys.Keys = b.Len, b.Weights, keys.Data[:0], keys.Keys[:0]
	for i, hash := range b.Hashes {
		mixed := keyhash.Mix(hash)
		k.signed[mixed%signedWidth] += (int64(mixed)>>63 | 1) * int64(b.Weight(i))
		keys.Data = binary.LittleEndian.AppendUint64(keys.Data, hash)
		keys.Keys = append(keys.Keys, batch.Span{Start: uint32(8 * i), End: uint32(8*i + 8)})
	}
	k.heavy.Add(keys)
}

// Shrink implements window.Shrinker.
func (s *Summary) Shrink() {
	s.sample.slots = slices.Clone(slices.DeleteFunc(s.sample.slots, isFree))
	if s.sketches != nil {
		s.heavy.Shrink()
		s.scratch = batch.Batch{}
	}
}

// Merge implements synopsis.Synopsis.
func (s *Summary) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err != nil {
		return err
	}
	hashes, counts := o.sample.list()
	if s.records += o.records; o.sketches == nil {
		s.add(hashes, counts)
		return nil
	}
	s.makeSketches()
	for i, sum := range o.signed {
		s.signed[i] += sum
	}
	s.sample.thin(max(s.sample.level, o.sample.level), ExactLimit)
	for i, hash := range hashes {
		s.sample.add(hash, uint64(counts[i]))
	}
	s.settle()
	return errors.Join(s.distinct.Merge(o.distinct), s.heavy.Merge(o.heavy))
}

// Parameters implements synopsis.Synopsis.
func (s *Summary) Parameters() []synopsis.Parameter {
	return []synopsis.Parameter{{Name: "algo", Value: "keyed-sample"}, {Name: "sampled", Value: s.sample.rate()}}
}

// Encode implements synopsis.Synopsis.
func (s *Summary) Encode(e *wire.Encoder) {
	e.String("keyed-sample")
	e.Uvarint(s.records)
	e.Byte(s.sample.level)
	hashes, counts := s.sample.list()
	e.Count(len(hashes))
	for i, hash := range hashes {
		e.Uint64(hash)
		e.Uvarint(uint64(counts[i]))
	}
	if s.sketches != nil {
		s.distinct.Encode(e)
		s.heavy.Encode(e)
		for _, sum := range s.signed {
			e.Varint(sum)
		}
	}
}

// Decode reads what Encode wrote.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	return synopsis.Decoders{"keyed-sample": decode}.Decode(d)
}

func decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	s := &Summary{records: d.Uvarint(), sample: sample{level: d.Byte()}}
	for range d.Count(9) {
		s.sample.add(d.Uint64(), max(1, d.Uvarint()))
	}
	if s.sample.level > 63 || s.sample.len > ExactLimit {
		return nil, d.Fail("the sample is impossible")
	}
	if s.sample.level == 0 {
		return s, d.Err()
	}
	counter, err := distinct.Decode(d)
	if err != nil {
		return nil, err
	}
	heavy, err := frequent.Decode(d)
	if err != nil {
		return nil, err
	}
	s.sketches = new(sketches)
	s.distinct, _ = counter.(*distinct.HLL)
	s.heavy, _ = heavy.(*frequent.MisraGries)
	if s.distinct == nil || s.heavy == nil || !d.Holds(signedWidth) ||
		slices.ContainsFunc(s.heavy.Items(), func(item frequent.Item) bool { return len(item.Key) != 8 }) {
		return nil, d.Fail("a sketch is missing")
	}
	s.signed = make([]int64, signedWidth)
	for i := range s.signed {
		s.signed[i] = d.Varint()
	}
	return s, d.Err()
}
