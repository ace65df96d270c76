package sample

import (
	"encoding/binary"
	"math"
	"math/bits"

	"streamkit/internal/batch"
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

// priority returns that of row i, unless it is above the threshold.
func (s *Reservoir) priority(b *batch.Batch, i int) (priority uint64, ok bool) {
	if s.method == Keyed {
		priority = KeyPriority(b.Hashes[i])
		return priority, priority <= s.threshold
	}
	priority = positionPriority(fingerprint(s.mixedSeed, b.Data[b.Records[i].Start:b.Records[i].End]), b.Positions[i])
	if s.method == Weighted {
		// The bits of floats that are not negative order as they do. -ln(1-u) is above u, so most
		// records fail without a logarithm.
		u, weight := (float64(priority>>12)+0.5)/(1<<52), b.Weight(i)
		if weight == 0 || math.Float64bits(u/weight) > s.threshold {
			return 0, false
		}
		priority = math.Float64bits(max(u, -logarithm(1-u)) / weight)
	}
	return priority, priority <= s.threshold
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
// priorities. It reads 48 bytes spread over the record, since a full hash would double the cost of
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
	for at, step := 0, max(8, (last+4)/5); at < last; at += step {
		seed = bits.RotateLeft64((seed^binary.LittleEndian.Uint64(record[at:]))*stir, 32)
	}
	return (seed ^ binary.LittleEndian.Uint64(record[last:])) * stir
}
