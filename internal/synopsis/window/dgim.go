package window

import (
	"cmp"
	"math"
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// A bucket stands for size ones, of which the oldest is at first and the newest at last.
type bucket struct {
	first, last int64
	size        uint64
}

// DGIM counts the ones in a window (Datar, Gionis, Indyk and Motwani, 2002). Buckets have sizes
// that are powers of two; when a size has one too many, its oldest two join.
//
// Only a bucket that the window's edge cuts is in doubt, and half of it is counted. Unlike the
// textbook's, these buckets remember their oldest one too. So a bucket wholly inside is counted
// whole, and a cut one of size s has 1 to s-1 inside, which errs by at most s/2-1. The newer
// buckets hold at least (R-1)(s-1), so the error is below 1/(2(R-1)), with nothing to round.
type DGIM struct {
	length  int64
	perSize int // R
	now     int64
	levels  []queue   // level i holds the buckets of size 2^i
	loose   histogram // for sums, and after a merge
	sums    bool      // amounts may be above 1
}

// MaxBuckets is the most buckets of one size.
const MaxBuckets = 1 << 24

// BucketsFor returns how many buckets of each size keep the relative error within the one given.
func BucketsFor(relativeError float64) int { return int(math.Ceil(1/(2*relativeError))) + 1 }

// NewDGIM returns a counter over a window of the given length, with at least 2 buckets a size.
// With sums it adds up any whole numbers, within the same error.
func NewDGIM(length int64, perSize int, sums bool) *DGIM {
	return &DGIM{length: length, perSize: perSize, sums: sums, now: Never}
}

// Needs implements synopsis.Synopsis.
func (s *DGIM) Needs() batch.Columns { return batch.Amounts | batch.Clocks }

// Empty implements synopsis.Synopsis.
func (s *DGIM) Empty() synopsis.Synopsis { return NewDGIM(s.length, s.perSize, s.sums) }

// Add implements synopsis.Synopsis.
func (s *DGIM) Add(b *batch.Batch) {
	for i, amount := range b.Amounts {
		switch clock := b.Clocks[i]; {
		case amount == 0:
		case s.sums:
			s.loose.buckets = append(s.loose.buckets, bucket{clock, clock, amount})
			s.loose.compactIfLarge(s.perSize, clock-s.length)
		default:
			s.addOne(clock)
		}
	}
	if b.Len > 0 {
		s.Advance(b.Clocks[b.Len-1])
	}
}

func (s *DGIM) addOne(clock int64) {
	carry := bucket{clock, clock, 1}
	for i := 0; ; i++ {
		if i == len(s.levels) {
			s.levels = append(s.levels, queue{})
		}
		level := &s.levels[i]
		if level.push(carry); level.len() <= s.perSize {
			return
		}
		// Expiring here, and not by the batch, makes the buckets the same however input is cut.
		older := level.pop()
		if older.last <= clock-s.length {
			return
		}
		newer := level.pop()
		carry = bucket{older.first, newer.last, 2 * older.size}
	}
}

// Advance implements Synopsis.
func (s *DGIM) Advance(now int64) {
	s.now = max(s.now, now)
	for n := len(s.levels); n > 0; n-- {
		level := &s.levels[n-1]
		for level.len() > 0 && level.all()[0].last <= s.now-s.length {
			level.pop()
		}
		if level.len() > 0 {
			return
		}
		s.levels = s.levels[:n-1]
	}
}

// buckets yields the buckets of all sizes.
func (s *DGIM) buckets(yield func(bucket) bool) {
	for i := range s.levels {
		for _, b := range s.levels[i].all() {
			if !yield(b) {
				return
			}
		}
	}
	for _, b := range s.loose.buckets {
		if !yield(b) {
			return
		}
	}
}

// Count estimates the ones in the last part of the window.
func (s *DGIM) Count(last int64) synopsis.Estimate {
	var low, high float64
	edge := s.now - last
	for b := range s.buckets {
		if size := float64(b.size); b.first > edge {
			low, high = low+size, high+size
		} else if b.last > edge {
			low, high = low+1, high+size-1
		}
	}
	value := math.Floor((low + high) / 2)
	if high >= 1<<53 { // each addition may have been rounded
		low, high = low*(1-1e-9), high*(1+1e-9)
	}
	return synopsis.Estimate{Value: value, Low: low, High: high, Confidence: 1}
}

// Merge implements synopsis.Synopsis, for streams on one clock. The bounds stay true, but buckets
// of different streams overlap, so they may be further apart than either stream's error.
func (s *DGIM) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err != nil {
		return err
	}
	if s.length != o.length {
		return &synopsis.MismatchError{What: "window", Ours: s.length, Theirs: o.length}
	}
	if s.sums != o.sums {
		return &synopsis.MismatchError{What: "algorithm", Ours: s.algorithm(), Theirs: o.algorithm()}
	}
	s.perSize = min(s.perSize, o.perSize)
	if len(s.levels) == 0 && len(s.loose.buckets) == 0 {
		for i := range o.levels {
			s.levels = append(s.levels, queue{buckets: slices.Clone(o.levels[i].all())})
		}
		s.loose = histogram{slices.Clone(o.loose.buckets), o.loose.compacted, o.loose.overlapping}
	} else {
		s.loose.buckets, s.levels = slices.AppendSeq(slices.Collect(s.buckets), o.buckets), nil
		s.loose.overlapping = true
		slices.SortStableFunc(s.loose.buckets, func(a, b bucket) int { return cmp.Compare(a.last, b.last) })
		s.loose.compactIfLarge(s.perSize, max(s.now, o.now)-s.length)
	}
	s.Advance(o.now)
	return nil
}

