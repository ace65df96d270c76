package stats

import (
	"math"

	"streamkit/internal/wire"
)

// A bucket is a float's sign, exponent and first seven bits of fraction, as a number that orders as
// the floats do. It spans at most 1/128 of its values, so its middle is within 0.4% of each. Only
// bits are used: a logarithm would be slower, and differ by processor.
//
// Every bucket includes its lower edge. Bucket 0 holds only zero.
type bucket int32

const (
	fractionBits = 7
	droppedBits  = 52 - fractionBits
	pageSize     = 1 << fractionBits
	lastBucket   = 2047 << fractionBits // of the largest finite values
)

func bucketOf(x float64) bucket {
	switch bits := math.Float64bits(x); {
	case x > 0:
		return bucket(bits>>droppedBits) + 1
	case x < 0:
		return -bucket((bits<<1>>1-1)>>droppedBits) - 1
	}
	return 0
}

// edges returns the lower and the upper edge.
func (b bucket) edges() (from, to float64) {
	edge := func(n bucket) float64 { return min(math.MaxFloat64, math.Float64frombits(uint64(n)<<droppedBits)) }
	switch {
	case b > 0:
		return edge(b - 1), edge(b)
	case b < 0:
		return -edge(-b), -edge(-b - 1)
	}
	return 0, 0
}

// A histogram counts values by bucket, in pages that exist only where there are values.
type histogram struct {
	first int // the number of pages[0]
	pages []*[pageSize]uint64
}

func (h *histogram) add(b bucket, count uint64) {
	i := int(b>>fractionBits) - h.first
	if uint(i) >= uint(len(h.pages)) || h.pages[i] == nil {
		i = h.makePage(int(b >> fractionBits))
	}
	h.pages[i][b&(pageSize-1)] += count
}

func (h *histogram) makePage(number int) (index int) {
	if h.pages == nil {
		h.first = number
	}
	if number < h.first {
		h.first, h.pages = number, append(make([]*[pageSize]uint64, h.first-number), h.pages...)
	}
	index = number - h.first
	h.pages = append(h.pages, make([]*[pageSize]uint64, max(0, index+1-len(h.pages)))...)
	h.pages[index] = new([pageSize]uint64)
	return index
}

func (h *histogram) addValues(values []float64) {
	for _, value := range values {
		h.add(bucketOf(value), 1)
	}
}

// all yields the buckets that have values, in order, with their counts.
func (h *histogram) all(yield func(bucket, uint64) bool) {
	for i, page := range h.pages {
		for j := 0; page != nil && j < pageSize; j++ {
			if page[j] > 0 && !yield(bucket((h.first+i)<<fractionBits+j), page[j]) {
				return
			}
		}
	}
}

func (h *histogram) encode(e *wire.Encoder) {
	var previous bucket
	for b, count := range h.all {
		e.Varint(int64(b - previous))
		e.Uvarint(count)
		previous = b
	}
}

func decodeHistogram(d *wire.Decoder, total uint64) *histogram {
	h := new(histogram)
	for b := int64(0); total > 0; {
		b += d.Varint()
		count := d.Uvarint()
		if b < -lastBucket || b > lastBucket || count == 0 || count > total {
			d.Fail("a bucket is impossible")
			break
		}
		h.add(bucket(b), count)
		total -= count
	}
	return h
}
