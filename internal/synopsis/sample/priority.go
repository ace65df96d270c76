package sample

import (
	"encoding/binary"
	"iter"
	"math"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/keyhash"
)

// A Method is how a reservoir gives records their priorities.
type Method string

// The methods.
const (
	Uniform Method = "uniform"
	// Weighted is drawing without replacement, each time in proportion to weight: a priority is
	// exponential, over the weight (Efraimidis and Spirakis, 2006).
	Weighted Method = "weighted"
	// Keyed keeps every record of the keys of lowest priority.
	Keyed Method = "keyed"
)

// candidates yields the rows whose priorities pass the threshold, with those priorities.
func (s *Reservoir) candidates(b *batch.Batch) iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		keyed, weighted := s.method == Keyed, s.method == Weighted
		for i, record := range b.Records {
			var priority uint64
			if keyed {
				priority = KeyPriority(b.Hashes[i])
			} else {
				priority = positionPriority(fingerprint(s.mixedSeed, b.Data[record.Start:record.End]), b.Positions[i])
			}
			if weighted {
				if b.Weight(i) == 0 {
					continue
				}
				priority = s.weigh(priority, b.Weight(i))
			}
			if priority <= s.threshold && !yield(i, priority) {
				return
			}
		}
	}
}

// weigh returns the bits of -ln(1-u)/weight, which order as the floats do. That is above u/weight, so
// most records fail without a logarithm.
func (s *Reservoir) weigh(uniform uint64, weight float64) uint64 {
	u := (float64(int64(uniform>>12)) + 0.5) / (1 << 52)
	if least := math.Float64bits(u / weight); least > s.threshold {
		return least
	}
	return math.Float64bits(max(u, -logarithm(1-u)) / weight)
}

// logarithm is the natural one. Priorities are saved, and math.Log differs by processor.
func logarithm(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exponent = 2*fraction, exponent-1
	}
	z := (fraction - 1) / (fraction + 1)
	series := 0.0
	for n := 21.0; n > 0; n -= 2 {
		series = 1/n + float64(z*z*series)
	}
	return float64(2*z*series) + float64(float64(exponent)*math.Ln2)
}

// fingerprint stirs some of a record into a seed, so that shards that share the seed do not share
// priorities. It reads 40 bytes from the start, middle and end, since a full hash would double the cost of
// sampling. Records that agree in those and in position are chosen together, each with its fair chance.
func fingerprint(seed uint64, record []byte) uint64 {
	const stir = 0xd6e8feb86659fd93 // not Golden, or a change of content could undo one of position
	seed += uint64(len(record))
	if len(record) < 8 {
		for _, c := range record {
			seed = (seed ^ uint64(c)) * stir
		}
		return seed
	}
	last := len(record) - 8
	word := func(at int) uint64 { return binary.LittleEndian.Uint64(record[at:]) }
	a, b := bits.Mul64(word(0)^stir, word(min(8, last))^keyhash.Golden)
	c, d := bits.Mul64(word(min(16, last))^stir, word(max(min(24, last), last/2))^keyhash.Golden)
	return ((seed+(a^b))*stir ^ (c ^ d + word(last))) * stir
}