func (s *DGIM) algorithm() string {
	if s.sums {
		return "sum"
	}
	return "dgim"
}

// Parameters implements synopsis.Synopsis.
func (s *DGIM) Parameters() []synopsis.Parameter {
	return []synopsis.Parameter{
		{Name: "algo", Value: s.algorithm()},
		{Name: "buckets", Value: uint64(s.perSize)},
		{Name: "error", Value: 1 / float64(2*(s.perSize-1))},
	}
}

// Encode implements synopsis.Synopsis.
func (s *DGIM) Encode(e *wire.Encoder) {
	e.String(s.algorithm())
	e.Varint(s.length)
	e.Count(s.perSize)
	e.Varint(s.now)
	e.Count(len(s.levels))
	for i := range s.levels {
		s.encodeBuckets(e, s.levels[i].all())
	}
	s.encodeBuckets(e, s.loose.buckets)
	e.Bool(s.loose.overlapping)
}

func (s *DGIM) encodeBuckets(e *wire.Encoder, buckets []bucket) {
	e.Count(len(buckets))
	for _, b := range buckets {
		e.Varint(s.now - b.last)
		e.Varint(b.last - b.first)
		e.Uvarint(b.size)
	}
}

// DecodeDGIM reads what DGIM.Encode wrote.
func DecodeDGIM(d *wire.Decoder) (synopsis.Synopsis, error) {
	return synopsis.Decoders{"dgim": new(DGIM).decode, "sum": (&DGIM{sums: true}).decode}.Decode(d)
}

func (s *DGIM) decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	length, perSize := d.Varint(), d.Uvarint()
	if length <= 0 || perSize < 2 || perSize > MaxBuckets {
		return nil, d.Fail("a window of %d has %d buckets a size", length, perSize)
	}
	s.length, s.perSize, s.now = length, int(perSize), d.Varint()
	for range d.Count(1) {
		s.levels = append(s.levels, queue{buckets: s.decodeBuckets(d)})
	}
	s.loose.buckets, s.loose.overlapping = s.decodeBuckets(d), d.Bool()
	return s, d.Err()
}

func (s *DGIM) decodeBuckets(d *wire.Decoder) []bucket {
	buckets := make([]bucket, d.Count(3))
	for i := range buckets {
		age, span, size := d.Varint(), d.Varint(), d.Uvarint()
		if age < 0 || span < 0 || size == 0 || size == 1 && span > 0 {
			d.Fail("a bucket is impossible")
		}
		buckets[i] = bucket{s.now - age - span, s.now - age, size}
	}
	return buckets
}

// A queue holds buckets from old to new, and reuses its memory.
type queue struct {
	buckets []bucket
	head    int
}

func (q *queue) all() []bucket { return q.buckets[q.head:] }
func (q *queue) len() int      { return len(q.buckets) - q.head }

func (q *queue) push(b bucket) {
	if len(q.buckets) == cap(q.buckets) && 2*q.head >= len(q.buckets) {
		q.buckets, q.head = q.buckets[:copy(q.buckets, q.all())], 0
	}
	q.buckets = append(q.buckets, b)
}

func (q *queue) pop() bucket {
	q.head++
	return q.buckets[q.head-1]
}
