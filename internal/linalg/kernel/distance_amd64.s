//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// In a scan, DI is the tile, R8 to R11 are its rows, SI runs through the panels, DX is the
// width, CX counts the panels down, and BX counts the columns in eights. Row r of the tile
// has its sums in the vector registers 2r and 2r+1.

#define TILE_ROWS \
	MOVQ Tile_rows+0(DI), R8;   \
	MOVQ Tile_rows+8(DI), R9;   \
	MOVQ Tile_rows+16(DI), R10; \
	MOVQ Tile_rows+24(DI), R11; \
	XORQ BX, BX

#define CLEAR \
	VPXOR X0, X0, X0; VPXOR X1, X1, X1; VPXOR X2, X2, X2; VPXOR X3, X3, X3; \
	VPXOR X4, X4, X4; VPXOR X5, X5, X5; VPXOR X6, X6, X6; VPXOR X7, X7, X7; \
	XORQ  AX, AX

// FROM_PRODUCTS turns the inner products of row r into distances, given the columns' norms.
#define FROM_PRODUCTS(r, a, b, normsA, normsB, bias) \
	VPBROADCASTD (Tile_bias+4*r)(DI), bias; \
	VPADDD       a, a, a;                   \
	VPADDD       b, b, b;                   \
	VPSUBD       a, normsA, a;              \
	VPSUBD       b, normsB, b;              \
	VPADDD       bias, a, a;                \
	VPADDD       bias, b, b

// SCAN takes a panel at a time, in Y8 and Y9.
#define SCAN(STEP, FINISH) \
	TILE_ROWS;              \
panel:                      \
	CLEAR;                  \
word:                       \
	VMOVDQU (SI), Y8;       \
	VMOVDQU 32(SI), Y9;     \
	STEP(R8, Y0, Y1);       \
	STEP(R9, Y2, Y3);       \
	STEP(R10, Y4, Y5);      \
	STEP(R11, Y6, Y7);      \
	ADDQ    $64, SI;        \
	INCQ    AX;             \
	CMPQ    AX, DX;         \
	JLT     word;           \
	VMOVDQU (SI), Y8;       \
	VMOVDQU 32(SI), Y9;     \
	LEAQ    (BX*4), AX;     \
	FINISH(0, Y0, Y1);      \
	FINISH(1, Y2, Y3);      \
	FINISH(2, Y4, Y5);      \
	FINISH(3, Y6, Y7);      \
	ADDQ    $64, SI;        \
	ADDQ    $2, BX;         \
	DECQ    CX;             \
	JNZ     panel;          \
	VZEROUPPER

#define PUT(r, a, b) \
	VMOVDQU      a, (Tile_Distance+4*const_TileColumns*r)(DI)(AX*8);    \
	VMOVDQU      b, (Tile_Distance+4*const_TileColumns*r+32)(DI)(AX*8); \
	VPBROADCASTD (Tile_Limit+4*r)(DI), Y10;                             \
	VPCMPGTD     a, Y10, a;                                             \
	VPCMPGTD     b, Y10, b;                                             \
	VMOVMSKPS    a, R12;                                                \
	VMOVMSKPS    b, R13;                                                \
	MOVB         R12, (Tile_Below+const_TileColumns/8*r)(DI)(BX*1);     \
	MOVB         R13, (Tile_Below+const_TileColumns/8*r+1)(DI)(BX*1)

// VPMADDUBSW takes one factor as unsigned, so the other gets its sign. Y14 holds ones.
#define STEP_BYTES(row, a, b) \
	VPBROADCASTD (row)(AX*4), Y10; \
	VPABSB       Y10, Y11;         \
	VPSIGNB      Y10, Y8, Y12;     \
	VPSIGNB      Y10, Y9, Y13;     \
	VPMADDUBSW   Y12, Y11, Y12;    \
	VPMADDUBSW   Y13, Y11, Y13;    \
	VPMADDWD     Y14, Y12, Y12;    \
	VPMADDWD     Y14, Y13, Y13;    \
	VPADDD       Y12, a, a;        \
	VPADDD       Y13, b, b

