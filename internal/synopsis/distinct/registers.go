package distinct

import (
	"math"
	"math/bits"

	"streamkit/internal/keyhash"
	"streamkit/internal/synopsis"
)

// What other systems' sketches are made of.

// FromRegisters returns a sketch that takes over registers, whose number is a power of two from 16 up.
func FromRegisters(registers []uint8) *HLL {
	for i, rank := range registers {
		registers[i] = min(rank, topRank(len(registers)))
	}
	return &HLL{precision: uint8(bits.TrailingZeros(uint(len(registers)))), registers: registers}
}

// Registers returns a copy of the registers, folded to the given precision if that is coarser.
func (s *HLL) Registers(precision uint8) []uint8 {
	dense := &HLL{precision: precision}
	_ = dense.Merge(s) // it is of the same algorithm
	dense.becomeDense()
	return dense.registers
}

// FromCoupons returns a sketch of the keys that DataSketches knows by their ranks and addresses.
func FromCoupons(precision uint8, coupons []uint32) *HLL {
	s, hashes := &HLL{precision: precision, coupons: true}, make([]uint64, len(coupons))
	for i, coupon := range coupons {
		rank := min(max(coupon>>keyhash.AddressBits, 1), 64-keyhash.AddressBits)
		hashes[i] = 1<<(64-rank) | uint64(coupon)%(1<<keyhash.AddressBits)
	}
	s.addHashes(hashes)
	return s
}

// asCoupons returns hashes with only their ranks and addresses left.
func asCoupons(hashes []uint64) []uint64 {
	coupons := make([]uint64, len(hashes))
	for i, h := range hashes {
		coupons[i] = 1<<(bits.Len64(h|1<<keyhash.AddressBits)-1) | h%(1<<keyhash.AddressBits)
	}
	return coupons
}

// countCoupons allows for keys that share one: two do once in 3 × 2^26.
func countCoupons(n float64) synopsis.Estimate {
	shared := n * n / (6 << keyhash.AddressBits)
	return synopsis.Estimate{Value: n, Low: n, High: n + math.Ceil(shared-0.01), Confidence: confidence}
}
