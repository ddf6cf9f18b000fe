//go:build !purego

#include "textflag.h"

// ROW adds one entry of a, times the row of the panel in Y8 and Y9, to two sums.
#define ROW(entry, left, right) \
	VBROADCASTSD entry, Y10; \
	VFMADD231PD  Y8, Y10, left; \
	VFMADD231PD  Y9, Y10, right

// STORE adds two sums to the row of c at DI, and moves DI to the next row.
#define STORE(left, right) \
	VADDPD  (DI), left, left; \
	VADDPD  32(DI), right, right; \
	VMOVUPD left, (DI); \
	VMOVUPD right, 32(DI); \
	ADDQ    R8, DI

// func mulAddTile(c *float64, cStride int, a *float64, aStride int, panel *[8]float64, depth int)
TEXT ·mulAddTile(SB), NOSPLIT, $0-48
	MOVQ c+0(FP), DI
	MOVQ cStride+8(FP), R8
	MOVQ a+16(FP), SI
	MOVQ aStride+24(FP), R9
	MOVQ panel+32(FP), BX
	MOVQ depth+40(FP), CX
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R9)(R9*2), R10

	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

loop:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW((SI), Y0, Y1)
	ROW((SI)(R9*1), Y2, Y3)
	ROW((SI)(R9*2), Y4, Y5)
	ROW((SI)(R10*1), Y6, Y7)
	ADDQ    $8, SI
	ADDQ    $64, BX
	DECQ    CX
	JNZ     loop

	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	VZEROUPPER
	RET
