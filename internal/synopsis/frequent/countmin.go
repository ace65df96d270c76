package frequent

import (
	"math"

	"github.com/zeebo/xxh3"

	"streamkit/internal/batch"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/countmin"
	"streamkit/internal/wire"
)

// CountMin counts every key in a Count-Min sketch, and remembers the keys whose estimates are highest.
// An item's count is the sketch's estimate. Its bounds still always hold: the lower is what was seen
// while the key was remembered.
type CountMin struct {
	counters
	capacity int
	size     countmin.Size
	seed     uint64
	grid     *countmin.Grid[float64] // nil until a key is dropped, since the counts are exact till then
}

// NewCountMin returns a summary whose counts are within a share of the total.
func NewCountMin(shareOfTotal float64, seed uint64) *CountMin {
	return &CountMin{capacity: 2 * int(math.Ceil(1/shareOfTotal)), size: countmin.SizeFor(shareOfTotal, 0.99), seed: seed}
}

// Empty implements synopsis.Synopsis.
func (s *CountMin) Empty() synopsis.Synopsis {
	return &CountMin{capacity: s.capacity, size: s.size, seed: s.seed}
}

// gridHash is the same in every run, as that of the table is not.
func (s *CountMin) gridHash(key []byte) uint64 { return xxh3.HashSeed(key, s.seed) }

// Add implements synopsis.Synopsis.
func (s *CountMin) Add(b *batch.Batch) {
	for i, hash := range hashed(b) {
		estimate := math.Inf(1)
		if s.grid != nil {
			estimate = s.grid.Add(s.gridHash(b.Key(i)), b.Weight(i))
		}
		if weight := s.count(b, i, hash); weight > 0 && estimate > s.floor {
			s.insert(b.Key(i), hash, weight, max(0, min(s.floor, estimate-weight)))
			s.purge()
		}
	}
}

func (s *CountMin) purge() {
	if len(s.entries) > s.capacity {
		s.makeGrid()
		s.keepTop(s.capacity/2 + 1)
	}
}

func (s *CountMin) makeGrid() {
	if s.grid == nil {
		s.grid = countmin.NewGrid[float64](s.size)
		s.enter(&s.counters)
	}
}

// enter adds exact counts to the grid.
func (s *CountMin) enter(exact *counters) {
	for i := range exact.entries {
		s.grid.Add(s.gridHash(exact.key(&exact.entries[i])), exact.entries[i].seen)
	}
}

func (s *CountMin) estimate(item Item) Item {
	if s.grid != nil && item.High < 1<<53 {
		item.High = max(item.Count, min(item.High, s.grid.Count(s.gridHash(item.Key))))
		item.Count = item.High
	}
	return item
}

// Lookup implements Summary.
func (s *CountMin) Lookup(key []byte) Item { return s.estimate(s.counters.Lookup(key)) }

// Items implements Summary.
func (s *CountMin) Items() []Item {
	items := s.counters.Items()
	for i, item := range items {
		items[i] = s.estimate(item)
	}
	Sort(items)
	return items
}

// Shrink implements window.Shrinker.
func (s *CountMin) Shrink() {
	if s.grid != nil { // without one, the counts must stay exact
		s.shrink(2 / float64(s.capacity))
	}
}

// Merge implements synopsis.Synopsis.
func (s *CountMin) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	switch {
	case err != nil:
		return err
	case s.size != o.size:
		return &synopsis.MismatchError{What: "size", Ours: s.size, Theirs: o.size}
	case s.seed != o.seed:
		return &synopsis.MismatchError{What: "seed", Ours: s.seed, Theirs: o.seed}
	case o.grid != nil:
		s.makeGrid()
		s.grid.Absorb(o.grid)
	case s.grid != nil:
		s.enter(&o.counters)
	}
	s.capacity = min(s.capacity, o.capacity)
	s.absorb(&o.counters)
	s.purge()
	return nil
}

// Parameters implements synopsis.Synopsis.
func (s *CountMin) Parameters() []synopsis.Parameter {
	return append(parameters("count-min", s.capacity, 2/float64(s.capacity)),
		synopsis.Parameter{Name: "width", Value: uint64(s.size.Width)}, synopsis.Parameter{Name: "depth", Value: uint64(s.size.Depth)})
}

// Encode implements synopsis.Synopsis.
func (s *CountMin) Encode(e *wire.Encoder) {
	s.encode(e, "count-min", s.capacity)
	s.size.Encode(e)
	e.Uint64(s.seed)
	if e.Bool(s.grid != nil); s.grid != nil {
		for _, count := range s.grid.Counters() {
			e.ShortFloat(count)
		}
	}
}

func decodeCountMin(d *wire.Decoder) (synopsis.Synopsis, error) {
	s := new(CountMin)
	s.capacity = s.decode(d)
	if s.size, s.seed = countmin.DecodeSize(d), d.Uint64(); s.size.Width > 2*s.capacity {
		d.Fail("the sketch is too wide for its counters")
	}
	if d.Bool() && d.Holds(s.size.Width*s.size.Depth) {
		s.grid = countmin.NewGrid[float64](s.size)
		for i := range s.grid.Counters() {
			s.grid.Counters()[i] = checkCount(d, d.ShortFloat())
		}
	}
	return s, d.Err()
}
