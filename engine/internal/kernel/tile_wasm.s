#include "go_asm.h"
#include "textflag.h"

// The compiler turns each of Go's loops and bounds checks into a jump through a
// table, which costs more than the arithmetic. Here they are WebAssembly's own.

#define args R0
#define row R1
#define taps R2
#define a0 R3
#define a1 R4
#define a2 R5
#define weights R6
#define depth R7
#define step R8
#define stride R9
#define table R10
#define out R11
#define addend R12

// BYTES pushes the size of as many float32 as a field counts.
#define BYTES(field) I64Load field(args); I64Const $4; I64Mul

// BUMP adds the top of the stack to a register.
#define BUMP(r) Get r; I64Add; Set r

// AGAIN counts a register down, and repeats the loop unless that reaches zero.
#define AGAIN(r) Get r; I64Const $1; I64Sub; Tee r; I64Const $0; I64Ne; BrIf $0

// SOURCE points a at the row that an entry of the table selects.
#define SOURCE(a, entry) \
	I64Load32S entry(table); Tee a; I64Const $4; I64Mul; I64Load Product_A(args); I64Add; \
	I64Load Product_Zeros(args); \
	Get a; I64Load (Product_A+8)(args); I64LtU; Select; Set a

#define ZERO(s, t, u) F32Const $0.0; Tee s; Tee t; Set u

// COLUMN adds one weight times the three rows' values to a column of sums.
#define COLUMN(at, s, t, u) \
	F32Load at(weights); Tee F15; Get F12; F32Mul; Get s; F32Add; Set s; \
	Get F15; Get F13; F32Mul; Get t; F32Add; Set t; \
	Get F15; Get F14; F32Mul; Get u; F32Add; Set u

#define STORE(at, s) Get out; I32WrapI64; F32Load at(addend); Get s; F32Add; F32Store $at

// FINISH stores a row, and leaves the outer block after the product's last.
#define FINISH(s, t, u, v) \
	STORE(0, s); STORE(4, t); STORE(8, u); STORE(12, v); \
	BYTES((Product_Out+Operand_Stride)); BUMP(out); \
	BYTES((Product_Addend+Operand_Stride)); BUMP(addend); \
	I64Const $1; BUMP(row); \
	Get row; I64Load Product_Rows(args); I64GeS; BrIf $1

TEXT ·wasmTile3x4(SB), NOSPLIT, $0-8
	I64Load p+0(FP); Set args
	I64Const $0; Set row
	BYTES(Product_Step); Set step
	BYTES((Product_B+Operand_Stride)); Set stride
	I64Load Product_Out(args); Set out
	I64Load Product_Addend(args); Set addend
	Block
		Loop
			ZERO(F0, F4, F8); ZERO(F1, F5, F9); ZERO(F2, F6, F10); ZERO(F3, F7, F11)
			Get row; I64Const $4; I64Mul; I64Load Product_Offsets(args); I64Add; Set table
			I64Load Product_B(args); Set weights
			I64Load Product_Taps(args); Set taps
			Loop
				SOURCE(a0, 0); SOURCE(a1, 4); SOURCE(a2, 8)
				I64Load Product_Depth(args); Set depth
				Loop
					F32Load 0(a0); Set F12
					F32Load 0(a1); Set F13
					F32Load 0(a2); Set F14
					COLUMN(0, F0, F4, F8)
					COLUMN(4, F1, F5, F9)
					COLUMN(8, F2, F6, F10)
					COLUMN(12, F3, F7, F11)
					Get step; BUMP(a0)
					Get step; BUMP(a1)
					Get step; BUMP(a2)
					Get stride; BUMP(weights)
					AGAIN(depth)
				End
				BYTES(Product_TapStride); BUMP(table)
				AGAIN(taps)
			End
			FINISH(F0, F1, F2, F3)
			FINISH(F4, F5, F6, F7)
			FINISH(F8, F9, F10, F11)
			Br $0
		End
	End
	RET
