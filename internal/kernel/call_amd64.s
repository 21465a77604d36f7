#include "textflag.h"

// func callCode(entry unsafe.Pointer, frame, pool *float64, steps int)
TEXT ·callCode(SB), NOSPLIT, $0-32
	MOVQ entry+0(FP), AX
	MOVQ frame+8(FP), DI
	MOVQ pool+16(FP), SI
	MOVQ steps+24(FP), CX
	JMP  AX
