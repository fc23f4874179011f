//go:build !noasm

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// Lane j of a panel has the bit 1 << j.
DATA laneBits<>+0(SB)/8, $0x0000000200000001
DATA laneBits<>+8(SB)/8, $0x0000000800000004
GLOBL laneBits<>(SB), RODATA|NOPTR, $16

#define ZERO(a, b, c, d) VMOVI $0, a.B16; VMOVI $0, b.B16; VMOVI $0, c.B16; VMOVI $0, d.B16

// In a scan, R0 is the tile, R4 to R7 run through its rows and R1 through the panels, which
// R3 counts down. R9 and R10 are the panel's place in Distance and Below. Row r of the tile
// has its sums in the registers 4r to 4r+3, and the panel's words are in V16 to V19.
#define SCAN(STEP, FINISH) \
	MOVD   t+0(FP), R0;                               \
	MOVD   panels+8(FP), R1;                          \
	MOVD   count+24(FP), R3;                          \
	ADD    $Tile_Distance, R0, R9;                    \
	ADD    $Tile_Below, R0, R10;                      \
	MOVD   $laneBits<>(SB), R8;                       \
	VLD1   (R8), [V28.S4];                            \
	VSHL   $4, V28.S4, V29.S4;                        \
	VSHL   $8, V28.S4, V30.S4;                        \
	VSHL   $12, V28.S4, V31.S4;                       \
panel:                                                \
	MOVD   width+16(FP), R2;                          \
	MOVD   (Tile_rows+0)(R0), R4;                     \
	MOVD   (Tile_rows+8)(R0), R5;                     \
	MOVD   (Tile_rows+16)(R0), R6;                    \
	MOVD   (Tile_rows+24)(R0), R7;                    \
	ZERO(V0, V1, V2, V3);                             \
	ZERO(V4, V5, V6, V7);                             \
	ZERO(V8, V9, V10, V11);                           \
	ZERO(V12, V13, V14, V15);                         \
word:                                                 \
	VLD1.P 64(R1), [V16.S4, V17.S4, V18.S4, V19.S4];  \
	STEP(R4, 0, V0, V1, V2, V3);                      \
	STEP(R5, 4, V4, V5, V6, V7);                      \
	STEP(R6, 8, V8, V9, V10, V11);                    \
	STEP(R7, 12, V12, V13, V14, V15);                 \
	SUBS   $1, R2;                                    \
	BNE    word;                                      \
	VLD1.P 64(R1), [V16.S4, V17.S4, V18.S4, V19.S4];  \
	FINISH(0, V0, V1, V2, V3);                        \
	FINISH(1, V4, V5, V6, V7);                        \
	FINISH(2, V8, V9, V10, V11);                      \
	FINISH(3, V12, V13, V14, V15);                    \
	ADD    $64, R9;                                   \
	ADD    $2, R10;                                   \
	SUBS   $1, R3;                                    \
	BNE    panel

#define STEP_BYTES(row, sums, a, b, c, d) \
	VLD1R.P 4(row), [V20.S4]; \
	SDOT_B16(20, 16, sums);   \
	SDOT_B16(20, 17, sums+1); \
	SDOT_B16(20, 18, sums+2); \
	SDOT_B16(20, 19, sums+3)

#define STEP_FLOATS(row, sums, a, b, c, d) \
	VLD1R.P 4(row), [V20.S4];     \
	FSUB_S4(20, 16, 21);          \
	FSUB_S4(20, 17, 22);          \
	FSUB_S4(20, 18, 23);          \
	FSUB_S4(20, 19, 24);          \
	VFMLA   V21.S4, V21.S4, a.S4; \
	VFMLA   V22.S4, V22.S4, b.S4; \
	VFMLA   V23.S4, V23.S4, c.S4; \
	VFMLA   V24.S4, V24.S4, d.S4

#define PUT(r, a, b, c, d) \
	ADD   $(4*const_TileColumns*r), R9, R8; \
	VST1  [a.S4, b.S4, c.S4, d.S4], (R8);   \
	MOVW  (Tile_Limit+4*r)(R0), R8;         \
	VDUP  R8, V20.S4;                       \
	CMGT_S4(4*r, 20, 21);                   \
	CMGT_S4(4*r+1, 20, 22);                 \
	CMGT_S4(4*r+2, 20, 23);                 \
	CMGT_S4(4*r+3, 20, 24);                 \
	VAND  V28.B16, V21.B16, V21.B16;        \
	VBIT  V29.B16, V22.B16, V21.B16;        \
	VBIT  V30.B16, V23.B16, V21.B16;        \
	VBIT  V31.B16, V24.B16, V21.B16;        \
	VADDV V21.S4, V21;                      \
	VMOV  V21.S[0], R8;                     \
	MOVH  R8, (const_TileColumns/8*r)(R10)

// FROM_PRODUCTS turns inner products into distances, given the row's norm in V20.
#define FROM_PRODUCTS(a, norms) \
	VADD a.S4, a.S4, a.S4;     \
	VSUB a.S4, norms.S4, a.S4; \
	VADD V20.S4, a.S4, a.S4

#define PUT_BYTES(r, a, b, c, d) \
	MOVW (Tile_bias+4*r)(R0), R8; \
	VDUP R8, V20.S4;              \
	FROM_PRODUCTS(a, V16);        \
	FROM_PRODUCTS(b, V17);        \
	FROM_PRODUCTS(c, V18);        \
	FROM_PRODUCTS(d, V19);        \
	PUT(r, a, b, c, d)

