// Package countmin estimates the count of any key, and never too low (Cormode and Muthukrishnan, 2005).
package countmin

import (
	"fmt"
	"math"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/wire"
)

// Limits on a sketch's size.
const (
	MaxWidth = 1 << 32
	MaxDepth = 32
)

// A Size is a sketch's rows, and the counters in each.
type Size struct{ Width, Depth int }

func (s Size) String() string { return fmt.Sprintf("%d wide and %d deep", s.Width, s.Depth) }

// SizeFor returns the size at which an estimate is within a share of the total, at a confidence.
func SizeFor(shareOfTotal, confidence float64) Size {
	size := Size{Width: int(math.Ceil(math.E / shareOfTotal)), Depth: 1}
	for failure := 1 / math.E; failure > 1-confidence && size.Depth < MaxDepth; failure /= math.E {
		size.Depth++
	}
	return size
}

// Bytes is the memory that a sketch of this size takes.
func (s Size) Bytes() float64 { return 8 * float64(s.Width) * float64(s.Depth) }

// A Grid is the counters of a sketch. A key has one in each row, and its estimate is the least.
type Grid[T uint64 | float64] struct {
	Size
	counters []T
}

// NewGrid returns a grid of zeros.
func NewGrid[T uint64 | float64](size Size) *Grid[T] {
	return &Grid[T]{size, memory.Table[T](size.Width * size.Depth)}
}

func (g *Grid[T]) counter(hash uint64, row int) *T {
	column, _ := bits.Mul64(keyhash.Mix(hash+uint64(row+2)*keyhash.Golden), uint64(g.Width))
	return &g.counters[row*g.Width+int(column)]
}

// Add adds to a key's counters, and returns its estimate.
func (g *Grid[T]) Add(hash uint64, amount T) T {
	least := T(0)
	for row := range g.Depth {
		counter := g.counter(hash, row)
		if *counter = sum(*counter, amount); row == 0 || *counter < least {
			least = *counter
		}
	}
	return least
}

// Count returns a key's estimate.
func (g *Grid[T]) Count(hash uint64) T {
	least := *g.counter(hash, 0)
	for row := 1; row < g.Depth; row++ {
		least = min(least, *g.counter(hash, row))
	}
	return least
}

// sum stops at the largest uint64, where it would wrap.
func sum[T uint64 | float64](a, b T) T {
	if a+b < a {
		return math.MaxUint64
	}
	return a + b
}

// Absorb adds the counters of a grid of the same size.
func (g *Grid[T]) Absorb(other *Grid[T]) {
	for i, count := range other.counters {
		g.counters[i] = sum(g.counters[i], count)
	}
}

// Counters returns the counters, row by row, for encoding and decoding.
func (g *Grid[T]) Counters() []T { return g.counters }

// Encode writes the size.
func (s Size) Encode(e *wire.Encoder) {
	e.Count(s.Width)
	e.Count(s.Depth)
}

// DecodeSize reads what Size.Encode wrote.
func DecodeSize(d *wire.Decoder) Size {
	width, depth := d.Uvarint(), d.Uvarint()
	if width < 1 || width > MaxWidth || depth < 1 || depth > MaxDepth {
		d.Fail("a sketch is %d wide and %d deep", width, depth)
		return Size{1, 1}
	}
	return Size{int(width), int(depth)}
}

// A Sketch is a grid of 64-bit counters, as a synopsis.
type Sketch struct {
	grid  *Grid[uint64]
	total uint64
}

// New returns an empty sketch.
func New(size Size) *Sketch { return &Sketch{grid: NewGrid[uint64](size)} }

// Needs implements synopsis.Synopsis.
func (s *Sketch) Needs() batch.Columns { return batch.Hashes | batch.Amounts }

// Empty implements synopsis.Synopsis.
func (s *Sketch) Empty() synopsis.Synopsis { return New(s.grid.Size) }

// Add implements synopsis.Synopsis.
func (s *Sketch) Add(b *batch.Batch) {
	for i, hash := range b.Hashes {
		amount := uint64(1)
		if len(b.Amounts) > 0 {
			amount = b.Amounts[i]
		}
		s.grid.Add(hash, amount)
		s.total = sum(s.total, amount)
	}
}

// Saturated reports whether the total has reached 2^64-1, at which counters stop.
func (s *Sketch) Saturated() bool { return s.total == math.MaxUint64 }

// Count returns the estimate for a key, which is an upper bound. It is safe for concurrent use.
func (s *Sketch) Count(hash uint64) uint64 { return s.grid.Count(hash) }

// Slack is how far above the truth an estimate may lie, at the sketch's confidence or at 95% if that
// is higher. By Markov's inequality, a row has x times its mean of other keys once in x at most.
func (s *Sketch) Slack() uint64 {
	times := max(math.E, math.Pow(20, 1/float64(s.grid.Depth)))
	return uint64(min(times/float64(s.grid.Width)*float64(s.total), 1<<64-2048))
}

// Merge implements synopsis.Synopsis.
func (s *Sketch) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err != nil {
		return err
	}
	if s.grid.Size != o.grid.Size {
		return &synopsis.MismatchError{What: "size", Ours: s.grid.Size, Theirs: o.grid.Size}
	}
	s.grid.Absorb(o.grid)
	s.total = sum(s.total, o.total)
	return nil
}

// Parameters implements synopsis.Synopsis.
func (s *Sketch) Parameters() []synopsis.Parameter {
	return []synopsis.Parameter{
		{Name: "algo", Value: "count-min"},
		{Name: "width", Value: uint64(s.grid.Width)},
		{Name: "depth", Value: uint64(s.grid.Depth)},
		{Name: "error", Value: math.E / float64(s.grid.Width)},
		{Name: "total", Value: s.total},
	}
}

// Encode implements synopsis.Synopsis.
func (s *Sketch) Encode(e *wire.Encoder) {
	e.String("count-min")
	s.grid.Size.Encode(e)
	e.Uvarint(s.total)
	for _, count := range s.grid.counters {
		e.Uvarint(count)
	}
}

// Decode reads what Sketch.Encode wrote.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	return synopsis.Decoders{"count-min": func(d *wire.Decoder) (synopsis.Synopsis, error) {
		size, total := DecodeSize(d), d.Uvarint()
		if !d.Holds(size.Width * size.Depth) {
			return nil, d.Err()
		}
		s := &Sketch{NewGrid[uint64](size), total}
		for i := range s.grid.counters {
			s.grid.counters[i] = d.Uvarint()
		}
		return s, d.Err()
	}}.Decode(d)
}
