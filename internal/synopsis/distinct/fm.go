package distinct

import (
	"math"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// An FM is Flajolet and Martin's probabilistic counting with stochastic averaging (1985). Like an
// HLL, it is exact while the keys are few, and its state depends on their set alone.
//
// A hash's low bits choose a bitmap. In it, the hash sets the bit that its leading zeros number.
type FM struct {
	precision uint8
	exact     hashSet
	bitmaps   []uint64 // nil while exact
}

func fmError(p uint8) float64 { return 0.78 / math.Sqrt(float64(uint64(1)<<p)) }

// NewFM returns the smallest sketch whose standard error is at most the one given.
func NewFM(relativeError float64) *FM { return &FM{precision: precisionFor(relativeError, fmError)} }

// Needs implements synopsis.Synopsis.
func (s *FM) Needs() batch.Columns { return batch.Hashes }

// Empty implements synopsis.Synopsis.
func (s *FM) Empty() synopsis.Synopsis { return &FM{precision: s.precision} }

// Add implements synopsis.Synopsis.
func (s *FM) Add(b *batch.Batch) { s.addHashes(b.Hashes) }

func (s *FM) addHashes(hashes []uint64) {
	if s.bitmaps == nil {
		if hashes = s.exact.addUpTo(hashes, ExactLimit+1); s.exact.len() <= ExactLimit {
			return
		}
		s.becomeDense()
	}
	for _, h := range hashes {
		s.bitmaps[h&uint64(len(s.bitmaps)-1)] |= 1 << bits.LeadingZeros64(h|1)
	}
}

func (s *FM) becomeDense() {
	if s.bitmaps == nil {
		s.bitmaps = memory.Table[uint64](1 << s.precision)
		s.addHashes(s.exact.list())
		s.exact = hashSet{}
	}
}

// Merge implements synopsis.Synopsis. The result has the coarser of the two precisions.
func (s *FM) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err != nil {
		return err
	}
	if s.precision = min(s.precision, o.precision); len(s.bitmaps) > 1<<s.precision {
		dropped := s.bitmaps[1<<s.precision:]
		s.bitmaps = s.bitmaps[:1<<s.precision]
		s.unite(dropped)
	}
	if o.bitmaps == nil {
		s.addHashes(o.exact.list())
	} else {
		s.becomeDense()
		s.unite(o.bitmaps)
	}
	return nil
}

func (s *FM) unite(bitmaps []uint64) {
	for i, bitmap := range bitmaps {
		s.bitmaps[i&(len(s.bitmaps)-1)] |= bitmap
	}
}

// Estimate implements Counter. It is m 2^R / 0.77351, for R the mean place of the lowest unset bit.
// That overshoots below some 16 keys a bitmap, where the number of set bits is solved for instead. The
// two are blended up to 256 keys a bitmap, since a switch would be biased.
func (s *FM) Estimate() synopsis.Estimate {
	if s.bitmaps == nil {
		return synopsis.Exactly(float64(s.exact.len()))
	}
	var places, ones int
	for _, bitmap := range s.bitmaps {
		places += bits.TrailingZeros64(^bitmap)
		ones += bits.OnesCount64(bitmap)
	}
	m := float64(len(s.bitmaps))
	perBitmap := math.Exp2(float64(places)/m) / 0.77351 / (1 + 0.31/m)
	const few, many = 16, 256
	byOnes := 0.0
	for step := float64(many); step > 1e-12; step /= 2 {
		if expectedOnes(byOnes+step) <= float64(ones)/m {
			byOnes += step
		}
	}
	if byOnes < many {
		perBitmap = byOnes + float64((perBitmap-byOnes)*max(0, byOnes-few))/(many-few)
	}
	return withBounds(m*perBitmap, s.relativeError())
}

func (s *FM) relativeError() float64 { return fmError(s.precision) }

// expectedOnes is the mean number of set bits in a bitmap, at so many keys a bitmap.
func expectedOnes(keys float64) (sum float64) {
	for range 64 {
		keys /= 2
		sum -= math.Expm1(-keys)
	}
	return sum
}

// Parameters implements synopsis.Synopsis.
func (s *FM) Parameters() []synopsis.Parameter { return parameters("fm", s.precision, fmError) }

// Encode implements synopsis.Synopsis.
func (s *FM) Encode(e *wire.Encoder) {
	e.String("fm")
	e.Byte(s.precision)
	if e.Bool(s.bitmaps != nil); s.bitmaps == nil {
		s.exact.encode(e)
	}
	for _, bitmap := range s.bitmaps {
		e.Uvarint(bitmap)
	}
}

func decodeFM(d *wire.Decoder) (synopsis.Synopsis, error) {
	s := &FM{precision: decodePrecision(d)}
	if !d.Bool() {
		s.exact = decodeHashSet(d, ExactLimit)
	} else if d.Holds(1 << s.precision) {
		s.becomeDense()
	}
	for i := range s.bitmaps {
		s.bitmaps[i] = d.Uvarint()
	}
	return s, d.Err()
}
