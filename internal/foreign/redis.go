package foreign

import (
	"slices"

	"streamkit/internal/keyhash"
	"streamkit/internal/synopsis/distinct"
	"streamkit/internal/wire"
)

// A Redis HyperLogLog is a string of a 16-byte header and its registers. The header is the magic, the
// encoding, three unused bytes, and the last count, whose top bit marks it as stale.
const (
	redisMagic     = "HYLL"
	redisRegisters = 1 << keyhash.RedisPrecision

	redisDense  = 0 // six bits a register
	redisSparse = 1 // runs
)

func readRedis(d *wire.Decoder) *distinct.HLL {
	d.Raw(uint64(len(redisMagic)))
	encoding := d.Byte()
	d.Raw(3 + 8)
	registers := make([]uint8, redisRegisters)
	switch encoding {
	case redisDense:
		unpackSixBits(registers, d.Raw(redisRegisters*6/8))
	case redisSparse:
		readRuns(d, registers)
	default:
		d.Fail("the encoding is %d", encoding)
	}
	if d.Len() == 1 && d.Byte() != '\n' { // redis-cli adds one
		d.Fail("a byte is left over")
	}
	return distinct.FromRegisters(registers)
}

// readRuns reads 00xxxxxx and 01xxxxxx xxxxxxxx, which are x+1 zeros, and 1vvvvvxx, which is x+1
// registers of v+1.
func readRuns(d *wire.Decoder, registers []uint8) {
	for len(registers) > 0 && d.Err() == nil {
		code := d.Byte()
		run, value := int(code&0x3f)+1, uint8(0)
		if code&0x80 != 0 {
			run, value = int(code&3)+1, code>>2&0x1f+1
		} else if code&0x40 != 0 {
			run = int(code&0x3f)<<8 + int(d.Byte()) + 1
		}
		if run > len(registers) {
			d.Fail("the runs are too long")
			return
		}
		for i := range run {
			registers[i] = value
		}
		registers = registers[run:]
	}
}

func writeRedis(s *distinct.HLL) []byte {
	data := append([]byte(redisMagic), redisDense, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x80)
	for four := range slices.Chunk(s.Registers(keyhash.RedisPrecision), 4) {
		word := uint32(four[0]) | uint32(four[1])<<6 | uint32(four[2])<<12 | uint32(four[3])<<18
		data = append(data, byte(word), byte(word>>8), byte(word>>16))
	}
	return data
}
