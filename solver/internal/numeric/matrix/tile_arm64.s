//go:build !purego

#include "textflag.h"

// LOAD reads the row of c at R6 into four sums, and moves R6 to the next row.
#define LOAD(s0, s1, s2, s3) \
	VLD1 (R6), [s0.D2, s1.D2, s2.D2, s3.D2]; \
	ADD  R1, R6

// ROW adds the next entry of a row of a, times the row of the panel in V16 to V19, to four sums.
#define ROW(row, s0, s1, s2, s3) \
	VLD1R.P 8(row), [V20.D2]; \
	VFMLA   V16.D2, V20.D2, s0.D2; \
	VFMLA   V17.D2, V20.D2, s1.D2; \
	VFMLA   V18.D2, V20.D2, s2.D2; \
	VFMLA   V19.D2, V20.D2, s3.D2

// STORE writes four sums to the row of c at R0, and moves R0 to the next row.
#define STORE(s0, s1, s2, s3) \
	VST1 [s0.D2, s1.D2, s2.D2, s3.D2], (R0); \
	ADD  R1, R0

// func mulAddTile(c *float64, cStride int, a *float64, aStride int, panel *[8]float64, depth int)
TEXT ·mulAddTile(SB), NOSPLIT, $0-48
	MOVD c+0(FP), R0
	MOVD cStride+8(FP), R1
	MOVD a+16(FP), R2
	MOVD aStride+24(FP), R3
	MOVD panel+32(FP), R4
	MOVD depth+40(FP), R5
	LSL  $3, R1
	LSL  $3, R3
	ADD  R3, R2, R7
	ADD  R3, R7, R8
	ADD  R3, R8, R9

	MOVD R0, R6
	LOAD(V0, V1, V2, V3)
	LOAD(V4, V5, V6, V7)
	LOAD(V8, V9, V10, V11)
	LOAD(V12, V13, V14, V15)

loop:
	VLD1.P 64(R4), [V16.D2, V17.D2, V18.D2, V19.D2]
	ROW(R2, V0, V1, V2, V3)
	ROW(R7, V4, V5, V6, V7)
	ROW(R8, V8, V9, V10, V11)
	ROW(R9, V12, V13, V14, V15)
	SUBS   $1, R5
	BNE    loop

	STORE(V0, V1, V2, V3)
	STORE(V4, V5, V6, V7)
	STORE(V8, V9, V10, V11)
	STORE(V12, V13, V14, V15)
	RET
