//go:build !purego

#include "textflag.h"

// WEIGH leaves in each byte of v its own bit of a mask if it equals V0 or V1, and else 0.
#define WEIGH(v) \
	VCMEQ V0.B16, v, V3.B16; \
	VCMEQ V1.B16, v, v; \
	VORR  V3.B16, v, v; \
	VAND  V2.B16, v, v

// func markNEON(dst []uint64, data []byte, a, b byte)
//
// NEON cannot gather one bit from each byte, so the bytes are weighed and then added in pairs.
TEXT ·markNEON(SB), NOSPLIT, $0-50
	MOVD  dst_base+0(FP), R0
	MOVD  data_base+24(FP), R1
	MOVD  data_len+32(FP), R2
	MOVBU a+48(FP), R3
	VDUP  R3, V0.B16
	MOVBU b+49(FP), R3
	VDUP  R3, V1.B16
	MOVD  $0x8040201008040201, R3
	VDUP  R3, V2.D2

chunk:
	VLD1.P 64(R1), [V4.B16, V5.B16, V6.B16, V7.B16]
	WEIGH(V4.B16)
	WEIGH(V5.B16)
	WEIGH(V6.B16)
	WEIGH(V7.B16)
	VADDP  V5.B16, V4.B16, V4.B16
	VADDP  V7.B16, V6.B16, V6.B16
	VADDP  V6.B16, V4.B16, V4.B16
	VADDP  V4.B16, V4.B16, V4.B16
	VMOV   V4.D[0], R3
	MOVD.P R3, 8(R0)
	SUBS   $64, R2
	BNE    chunk
	RET
