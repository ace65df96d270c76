package bloom

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"streamkit/internal/hint"
	"streamkit/internal/units"
)

const (
	// DefaultRate is the false-positive rate when none is asked for.
	DefaultRate = 0.01
	// LeastRate is far above the chance that two keys share a hash.
	LeastRate = 1e-18
	// MaxHashes is more than LeastRate needs.
	MaxHashes = 64
	// Tolerance is how far a real filter's rate may lie above the one planned.
	Tolerance = 1.1

	blockBytes = 64
	blockBits  = 8 * blockBytes
	maxBlocks  = 1 << 54
	maxLanes   = 8
)

// An Algorithm is a kind of filter, by the name that --algo takes.
type Algorithm string

// The algorithms.
const (
	Blocked  Algorithm = "blocked"
	Classic  Algorithm = "classic"
	Counting Algorithm = "counting"
	Scalable Algorithm = "scalable"
)

// Algorithms lists the algorithms, the default first.
var Algorithms = []Algorithm{Blocked, Classic, Counting, Scalable}

// A Request holds what the user has fixed about a filter. The rest is 0.
type Request struct {
	Algorithm Algorithm
	Capacity  uint64
	Rate      float64
	Bytes     uint64
	Hashes    int
}

// NeedsCapacity reports whether the keys must be counted before there can be a plan.
func (r Request) NeedsCapacity() bool {
	return r.Capacity == 0 && (r.Bytes == 0 || r.Rate == 0 && r.Hashes == 0)
}

// A Shape is all that decides where a key's bits go.
type Shape struct {
	Algorithm Algorithm
	Blocks    uint64 // of 64 bytes
	Hashes    int    // bits for each key
	Lanes     int    // blocks for each key, which share its bits equally; 1 if the filter is not blocked
}

// Bytes is the size of the filter's table.
func (s Shape) Bytes() uint64 { return s.Blocks * blockBytes }

// isFlat reports whether a key's cells lie anywhere in the table.
func (a Algorithm) isFlat() bool { return a == Classic || a == Counting }

// cells is the number of bits, or of counters.
func (s Shape) cells() uint64 {
	if s.Algorithm == Counting {
		return s.Bytes() * 2
	}
	return s.Bytes() * 8
}

// A Plan is a shape, with the number of keys that it is meant for and its rate when it has them.
type Plan struct {
	Shape
	Capacity uint64
	Rate     float64
}

// ExpectedRate is the rate at capacity, which may be below the one asked for. That of a scalable
// filter is what it keeps at any size.
func (p Plan) ExpectedRate() float64 {
	if p.Algorithm == Scalable {
		return p.Rate
	}
	expected, _ := p.rates(p.Capacity)
	return expected
}

// rates returns the expected rate with so many keys, and one that a real filter will hardly exceed.
// The two part when there are few blocks, since then a single crowded block matters.
func (s Shape) rates(keys uint64) (expected, unlucky float64) {
	if s.Algorithm.isFlat() {
		cells := float64(s.cells())
		fill := filled(float64(keys) * float64(s.Hashes) / cells)
		deviation := math.Sqrt(float64(fill*(1-fill)) / cells / 2) // at the usual fill of a half, a little too much
		return power(fill, s.Hashes), power(min(1, fill+float64(4*deviation)), s.Hashes)
	}
	blocks := float64(s.Blocks)
	mean, meanSquare := blockMoments(float64(keys)*float64(s.Lanes)/blocks, s.Hashes/s.Lanes)
	deviation := math.Sqrt(max(0, meanSquare-float64(mean*mean)) / blocks)
	return power(mean, s.Lanes), power(min(1, mean+float64(5*deviation)), s.Lanes)
}

// meets leaves some of Tolerance to the chance in whoever measures the rate.
func (s Shape) meets(keys uint64, rate float64) bool {
	expected, unlucky := s.rates(keys)
	return expected <= rate && unlucky <= 1.06*rate
}

// Holds returns how many keys the shape takes before its rate passes the one given.
func (s Shape) Holds(rate float64) uint64 {
	return least(s.cells(), func(n uint64) bool { return !s.meets(n, rate) }) - 1
}

