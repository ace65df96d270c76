//go:build !purego

#include "textflag.h"

// func prefetch(table unsafe.Pointer, indexes []uint64, size uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-40
	MOVD table+0(FP), R0
	MOVD indexes_base+8(FP), R1
	MOVD indexes_len+16(FP), R2
	MOVD size+32(FP), R3
	CBZ  R2, done

next:
	MOVD.P 8(R1), R4
	MADD   R3, R0, R4, R4
	PRFM   (R4), PLDL1KEEP
	SUB    $1, R2
	CBNZ   R2, next

done:
	RET
