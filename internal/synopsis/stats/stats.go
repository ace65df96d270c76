// Package stats summarizes a stream of numbers.
package stats

import (
	"math"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/number"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/window"
	"streamkit/internal/wire"
)

// How many values are kept as they are, which makes quantiles exact.
const (
	DefaultExact = 1 << 14
	MostExact    = window.ExactRows
)

// A Summary holds the moments and the distribution of some numbers.
//
// Squares are summed about the first value, so that large, close values do not cancel, and both sums
// carry their rounding errors, so that the figures do not depend on how the input was shared out.
type Summary struct {
	count    uint64
	sum      number.Number
	origin   number.Number
	squares  number.Number // of the distances from origin
	min, max number.Number
	whole    bool // all the values are

	exactLimit int
	values     []float64  // while they are few
	histogram  *histogram // afterwards
}

// New returns an empty summary whose quantiles are exact up to so many values.
func New(exactLimit int) *Summary { return &Summary{exactLimit: exactLimit, whole: true} }

// Needs implements synopsis.Synopsis.
func (s *Summary) Needs() batch.Columns { return batch.Numbers }

// Empty implements synopsis.Synopsis.
func (s *Summary) Empty() synopsis.Synopsis { return New(s.exactLimit) }

// Add implements synopsis.Synopsis.
func (s *Summary) Add(b *batch.Batch) {
	if b.Len == 0 {
		return
	}
	if s.count == 0 {
		s.origin, s.min, s.max = b.Numbers[0], b.Numbers[0], b.Numbers[0]
	}
	sum, squares, origin := s.sum, s.squares, s.origin
	for _, x := range b.Numbers {
		distance := (x.Hi - origin.Hi) + (x.Lo - origin.Lo)
		sum, squares = sum.Accumulate(x), squares.Accumulate(number.Product(distance, distance))
		if x.Hi <= s.min.Hi && x.Less(s.min) {
			s.min = x
		}
		if x.Hi >= s.max.Hi && s.max.Less(x) {
			s.max = x
		}
	}
	s.sum, s.squares = sum.Plus(number.Number{}), squares.Plus(number.Number{})
	for i := 0; s.whole && i < b.Len; i++ {
		s.whole = b.Numbers[i].Hi == math.Trunc(b.Numbers[i].Hi)
	}

	if s.grow(uint64(b.Len)); s.histogram != nil {
		for _, x := range b.Numbers {
			s.histogram.add(bucketOf(x.Hi), 1)
		}
		return
	}
	for _, x := range b.Numbers {
		s.values = append(s.values, x.Hi)
	}
}

// grow counts n more values, and moves to a histogram if that makes too many.
func (s *Summary) grow(n uint64) {
	if s.count += n; s.histogram == nil && s.count > uint64(s.exactLimit) {
		s.histogram = new(histogram)
		s.histogram.addValues(s.values)
		s.values = nil
	}
}

// Shrink implements window.Shrinker. A window that has slices has too many values to be exact.
func (s *Summary) Shrink() {
	s.exactLimit = min(s.exactLimit, 1000) // about the size of a histogram
	s.grow(0)
}

// Merge implements synopsis.Synopsis.
func (s *Summary) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err != nil {
		return err
	}
	s.exactLimit = min(s.exactLimit, o.exactLimit)
	if s.count == 0 {
		s.origin, s.min, s.max = o.origin, o.min, o.max
	}
	if o.count > 0 {
		// Σ(x-a)² = Σ(x-b)² + (b-a) (2 Σ(x-b) + n (b-a))
		shift, distances := o.origin.Minus(s.origin), o.distances()
		s.squares = s.squares.Plus(o.squares).Plus(shift.Times(distances.Plus(distances).Plus(shift.Times(o.n()))))
		s.sum, s.whole = s.sum.Plus(o.sum), s.whole && o.whole
		if o.min.Less(s.min) {
			s.min = o.min
		}
		if s.max.Less(o.max) {
			s.max = o.max
		}
	}
	switch s.grow(o.count); {
	case s.histogram == nil:
		s.values = append(s.values, o.values...)
	case o.histogram == nil:
		s.histogram.addValues(o.values)
	default:
		for bucket, count := range o.histogram.all {
			s.histogram.add(bucket, count)
		}
	}
	return nil
}