#define PUT_BYTES(r, a, b) FROM_PRODUCTS(r, a, b, Y8, Y9, Y10); PUT(r, a, b)

#define STEP_FLOATS(row, a, b) \
	VBROADCASTSS (row)(AX*4), Y10; \
	VSUBPS       Y10, Y8, Y12;     \
	VSUBPS       Y10, Y9, Y13;     \
	VFMADD231PS  Y12, Y12, a;      \
	VFMADD231PS  Y13, Y13, b

// WIDE_SCAN takes two panels at a time, at SI and R12, in Z8 and Z9. An odd one is taken twice.
#define WIDE_SCAN(STEP, FINISH) \
	TILE_ROWS;               \
panel:                       \
	LEAQ      1(DX), R12;    \
	SHLQ      $6, R12;       \
	ADDQ      SI, R12;       \
	CMPQ      CX, $1;        \
	CMOVQEQ   SI, R12;       \
	CLEAR;                   \
word:                        \
	VMOVDQU32 (SI), Z8;      \
	VMOVDQU32 (R12), Z9;     \
	STEP(R8, Z0, Z1);        \
	STEP(R9, Z2, Z3);        \
	STEP(R10, Z4, Z5);       \
	STEP(R11, Z6, Z7);       \
	ADDQ      $64, SI;       \
	ADDQ      $64, R12;      \
	INCQ      AX;            \
	CMPQ      AX, DX;        \
	JLT       word;          \
	VMOVDQU32 (SI), Z8;      \
	VMOVDQU32 (R12), Z9;     \
	LEAQ      (BX*4), AX;    \
	FINISH(0, Z0, Z1);       \
	FINISH(1, Z2, Z3);       \
	FINISH(2, Z4, Z5);       \
	FINISH(3, Z6, Z7);       \
	LEAQ      64(R12), SI;   \
	ADDQ      $4, BX;        \
	SUBQ      $2, CX;        \
	JGT       panel;         \
	VZEROUPPER

#define WIDE_PUT(r, a, b) \
	VMOVDQU32    a, (Tile_Distance+4*const_TileColumns*r)(DI)(AX*8);    \
	VMOVDQU32    b, (Tile_Distance+4*const_TileColumns*r+64)(DI)(AX*8); \
	VPBROADCASTD (Tile_Limit+4*r)(DI), Z10;                             \
	VPCMPGTD     a, Z10, K1;                                            \
	VPCMPGTD     b, Z10, K2;                                            \
	KMOVW        K1, (Tile_Below+const_TileColumns/8*r)(DI)(BX*1);      \
	KMOVW        K2, (Tile_Below+const_TileColumns/8*r+2)(DI)(BX*1)

#define WIDE_STEP_BYTES(row, a, b) \
	VPBROADCASTD (row)(AX*4), Z10; \
	VPDPBUSD     Z10, Z8, a;       \
	VPDPBUSD     Z10, Z9, b

#define WIDE_PUT_BYTES(r, a, b) FROM_PRODUCTS(r, a, b, Z8, Z9, Z10); WIDE_PUT(r, a, b)

#define WIDE_STEP_FLOATS(row, a, b) \
	VBROADCASTSS (row)(AX*4), Z10; \
	VSUBPS       Z10, Z8, Z12;     \
	VSUBPS       Z10, Z9, Z13;     \
	VFMADD231PS  Z12, Z12, a;      \
	VFMADD231PS  Z13, Z13, b

#define SCAN_ARGUMENTS MOVQ t+0(FP), DI; MOVQ panels+8(FP), SI; MOVQ width+16(FP), DX; MOVQ count+24(FP), CX

