//go:build !purego

#include "textflag.h"

// SPLAT fills a vector with the low byte of AX.
#define SPLAT(x, y) \
	VMOVD        AX, x; \
	VPBROADCASTB x, y

// GATHER joins the byte masks in Y2 and Y3 into the 64 bits of AX. It uses DX.
#define GATHER \
	VPMOVMSKB Y2, AX; \
	VPMOVMSKB Y3, DX; \
	SHLQ      $32, DX; \
	ORQ       DX, AX

// MATCH sets bit i of AX if byte i at SI+at equals the bytes of Y0.
#define MATCH(at) \
	VPCMPEQB (SI)(at*1), Y0, Y2; \
	VPCMPEQB 32(SI)(at*1), Y0, Y3; \
	GATHER

// MATCH2 is MATCH for the bytes of Y0 or of Y1.
#define MATCH2(at) \
	VMOVDQU  (SI)(at*1), Y4; \
	VMOVDQU  32(SI)(at*1), Y5; \
	VPCMPEQB Y4, Y0, Y2; \
	VPCMPEQB Y5, Y0, Y3; \
	VPCMPEQB Y4, Y1, Y4; \
	VPCMPEQB Y5, Y1, Y5; \
	VPOR     Y4, Y2, Y2; \
	VPOR     Y5, Y3, Y3; \
	GATHER

// EMIT stores the position of the lowest bit of AX, and clears that bit.
#define EMIT(offset) \
	TZCNTQ AX, DX; \
	ADDL   R8, DX; \
	MOVL   DX, offset(R10); \
	BLSRQ  AX, AX

// func positionsAVX2(dst []uint32, data []byte, c byte, base uint32) int
//
// Positions are stored four at a time, wanted or not, since a branch on each would be mispredicted.
TEXT ·positionsAVX2(SB), NOSPLIT, $0-64
	MOVQ    dst_base+0(FP), DI
	MOVQ    data_base+24(FP), SI
	MOVQ    data_len+32(FP), CX
	MOVBLZX c+48(FP), AX
	MOVL    base+52(FP), R8
	SPLAT(X0, Y0)
	XORL    BX, BX

chunk:
	MATCH(BX)
	POPCNTQ AX, R9
	MOVQ    DI, R10
	LEAQ    (DI)(R9*4), DI

four:
	EMIT(0)
	EMIT(4)
	EMIT(8)
	EMIT(12)
	LEAQ 16(R10), R10
	JNZ  four
	ADDL $64, R8
	ADDQ $64, BX
	CMPQ BX, CX
	JB   chunk

	SUBQ dst_base+0(FP), DI
	SHRQ $2, DI
	MOVQ DI, ret+56(FP)
	VZEROUPPER
	RET

DATA offsets<>+0(SB)/8, $0x0706050403020100
DATA offsets<>+8(SB)/8, $0x0f0e0d0c0b0a0908
DATA offsets<>+16(SB)/8, $0x1716151413121110
DATA offsets<>+24(SB)/8, $0x1f1e1d1c1b1a1918
DATA offsets<>+32(SB)/8, $0x2726252423222120
DATA offsets<>+40(SB)/8, $0x2f2e2d2c2b2a2928
DATA offsets<>+48(SB)/8, $0x3736353433323130
DATA offsets<>+56(SB)/8, $0x3f3e3d3c3b3a3938
GLOBL offsets<>(SB), RODATA|NOPTR, $64

