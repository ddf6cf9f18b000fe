//go:build !purego

#include "textflag.h"

// func magnitudeOfVector(x *float64, length int) float64
TEXT ·magnitudeOfVector(SB), NOSPLIT, $0-24
	MOVQ     x+0(FP), SI
	MOVQ     length+8(FP), CX
	VPCMPEQQ Y4, Y4, Y4
	VPSRLQ   $1, Y4, Y4       // all bits but the sign
	VXORPD   Y0, Y0, Y0
	VXORPD   Y1, Y1, Y1

loop:
	VANDPD (SI), Y4, Y2
	VANDPD 32(SI), Y4, Y3
	VADDPD Y2, Y0, Y0
	VADDPD Y3, Y1, Y1
	ADDQ   $64, SI
	SUBQ   $8, CX
	JG     loop

	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+16(FP)
	RET

// func addScaledVector(sum *float64, factor float64, x *float64, length int)
TEXT ·addScaledVector(SB), NOSPLIT, $0-32
	MOVQ         sum+0(FP), DI
	VBROADCASTSD factor+8(FP), Y4
	MOVQ         x+16(FP), SI
	MOVQ         length+24(FP), CX

loop:
	VMOVUPD     (DI), Y0
	VMOVUPD     32(DI), Y1
	VFMADD231PD (SI), Y4, Y0
	VFMADD231PD 32(SI), Y4, Y1
	VMOVUPD     Y0, (DI)
	VMOVUPD     Y1, 32(DI)
	ADDQ        $64, SI
	ADDQ        $64, DI
	SUBQ        $8, CX
	JG          loop

	VZEROUPPER
	RET
