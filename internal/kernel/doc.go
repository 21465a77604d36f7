// Package kernel evaluates an expression graph for many independent lanes at once.
//
// [Compile] lowers a [System] to a tape of a few primitives, in which even exp and log are spelt out,
// and splits it into three routines: the work that depends on parameters alone, one step, and the
// outputs. A back end runs the routines: a portable interpreter, which is the reference, or machine
// code for AVX2 or AVX-512. Every rounding is decided on the tape, so all back ends give the same
// bits (NaNs count as equal), and a lane's result depends on neither its position nor its neighbours.
//
// Arithmetic is IEEE 754 with subnormal numbers: see [Batch.FlushSubnormals]. The functions mean what
// [expr.Compute] says, within these bounds, in units of the last place:
//
//	exp, log, log10, a^b, sin, cos, atan, cosh   2
//	tan, sinh, tanh, exprel                      4
//	a^n for a constant integer, |n| <= 8         |n|
//	gammafn, derivatives of exprel               16
//	polygamma                                    32, of the largest term where terms cancel
//
// sin, cos and tan are NaN beyond 2^45, and exprel is infinite beyond 709.
package kernel
