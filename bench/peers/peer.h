/* Shared by the C peers. Each is compiled twice: with LANES = 1 as scalar code, and with LANES = 32
 * as loops over lanes that the compiler turns into vector instructions. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define EACH_LANE _Pragma("omp simd") for (int l = 0; l < LANES; l++)

/* Tangent vectors are rescaled once in this many steps. */
#define BLOCK 8

typedef double lanes[LANES] __attribute__((aligned(LANES > 1 ? 64 : 8)));

static inline double along(double lo, double hi, long i, long count) {
    return count == 1 ? lo : lo + (hi - lo) * i / (count - 1);
}