// func positionsAVX512(dst []uint32, data []byte, c byte, base uint32) int
//
// The offsets of the matches are packed together, and then widened and stored sixteen at a time.
TEXT ·positionsAVX512(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         data_base+24(FP), SI
	MOVQ         data_len+32(FP), CX
	ADDQ         SI, CX
	MOVBLZX      c+48(FP), AX
	VPBROADCASTB AX, Z0
	MOVL         base+52(FP), AX
	VPBROADCASTD AX, Z1
	MOVL         $64, AX
	VPBROADCASTD AX, Z2
	VMOVDQU64    offsets<>(SB), Z3

chunk:
	VPCMPEQB      (SI), Z0, K1
	VPCOMPRESSB.Z Z3, K1, Z4
	KMOVQ         K1, AX
	POPCNTQ       AX, AX
	MOVQ          DI, R10
	LEAQ          (DI)(AX*4), DI

sixteen:
	VPMOVZXBD X4, Z5
	VPADDD    Z1, Z5, Z5
	VMOVDQU32 Z5, (R10)
	ADDQ      $64, R10
	CMPQ      R10, DI
	JB        more
	VPADDD    Z2, Z1, Z1
	ADDQ      $64, SI
	CMPQ      SI, CX
	JB        chunk

	SUBQ dst_base+0(FP), DI
	SHRQ $2, DI
	MOVQ DI, ret+56(FP)
	VZEROUPPER
	RET

more:
	VALIGND $4, Z4, Z4, Z4
	JMP     sixteen

// func markAVX2(dst []uint64, data []byte, a, b byte)
TEXT ·markAVX2(SB), NOSPLIT, $0-50
	MOVQ    dst_base+0(FP), DI
	MOVQ    data_base+24(FP), SI
	MOVQ    data_len+32(FP), CX
	MOVBLZX a+48(FP), AX
	SPLAT(X0, Y0)
	MOVBLZX b+49(FP), AX
	SPLAT(X1, Y1)
	XORL    BX, BX

chunk:
	MATCH2(BX)
	MOVQ AX, (DI)
	ADDQ $8, DI
	ADDQ $64, BX
	CMPQ BX, CX
	JB   chunk
	VZEROUPPER
	RET

// The field kernels share their registers:
//	SI data    DI next field    R8 next record    CX records left
//	BX offset of the 64 bytes in hand    R9 end of the record    R10 fields left to skip
//	R11 the carry from the previous 64 bytes

// CLIP clears the bits of AX that lie past the end of the record.
#define CLIP \
	MOVQ    R9, DX; \
	SUBQ    BX, DX; \
	MOVL    $64, R12; \
	CMPQ    DX, R12; \
	CMOVQGT R12, DX; \
	BZHIQ   DX, AX, AX

// SELECT stores the position of set bit R10 of R13 as the field's start, and leaves in R12 a mask
// of that position and those above it.
#define SELECT \
	MOVL   $1, R12; \
	SHLXQ  R10, R12, R12; \
	PDEPQ  R13, R12, R12; \
	TZCNTQ R12, DX; \
	ADDL   BX, DX; \
	MOVL   DX, (DI); \
	NEGQ   R12

// FINISH stores the position of the lowest bit of AX, or the record's end if that comes first, as
// the field's end.
#define FINISH \
	TZCNTQ  AX, AX; \
	ADDQ    BX, AX; \
	CMPQ    AX, R9; \
	CMOVQGT R9, AX; \
	MOVL    AX, 4(DI)

// func blankFieldAVX2(fields []batch.Span, data []byte, records []batch.Span, n int)
TEXT ·blankFieldAVX2(SB), NOSPLIT, $0-80
	MOVQ fields_base+0(FP), DI
	MOVQ data_base+24(FP), SI
	MOVQ records_base+48(FP), R8
	MOVQ records_len+56(FP), CX
	MOVL $' ', AX
	SPLAT(X0, Y0)
	MOVL $9, AX
	SPLAT(X1, Y1)
	JMP  more

record:
	MOVL (R8), BX
	MOVL 4(R8), R9
	MOVQ n+72(FP), R10
	XORL R11, R11

chunk:
	MATCH2(BX)
	NOTQ    AX
	CLIP
	LEAQ    (R11)(AX*2), R13
	ANDNQ   AX, R13, R13       // the first byte of each word
	POPCNTQ R13, DX
	CMPQ    R10, DX
	JB      found
	SUBQ    DX, R10
	SHRQ    $63, AX
	MOVQ    AX, R11
	ADDQ    $64, BX
	CMPQ    BX, R9
	JB      chunk
	MOVQ    $-1, (DI)
	JMP     next

found:
	SELECT
	ANDNQ R12, AX, AX
	JNZ   finish

long:
	ADDQ  $64, BX
	CMPQ  BX, R9
	JAE   finish
	MATCH2(BX)
	JZ    long

finish:
	FINISH

next:
	ADDQ $8, DI
	ADDQ $8, R8

more:
	DECQ CX
	JGE  record
	VZEROUPPER
	RET

// func delimitedFieldAVX2(fields []batch.Span, data []byte, records []batch.Span, n int, delimiter byte)
TEXT ·delimitedFieldAVX2(SB), NOSPLIT, $0-81
	MOVQ    fields_base+0(FP), DI
	MOVQ    data_base+24(FP), SI
	MOVQ    records_base+48(FP), R8
	MOVQ    records_len+56(FP), CX
	MOVBLZX delimiter+80(FP), AX
	SPLAT(X0, Y0)
	JMP     more

record:
	MOVL (R8), BX
	MOVL 4(R8), R9
	MOVQ n+72(FP), R10
	MOVL $1, R11

chunk:
	MATCH(BX)
	CLIP
	LEAQ    (R11)(AX*2), R13   // where each field starts
	POPCNTQ R13, DX
	CMPQ    R10, DX
	JB      found
	SUBQ    DX, R10
	SHRQ    $63, AX
	MOVQ    AX, R11
	ADDQ    $64, BX
	CMPQ    BX, R9
	JBE     chunk              // an empty field may start at the very end
	MOVQ    $-1, (DI)
	JMP     next

found:
	SELECT
	ANDQ R12, AX
	JNZ  finish

long:
	ADDQ $64, BX
	CMPQ BX, R9
	JAE  finish
	MATCH(BX)
	JZ   long

finish:
	FINISH

next:
	ADDQ $8, DI
	ADDQ $8, R8

more:
	DECQ CX
	JGE  record
	VZEROUPPER
	RET
