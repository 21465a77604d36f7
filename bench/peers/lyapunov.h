/* The largest Lyapunov exponent of a planar map over a grid. The including file defines the grid's
 * ranges, the start, `struct params`, prepare() and step().
 * Usage: PEER SIDE TRANSIENT STEPS. Prints one exponent a line, the second parameter fastest. */

static void exponents(long first, long side, long transient, long steps) {
    struct params p;
    lanes x, y, u, v, sum;
    for (int l = 0; l < LANES; l++) {
        long cell = first + l;
        prepare(&p, l, along(FIRST_LO, FIRST_HI, cell / side, side), along(SECOND_LO, SECOND_HI, cell % side, side));
        x[l] = START_X, y[l] = START_Y, u[l] = 0.6, v[l] = 0.8, sum[l] = 0;
    }
    for (long n = 0; n < transient; n++) {
        EACH_LANE {
            double unused_u = 0, unused_v = 0;
            step(&p, l, &x[l], &y[l], &unused_u, &unused_v);
        }
    }
    for (long n = 0; n < steps; n += BLOCK) {
        for (int k = 0; k < BLOCK; k++) {
            EACH_LANE step(&p, l, &x[l], &y[l], &u[l], &v[l]);
        }
        /* Scaling by a power of two needs neither a logarithm nor a division. */
        EACH_LANE {
            union { double number; unsigned long bits; } size = {fabs(u[l]) + fabs(v[l])}, scale;
            unsigned long field = size.bits >> 52;
            scale.bits = (2046 - field) << 52;
            u[l] *= scale.number, v[l] *= scale.number;
            sum[l] += (int)field - 1023;
        }
    }
    for (int l = 0; l < LANES && first + l < side * side; l++) {
        printf("%.9g\n", (sum[l] * M_LN2 + log(hypot(u[l], v[l]))) / steps);
    }
}

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    long side = atol(argv[1]);
    for (long first = 0; first < side * side; first += LANES) exponents(first, side, atol(argv[2]), atol(argv[3]));
    return 0;
}
