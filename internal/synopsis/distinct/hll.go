// Package distinct counts distinct keys.
package distinct

import (
	"math"
	"math/bits"

	"streamkit/internal/batch"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/keyset"
	"streamkit/internal/wire"
)

const (
	// ExactLimit is the most keys that a sketch counts exactly. Two of so many share a 64-bit hash
	// once in 5e11 runs.
	ExactLimit = 8192

	minPrecision = 4
	maxPrecision = 26

	// z makes bounds that hold 97% of the time in theory, so that they keep the promise of 95% in
	// any fair test of it.
	z          = 2.2
	confidence = 0.95
)

// A Counter estimates the number of distinct keys.
type Counter interface {
	synopsis.Synopsis
	Estimate() synopsis.Estimate
}

// An HLL keeps the hashes themselves while they are few, and then HyperLogLog registers. Its
// state depends on the set of keys alone, not on their order or on how they were merged.
//
// A hash's low bits choose a register. Its rank is the number of its leading zeros, plus one.
type HLL struct {
	precision uint8
	exact     hashSet
	coupons   bool    // exact holds only the part of each hash that DataSketches keeps
	registers []uint8 // the highest rank that each has seen; nil while exact
}

// standardError is 0.41% at p = 16. It is asymptotic; TestCoverage checks small counts.
func standardError(p uint8) float64 { return 1.04 / math.Sqrt(float64(uint64(1)<<p)) }

// LeastError is the smallest standard error that an HLL offers.
const LeastError = 0.0002

// NewHLL returns the smallest sketch whose standard error is at most the one given.
func NewHLL(relativeError float64) *HLL {
	return &HLL{precision: precisionFor(relativeError, standardError)}
}

// NewHLLOfPrecision returns a sketch of 2^precision registers.
func NewHLLOfPrecision(precision uint8) *HLL { return &HLL{precision: precision} }

func precisionFor(relativeError float64, errorAt func(uint8) float64) uint8 {
	p := uint8(8) // below this, the error is far from normal and the bounds fail
	for p < maxPrecision && errorAt(p) > relativeError {
		p++
	}
	return p
}

// Needs implements synopsis.Synopsis.
func (s *HLL) Needs() batch.Columns { return batch.Hashes }

// Empty implements synopsis.Synopsis.
func (s *HLL) Empty() synopsis.Synopsis { return &HLL{precision: s.precision} }

// Add implements synopsis.Synopsis.
func (s *HLL) Add(b *batch.Batch) { s.addHashes(b.Hashes) }

func (s *HLL) addHashes(hashes []uint64) {
	if s.registers == nil {
		if s.coupons {
			hashes = asCoupons(hashes)
		}
		if hashes = s.exact.addUpTo(hashes, ExactLimit+1); s.exact.len() <= ExactLimit {
			return
		}
		s.becomeDense()
	}
	registers := s.registers
	index := uint64(len(registers) - 1)
	for _, h := range hashes {
		// Setting the index bits caps the rank at 65-p. Few hashes raise a register, and a shift
		// tells which more cheaply than a count of zeros.
		if register := &registers[h&index]; h|index <= math.MaxUint64>>(*register&63) {
			*register = uint8(bits.LeadingZeros64(h|index)) + 1
		}
	}
}

func (s *HLL) becomeDense() {
	if s.registers == nil {
		s.registers = memory.Table[uint8](1 << s.precision)
		s.addHashes(s.exact.list())
		s.exact = hashSet{}
	}
}

// Merge implements synopsis.Synopsis. The result has the coarser of the two precisions.
func (s *HLL) Merge(other synopsis.Synopsis) error {
	o, err := synopsis.Like(s, other)
	if err != nil {
		return err
	}
	if o.precision < s.precision {
		fine := s.registers
		if s.precision = o.precision; fine != nil {
			s.registers = memory.Table[uint8](1 << s.precision)
			fold(s.registers, fine)
		}
	}
	if o.coupons && !s.coupons && s.registers == nil {
		ours := s.exact.list()
		s.exact, s.coupons = hashSet{}, true
		s.addHashes(ours)
	}
	if o.registers == nil {
		s.addHashes(o.exact.list())
	} else {
		s.becomeDense()
		fold(s.registers, o.registers)
	}
	return nil
}