// In a gather, DI runs through dst and BX through the rows, which CX counts down. SI is x,
// R8 the words and DX the bytes of a row. The first line of every row is asked for at once,
// and the others while the row before is at work. STEP adds a cache line, at AX in x and
// in the row at R9, to the sums in the vector registers 0 and 1, which REDUCE adds up in X0.
#define GATHER(STEP, REDUCE) \
	MOVQ       dst+0(FP), DI;     \
	MOVQ       x+8(FP), SI;       \
	MOVQ       words+16(FP), R8;  \
	MOVQ       stride+24(FP), DX; \
	MOVQ       rows+32(FP), BX;   \
	MOVQ       count+40(FP), CX;  \
	SHLQ       $2, DX;            \
	MOVQ       CX, AX;            \
ask:                              \
	MOVLQSX    -4(BX)(AX*4), R10; \
	IMULQ      DX, R10;           \
	ADDQ       R8, R10;           \
	PREFETCHT0 (R10);             \
	DECQ       AX;                \
	JNZ        ask;               \
row:                              \
	MOVQ       R10, R9;           \
	LEAQ       4(BX), AX;         \
	CMPQ       CX, $1;            \
	CMOVQNE    AX, BX;            \
	MOVLQSX    (BX), R10;         \
	IMULQ      DX, R10;           \
	ADDQ       R8, R10;           \
	VPXOR      X0, X0, X0;        \
	VPXOR      X1, X1, X1;        \
	XORQ       AX, AX;            \
line:                             \
	PREFETCHT0 (R10)(AX*1);       \
	STEP;                         \
	ADDQ       $64, AX;           \
	CMPQ       AX, DX;            \
	JLT        line;              \
	REDUCE;                       \
	VMOVD      X0, (DI);          \
	ADDQ       $4, DI;            \
	DECQ       CX;                \
	JNZ        row;               \
	VZEROUPPER

#define SUM(ADD) \
	ADD          Y1, Y0, Y0;    \
	VEXTRACTI128 $1, Y0, X1;    \
	ADD          X1, X0, X0;    \
	VPSHUFD      $0x4e, X0, X1; \
	ADD          X1, X0, X0;    \
	VPSHUFD      $0xb1, X0, X1; \
	ADD          X1, X0, X0

// GAP leaves the absolute differences of the bytes in a, without sign.
#define GAP(MOVE, at, a, b) \
	MOVE    at(R9)(AX*1), a;    \
	VPMINSB at(SI)(AX*1), a, b; \
	VPMAXSB at(SI)(AX*1), a, a; \
	VPSUBB  b, a, a

// Y14 holds zeros.
#define HALF_BYTES(at) \
	GAP(VMOVDQU, at, Y2, Y3); \
	VPUNPCKLBW Y14, Y2, Y3;   \
	VPUNPCKHBW Y14, Y2, Y2;   \
	VPMADDWD   Y3, Y3, Y3;    \
	VPMADDWD   Y2, Y2, Y2;    \
	VPADDD     Y3, Y0, Y0;    \
	VPADDD     Y2, Y1, Y1

#define LINE_BYTES HALF_BYTES(0); HALF_BYTES(32)

#define HALF_FLOATS(at, sum) \
	VMOVUPS     at(R9)(AX*1), Y2;     \
	VSUBPS      at(SI)(AX*1), Y2, Y2; \
	VFMADD231PS Y2, Y2, sum

#define LINE_FLOATS HALF_FLOATS(0, Y0); HALF_FLOATS(32, Y1)

// The second factor has a sign, so d² is taken as d(d − 128) − d(−128). Z14 holds −128.
#define WIDE_LINE_BYTES \
	GAP(VMOVDQU32, 0, Z2, Z3); \
	VPXORD   Z14, Z2, Z3;      \
	VPDPBUSD Z3, Z2, Z0;       \
	VPDPBUSD Z14, Z2, Z1

#define SUM_INTEGERS SUM(VPADDD)
#define SUM_FLOATS SUM(VADDPS)
#define WIDE_SUM VPSUBD Z1, Z0, Z0; VEXTRACTI64X4 $1, Z0, Y1; SUM(VPADDD)

