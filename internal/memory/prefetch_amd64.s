//go:build !purego

#include "textflag.h"

// func prefetch(table unsafe.Pointer, indexes []uint64, size uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-40
	MOVQ table+0(FP), DI
	MOVQ indexes_base+8(FP), SI
	MOVQ indexes_len+16(FP), CX
	MOVQ size+32(FP), DX
	JMP  more

next:
	MOVQ       (SI), AX
	IMULQ      DX, AX
	PREFETCHT0 (DI)(AX*1)
	ADDQ       $8, SI

more:
	DECQ CX
	JGE  next
	RET