// fold raises coarse to what it would be had it seen the hashes of fine.
func fold(coarse, fine []uint8) {
	if len(coarse) == len(fine) {
		for i, rank := range fine {
			coarse[i] = max(coarse[i], rank)
		}
		return
	}
	index := uint64(len(coarse) - 1)
	capped := topRank(len(fine))
	for i, rank := range fine {
		if rank == capped { // the zeros run on into the bits that no longer choose the register
			rank = uint8(bits.LeadingZeros64(uint64(i)|index)) + 1
		}
		coarse[uint64(i)&index] = max(coarse[uint64(i)&index], rank)
	}
}

func topRank(registers int) uint8 { return uint8(65 - bits.TrailingZeros(uint(registers))) }

// Estimate implements Counter.
func (s *HLL) Estimate() synopsis.Estimate {
	if s.registers == nil && s.coupons {
		return countCoupons(float64(s.exact.len()))
	}
	if s.registers == nil {
		return synopsis.Exactly(float64(s.exact.len()))
	}
	return withBounds(estimateRegisters(s.registers), s.relativeError())
}

func (s *HLL) relativeError() float64 { return standardError(s.precision) }

// withBounds rounds an estimate whose error is relative to the truth.
func withBounds(value, relativeError float64) synopsis.Estimate {
	spread := float64(z * relativeError)
	return synopsis.Estimate{
		Value: math.Round(value), Low: math.Floor(value / (1 + spread)), High: math.Ceil(value / (1 - spread)),
		Confidence: confidence,
	}
}

// Parameters implements synopsis.Synopsis.
func (s *HLL) Parameters() []synopsis.Parameter { return parameters("hll", s.precision, standardError) }

func parameters(algorithm string, precision uint8, errorAt func(uint8) float64) []synopsis.Parameter {
	return []synopsis.Parameter{{Name: "algo", Value: algorithm}, {Name: "precision", Value: uint64(precision)}, {Name: "error", Value: errorAt(precision)}}
}

// Encode implements synopsis.Synopsis.
func (s *HLL) Encode(e *wire.Encoder) {
	e.String("hll")
	e.Byte(s.precision)
	if s.registers == nil {
		e.Byte(map[bool]byte{false: formExact, true: formCoupons}[s.coupons])
		s.exact.encode(e)
	} else {
		e.Byte(formDense)
		e.Raw(s.registers)
	}
}

// The forms in which a sketch is saved.
const (
	formExact = iota
	formDense
	formCoupons
)

func decodePrecision(d *wire.Decoder) uint8 {
	p := d.Byte()
	if p < minPrecision || p > maxPrecision {
		d.Fail("the precision is %d", p)
		return minPrecision
	}
	return p
}

func decodeHLL(d *wire.Decoder) (synopsis.Synopsis, error) {
	s := &HLL{precision: decodePrecision(d)}
	switch form := d.Byte(); form {
	case formExact, formCoupons:
		s.exact, s.coupons = decodeHashSet(d, ExactLimit), form == formCoupons
	case formDense:
		s.registers = d.Raw(1 << s.precision)
		top := topRank(len(s.registers))
		for _, rank := range s.registers {
			if rank > top {
				return nil, d.Fail("a register holds %d", rank)
			}
		}
	default:
		return nil, d.Fail("the form is %d", form)
	}
	return s, d.Err()
}

// Decode reads what a Counter's Encode wrote.
func Decode(d *wire.Decoder) (synopsis.Synopsis, error) {
	return synopsis.Decoders{"hll": decodeHLL, "fm": decodeFM, "exact": keyset.Decode}.Decode(d)
}