func (s *Summary) n() number.Number { return number.Number{Hi: float64(s.count)} }

// distances is the sum of the values' distances from origin.
func (s *Summary) distances() number.Number { return s.sum.Minus(s.origin.Times(s.n())) }

// Count is the number of values. The other figures need at least one.
func (s *Summary) Count() uint64 { return s.count }

// Whole reports whether all the values are whole numbers, which makes Sum exact.
func (s *Summary) Whole() bool { return s.whole }

// Sum is that of the values.
func (s *Summary) Sum() number.Number { return s.sum }

// Min is the least value.
func (s *Summary) Min() number.Number { return s.min }

// Max is the greatest value.
func (s *Summary) Max() number.Number { return s.max }

// Mean is that of the values.
func (s *Summary) Mean() float64 { return s.sum.Over(float64(s.count)).Hi }

// Variance divides by the count less lost degrees of freedom: 0 for a population, 1 for a sample.
func (s *Summary) Variance(lost uint64) float64 {
	if s.min == s.max {
		return 0
	}
	distances := s.distances()
	variance := s.squares.Minus(distances.Over(float64(s.count)).Times(distances)).Over(float64(s.count - lost)).Hi
	if math.IsNaN(variance) { // the squares have overflowed
		return math.Inf(1)
	}
	return max(0, variance)
}

// Parameters implements synopsis.Synopsis.
func (s *Summary) Parameters() []synopsis.Parameter {
	return []synopsis.Parameter{{Name: "algo", Value: "log-linear"}, {Name: "exact_up_to", Value: uint64(s.exactLimit)}}
}

func (s *Summary) numbers() []*number.Number {
	return []*number.Number{&s.sum, &s.origin, &s.squares, &s.min, &s.max}
}

// Encode implements synopsis.Synopsis.
func (s *Summary) Encode(e *wire.Encoder) {
	e.String("log-linear")
	e.Count(s.exactLimit)
	e.Uvarint(s.count)
	e.Bool(s.whole)
	for _, n := range s.numbers() {
		e.ShortFloat(n.Hi)
		e.ShortFloat(n.Lo)
	}
	if s.histogram != nil {
		s.histogram.encode(e)
	}
	slices.Sort(s.values)
	for _, value := range s.values {
		e.ShortFloat(value)
	}
}

// Decode reads what Encode wrote.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	return synopsis.Decoders{"log-linear": decode}.Decode(d)
}

func decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	exactLimit := d.Uvarint()
	if exactLimit > MostExact {
		return nil, d.Fail("%d values are kept", exactLimit)
	}
	s := &Summary{exactLimit: int(exactLimit), count: d.Uvarint(), whole: d.Bool()}
	for _, n := range s.numbers() {
		*n = number.Number{Hi: d.ShortFloat(), Lo: d.ShortFloat()}
	}
	if !(-math.MaxFloat64 <= s.min.Hi && s.min.Hi <= s.max.Hi && s.max.Hi <= math.MaxFloat64) {
		return nil, d.Fail("the values run from %v to %v", s.min.Hi, s.max.Hi)
	}
	if s.count > exactLimit {
		s.histogram = decodeHistogram(d, s.count)
	} else if d.Holds(int(s.count)) {
		s.values = make([]float64, s.count)
	}
	for i := range s.values {
		if s.values[i] = d.ShortFloat(); !(s.min.Hi <= s.values[i] && s.values[i] <= s.max.Hi) {
			d.Fail("a value is out of range")
		}
	}
	return s, d.Err()
}
