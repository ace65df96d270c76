package foreign

import (
	"encoding/binary"
	"math"
	"math/bits"

	"streamkit/internal/keyhash"
	"streamkit/internal/synopsis/distinct"
	"streamkit/internal/wire"
)

// An Apache DataSketches HLL starts with eight bytes: the length of its preamble in 32-bit words, the
// version, the family, log2 of its registers, log2 of its table of coupons, flags, a count or the least
// register, and its mode and register width. Numbers are little-endian.
const (
	dataSketchesVersion = 1
	dataSketchesFamily  = 7

	flagEmpty      = 4
	flagCompact    = 8  // tables have no free slots
	flagOutOfOrder = 16 // the running estimate is void, and the registers must be used

	modeList, modeSet, modeRegisters = 0, 1, 2
	fourBits, sixBits, eightBits     = 0, 1, 2

	dataSketchesMaxPrecision = 21
)

var preambleInts = [...]byte{modeList: 2, modeSet: 3, modeRegisters: 10}

func readUint32(d *wire.Decoder) uint32 {
	if word := d.Raw(4); word != nil {
		return binary.LittleEndian.Uint32(word)
	}
	return 0
}

func readDataSketches(d *wire.Decoder) *distinct.HLL {
	head := d.Raw(8)
	if head == nil {
		return nil
	}
	precision, tableBits, flags, countOrLeast, mode, width := head[3], head[4], head[5], head[6], head[7]&3, head[7]>>2&3
	if precision < 4 || precision > dataSketchesMaxPrecision || mode > modeRegisters || width > eightBits || head[0] != preambleInts[mode] {
		d.Fail("its preamble is impossible")
		return nil
	}
	// A coupon is a rank in its top six bits, above an address. 0 is a free slot.
	readCoupons := func(count uint32) (coupons []uint32) {
		slots := uint64(count)
		if flags&flagCompact == 0 && (flags&flagEmpty == 0 || d.Len() > 0) {
			slots = 1 << min(tableBits, 32)
		}
		for table := d.Raw(4 * slots); len(table) > 0; table = table[4:] {
			if coupon := binary.LittleEndian.Uint32(table); coupon != 0 {
				coupons = append(coupons, coupon)
			}
		}
		if len(coupons) != int(count) {
			d.Fail("it has %d coupons, not %d", len(coupons), count)
		}
		return coupons
	}
	switch mode {
	case modeList:
		return distinct.FromCoupons(precision, readCoupons(uint32(countOrLeast)))
	case modeSet:
		return distinct.FromCoupons(precision, readCoupons(readUint32(d)))
	}

	d.Raw(3*8 + 4) // the running estimate, and sums that follow from the registers
	exceptions, k := readUint32(d), uint64(1)<<precision
	packed := d.Raw([...]uint64{fourBits: k / 2, sixBits: k*3/4 + 1, eightBits: k}[width])
	if packed == nil {
		return nil
	}
	registers := make([]uint8, k)
	switch width {
	case eightBits:
		copy(registers, packed)
	case sixBits:
		unpackSixBits(registers, packed)
	case fourBits: // above the least register; those that do not fit are listed afterwards
		for i := range registers {
			registers[i] = packed[i/2]>>(i%2*4)&15 + countOrLeast
		}
		if exceptions == 0 {
			d.Raw(uint64(d.Len())) // a table that is all free
			break
		}
		for _, coupon := range readCoupons(exceptions) {
			registers[uint64(coupon)%k] = uint8(coupon >> keyhash.AddressBits)
		}
	}
	return distinct.FromRegisters(registers)
}

// writeDataSketches writes HLL_8. A reader takes its estimate from the two sums of 2^-register, and
// from the number of empty registers.
func writeDataSketches(s *distinct.HLL) []byte {
	registers := s.Registers(dataSketchesMaxPrecision)
	var sums [2]float64 // apart, so that neither loses bits
	var empty uint64
	for _, rank := range registers {
		sums[rank/32] += math.Ldexp(1, -int(rank))
		if rank == 0 {
			empty++
		}
	}
	precision := byte(bits.TrailingZeros(uint(len(registers))))
	if empty == uint64(len(registers)) {
		return []byte{preambleInts[modeList], dataSketchesVersion, dataSketchesFamily, precision, 3, flagCompact | flagEmpty, 0, eightBits<<2 | modeList}
	}
	var e wire.Encoder
	e.Raw([]byte{preambleInts[modeRegisters], dataSketchesVersion, dataSketchesFamily, precision, 0, flagCompact | flagOutOfOrder, 0, eightBits<<2 | modeRegisters})
	e.Float64(0)
	e.Float64(sums[0])
	e.Float64(sums[1])
	e.Uint64(empty) // and in its upper half, no exceptions
	e.Raw(registers)
	return e.Join()
}