// Plan completes a request that does not need its capacity.
func (r Request) Plan() (Plan, error) {
	if r.Bytes > 0 && r.Bytes < blockBytes {
		return Plan{}, fmt.Errorf("a filter takes at least %d bytes of memory", blockBytes)
	}
	blocks, rate := min(r.Bytes/blockBytes, maxBlocks), cmp.Or(r.Rate, DefaultRate)
	if r.Algorithm == Scalable {
		return planScalable(r.Capacity, rate)
	}
	plan := Plan{Capacity: r.Capacity, Rate: rate}
	switch {
	case blocks == 0:
		plan.Shape = r.best(rate, 1.04, func(s *Shape) float64 {
			s.Blocks = least(maxBlocks, func(n uint64) bool { return Shape{s.Algorithm, n, s.Hashes, s.Lanes}.meets(r.Capacity, rate) })
			return float64(s.Blocks)
		})
		if plan.Blocks > maxBlocks {
			return Plan{}, errors.New("no amount of memory holds such a filter")
		}
	case r.Capacity == 0:
		if r.Rate == 0 { // the hashes then say how full the filter is meant to be
			rate = max(LeastRate, power(0.5, r.Hashes))
			plan.Rate = rate
		}
		plan.Shape = r.best(rate, 1.04, func(s *Shape) float64 { s.Blocks = blocks; return 1 / float64(s.Holds(rate)) })
		if plan.Capacity = plan.Holds(rate); plan.Capacity == 0 {
			return Plan{}, fmt.Errorf("%s of memory holds no key at a rate of %s", units.FormatSize(float64(r.Bytes)), units.FormatShare(rate))
		}
	default:
		cellsPerKey := float64(Shape{Algorithm: r.Algorithm, Blocks: blocks}.cells()) / float64(r.Capacity)
		optimum := max(LeastRate, power(0.6185, int(min(cellsPerKey, 100))))
		plan.Shape = r.best(optimum, 1.5, func(s *Shape) float64 {
			s.Blocks = blocks
			expected, _ := s.rates(r.Capacity)
			return max(expected, LeastRate)
		})
		plan.Rate = plan.ExpectedRate()
		if r.Rate > 0 && plan.Rate > r.Rate {
			return Plan{}, hint.Add(fmt.Errorf("%s in %s of memory have a rate of %s, not %s", units.Plural(r.Capacity, "key"),
				units.FormatSize(float64(r.Bytes)), units.FormatShare(plan.Rate), units.FormatShare(r.Rate)),
				"leave out one of --capacity, --fp-rate and --memory")
		}
		plan.Rate = max(plan.Rate, r.Rate, LeastRate)
	}
	return plan, nil
}

// best returns the shape of least cost among those that suit a rate; cost fills in the blocks. Each
// lane is a cache miss, so another must cut the cost by the factor gain.
func (r Request) best(rate, gain float64, cost func(*Shape) float64) Shape {
	_, exponent := math.Frexp(rate)
	optimum := 1 - exponent // the classic filter's hashes, rounded up
	var best Shape
	var bestCost float64
	for lanes := 1; lanes <= maxLanes; lanes++ {
		// One block serves down to 0.1% within 8% of the classic size.
		if lanes > 1 && (r.Algorithm.isFlat() || rate >= 0.001 && r.Hashes <= 16) {
			break
		}
		fewest, most := max(1, optimum*2/3/lanes), min(optimum/lanes+1, MaxHashes/lanes)
		if r.Hashes > 0 {
			fewest, most = (r.Hashes+lanes-1)/lanes, r.Hashes/lanes
		}
		for probes := fewest; probes <= most; probes++ {
			shape := Shape{Algorithm: cmp.Or(r.Algorithm, Blocked), Hashes: probes * lanes, Lanes: lanes}
			c := cost(&shape)
			if best.Lanes == 0 || c < bestCost && (lanes == best.Lanes || c*gain < bestCost) {
				best, bestCost = shape, c
			}
		}
	}
	return best
}