// In a gather, R0 runs through dst and R4 through the rows, which R5 counts down. R2 is the
// words and R3 the bytes of a row. The first line of every row is asked for at once. STEP
// adds a cache line of x, in V16 to V19, and of the row, in V20 to V23, to the sums in V0
// to V3, which REDUCE adds up in the first lane of V0.
#define GATHER(STEP, REDUCE) \
	MOVD    dst+0(FP), R0;                            \
	MOVD    words+16(FP), R2;                         \
	MOVD    stride+24(FP), R3;                        \
	MOVD    rows+32(FP), R4;                          \
	MOVD    count+40(FP), R5;                         \
	LSL     $2, R3;                                   \
	MOVD    R4, R6;                                   \
	MOVD    R5, R7;                                   \
ask:                                                  \
	MOVW.P  4(R6), R8;                                \
	MADD    R3, R2, R8, R8;                           \
	PRFM    (R8), PLDL1KEEP;                          \
	SUBS    $1, R7;                                   \
	BNE     ask;                                      \
row:                                                  \
	MOVW.P  4(R4), R8;                                \
	MADD    R3, R2, R8, R8;                           \
	MOVD    x+8(FP), R1;                              \
	MOVD    R3, R7;                                   \
	ZERO(V0, V1, V2, V3);                             \
line:                                                 \
	VLD1.P  64(R1), [V16.S4, V17.S4, V18.S4, V19.S4]; \
	VLD1.P  64(R8), [V20.S4, V21.S4, V22.S4, V23.S4]; \
	STEP(0, V0, V20);                                 \
	STEP(1, V1, V21);                                 \
	STEP(2, V2, V22);                                 \
	STEP(3, V3, V23);                                 \
	SUBS    $64, R7;                                  \
	BNE     line;                                     \
	REDUCE;                                           \
	FMOVS.P F0, 4(R0);                                \
	SUBS    $1, R5;                                   \
	BNE     row

#define QUARTER_BYTES(i, sum, y) SABD_B16(16+i, 20+i, 20+i); UDOT_B16(20+i, 20+i, i)
#define QUARTER_FLOATS(i, sum, y) FSUB_S4(16+i, 20+i, 20+i); VFMLA y.S4, y.S4, sum.S4

#define SUM_INTEGERS \
	VADD  V1.S4, V0.S4, V0.S4; \
	VADD  V3.S4, V2.S4, V2.S4; \
	VADD  V2.S4, V0.S4, V0.S4; \
	VADDV V0.S4, V0

#define SUM_FLOATS FADD_S4(1, 0, 0); FADD_S4(3, 2, 2); FADD_S4(2, 0, 0); FADDP_S4(0, 0, 0); FADDP_S4(0, 0, 0)

// func scanBytes(t *Tile, panels *uint32, width, count int)
TEXT ·scanBytes(SB), NOSPLIT, $0-32
	SCAN(STEP_BYTES, PUT_BYTES)
	RET

// func scanFloats(t *Tile, panels *uint32, width, count int)
TEXT ·scanFloats(SB), NOSPLIT, $0-32
	SCAN(STEP_FLOATS, PUT)
	RET

// func gatherBytes(dst *int32, x, words *uint32, stride int, rows *int32, count int)
TEXT ·gatherBytes(SB), NOSPLIT, $0-48
	GATHER(QUARTER_BYTES, SUM_INTEGERS)
	RET

// func gatherFloats(dst *int32, x, words *uint32, stride int, rows *int32, count int)
TEXT ·gatherFloats(SB), NOSPLIT, $0-48
	GATHER(QUARTER_FLOATS, SUM_FLOATS)
	RET

// PAIR adds the squares of two elements of x minus the factor, in V4, times two of y.
#define PAIR(i, sum, y) FMUL_D2(4, 20+i, 20+i); FSUB_D2(16+i, 20+i, 20+i); VFMLA y.D2, y.D2, sum.D2

// func squaredDistance(x *float64, y unsafe.Pointer, n int, factor float64, wide bool) float64
TEXT ·squaredDistance(SB), NOSPLIT, $0-48
	MOVD  x+0(FP), R0
	MOVD  y+8(FP), R1
	MOVD  n+16(FP), R2
	FMOVD factor+24(FP), F4
	MOVBU wide+32(FP), R3
	VDUP  V4.D[0], V4.D2
	ZERO(V0, V1, V2, V3)

eight:
	CBNZ   R3, doubles
	VLD1.P 32(R1), [V24.S4, V25.S4]
	FCVTL_S(24, 20)
	FCVTL2_S(24, 21)
	FCVTL_S(25, 22)
	FCVTL2_S(25, 23)
	B      add

doubles:
	VLD1.P 64(R1), [V20.D2, V21.D2, V22.D2, V23.D2]

add:
	VLD1.P 64(R0), [V16.D2, V17.D2, V18.D2, V19.D2]
	PAIR(0, V0, V20)
	PAIR(1, V1, V21)
	PAIR(2, V2, V22)
	PAIR(3, V3, V23)
	SUBS   $8, R2
	BNE    eight

	FADD_D2(1, 0, 0)
	FADD_D2(3, 2, 2)
	FADD_D2(2, 0, 0)
	FADDP_D2(0, 0)
	FMOVD F0, ret+40(FP)
	RET

// func prefetch(p unsafe.Pointer, bytes int)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVD p+0(FP), R0
	MOVD bytes+8(FP), R1
	ADD  R0, R1
	AND  $-64, R0

line:
	PRFM (R0), PLDL1KEEP
	ADD  $64, R0
	CMP  R1, R0
	BLO  line
	RET
