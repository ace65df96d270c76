package keyhash

import (
	"encoding/binary"
	"math/bits"

	"github.com/twmb/murmur3"
)

// The hashes of other systems' HyperLogLogs. Each is rearranged as ours is read: the low bits choose
// the register, and the leading zeros give the rank.
const (
	Redis        Algorithm = "redis"
	DataSketches Algorithm = "datasketches"
)

// Algorithms lists the algorithms.
var Algorithms = []Algorithm{Default, Redis, DataSketches}

const (
	// RedisPrecision is log2 of the number of Redis's registers.
	RedisPrecision = 14
	// AddressBits is how many bits of its hash DataSketches keeps to choose a register.
	AddressBits = 26
)

// redis counts the trailing zeros of the bits above the register's.
func redis(key []byte) uint64 {
	h := murmur64A(key, 0xadc83b19)
	return bits.Reverse64(h>>RedisPrecision) | h%(1<<RedisPrecision)
}

// murmur64A is Austin Appleby's MurmurHash2, for 64 bits.
func murmur64A(key []byte, seed uint64) uint64 {
	const multiplier, shift = 0xc6a4a7935bd1e995, 47
	h := seed ^ uint64(len(key))*multiplier
	for ; len(key) >= 8; key = key[8:] {
		word := binary.LittleEndian.Uint64(key) * multiplier
		h = (h ^ (word^word>>shift)*multiplier) * multiplier
	}
	if len(key) > 0 {
		var last [8]byte
		copy(last[:], key)
		h = (h ^ binary.LittleEndian.Uint64(last[:])) * multiplier
	}
	h = (h ^ h>>shift) * multiplier
	return h ^ h>>shift
}

// dataSketches takes the register from one half of MurmurHash3, and the rank from the other.
func dataSketches(key []byte) uint64 {
	address, rank := murmur3.SeedSum128(9001, 9001, key)
	return rank>>AddressBits<<AddressBits | address%(1<<AddressBits)
}