// func scanBytes(t *Tile, panels *uint32, width, count int)
TEXT ·scanBytes(SB), NOSPLIT, $0-32
	SCAN_ARGUMENTS
	VPCMPEQW Y14, Y14, Y14
	VPSRLW   $15, Y14, Y14
	SCAN(STEP_BYTES, PUT_BYTES)
	RET

// func scanFloats(t *Tile, panels *uint32, width, count int)
TEXT ·scanFloats(SB), NOSPLIT, $0-32
	SCAN_ARGUMENTS
	SCAN(STEP_FLOATS, PUT)
	RET

// func wideScanBytes(t *Tile, panels *uint32, width, count int)
TEXT ·wideScanBytes(SB), NOSPLIT, $0-32
	SCAN_ARGUMENTS
	WIDE_SCAN(WIDE_STEP_BYTES, WIDE_PUT_BYTES)
	RET

// func wideScanFloats(t *Tile, panels *uint32, width, count int)
TEXT ·wideScanFloats(SB), NOSPLIT, $0-32
	SCAN_ARGUMENTS
	WIDE_SCAN(WIDE_STEP_FLOATS, WIDE_PUT)
	RET

// func gatherBytes(dst *int32, x, words *uint32, stride int, rows *int32, count int)
TEXT ·gatherBytes(SB), NOSPLIT, $0-48
	VPXOR X14, X14, X14
	GATHER(LINE_BYTES, SUM_INTEGERS)
	RET

// func gatherFloats(dst *int32, x, words *uint32, stride int, rows *int32, count int)
TEXT ·gatherFloats(SB), NOSPLIT, $0-48
	GATHER(LINE_FLOATS, SUM_FLOATS)
	RET

// func wideGatherBytes(dst *int32, x, words *uint32, stride int, rows *int32, count int)
TEXT ·wideGatherBytes(SB), NOSPLIT, $0-48
	MOVL         $const_signBits, AX
	VPBROADCASTD AX, Z14
	GATHER(WIDE_LINE_BYTES, WIDE_SUM)
	RET

// EIGHT adds the squares of x minus the factor, in Y4, times Y2 and Y3.
#define EIGHT \
	VMULPD      Y4, Y2, Y2;     \
	VMULPD      Y4, Y3, Y3;     \
	VSUBPD      (SI), Y2, Y2;   \
	VSUBPD      32(SI), Y3, Y3; \
	VFMADD231PD Y2, Y2, Y0;     \
	VFMADD231PD Y3, Y3, Y1;     \
	ADDQ        $64, SI;        \
	SUBQ        $8, CX

// func squaredDistance(x *float64, y unsafe.Pointer, n int, factor float64, wide bool) float64
TEXT ·squaredDistance(SB), NOSPLIT, $0-48
	MOVQ         x+0(FP), SI
	MOVQ         y+8(FP), DI
	MOVQ         n+16(FP), CX
	VBROADCASTSD factor+24(FP), Y4
	VPXOR        X0, X0, X0
	VPXOR        X1, X1, X1
	CMPB         wide+32(FP), $0
	JNE          doubles

singles:
	VCVTPS2PD (DI), Y2
	VCVTPS2PD 16(DI), Y3
	ADDQ      $32, DI
	EIGHT
	JNZ       singles
	JMP       sum

doubles:
	VMOVUPD (DI), Y2
	VMOVUPD 32(DI), Y3
	ADDQ    $64, DI
	EIGHT
	JNZ     doubles

sum:
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, ret+40(FP)
	VZEROUPPER
	RET

// func prefetch(p unsafe.Pointer, bytes int)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), SI
	MOVQ bytes+8(FP), CX
	ADDQ SI, CX
	ANDQ $-64, SI

line:
	PREFETCHT0 (SI)
	ADDQ       $64, SI
	CMPQ       SI, CX
	JCS        line
	RET
