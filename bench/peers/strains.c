/* two-strain: I2(365) over beta2, by the Dormand-Prince pair with a step size for each lane.
 * Usage: PEER COUNT. Prints one value a line. */
#include "peer.h"

enum { S, V, I1, I2, R, STATES, STAGES = 7 };

static const double B = 2993, omega = 3.535e-5, beta1 = 1.167817614e-9, alpha = 0.012, mu = 0.005, delta = 0.0027,
                    sigma = 0.9, omega1 = 0.005579, omega2 = 0.002286, m = 0.009308731535398908, r1 = 0.0833, r2 = 0.1;
static const double start[STATES] = {26195740, 51202223, 269725, 2724, 7009861};
static const double end = 365, rtol = 1e-8, atol_ = 1e-6;

static const double tableau[STAGES][STAGES] = {
    {0},
    {1. / 5},
    {3. / 40, 9. / 40},
    {44. / 45, -56. / 15, 32. / 9},
    {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
    {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
    {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
};
static const double error_weights[STAGES] = {71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40};

static inline void slope(lanes *restrict f, lanes *restrict x, const double *restrict beta2) {
    EACH_LANE {
        double first = beta1 * x[I1][l], second = beta2[l] * x[I2][l], leaky = (1 - sigma) * x[V][l];
        f[S][l] = B - (alpha + omega + first + second) * x[S][l] + mu * x[V][l] + delta * x[R][l];
        f[V][l] = alpha * x[S][l] - (mu + omega) * x[V][l] - (first + second) * leaky;
        f[I1][l] = first * (x[S][l] + leaky) - (m + r1 + omega + omega1) * x[I1][l];
        f[I2][l] = second * (x[S][l] + leaky) + m * x[I1][l] - (r2 + omega + omega2) * x[I2][l];
        f[R][l] = r1 * x[I1][l] + r2 * x[I2][l] - (delta + omega) * x[R][l];
    }
}

static void integrate(long first, long count) {
    lanes beta2, t, h, error, x[STATES], y[STATES], k[STAGES][STATES];
    for (int l = 0; l < LANES; l++) {
        beta2[l] = along(6e-9, 9e-9, first + l, count), t[l] = 0, h[l] = 0.1;
        for (int i = 0; i < STATES; i++) x[i][l] = start[i];
    }
    slope(k[0], x, beta2);
    for (double remaining = end; remaining > 0;) {
#pragma GCC unroll 7
        for (int s = 1; s < STAGES; s++) {
            for (int i = 0; i < STATES; i++) {
                EACH_LANE {
                    double sum = 0;
#pragma GCC unroll 7
                    for (int j = 0; j < s; j++) sum += tableau[s][j] * k[j][i][l];
                    y[i][l] = x[i][l] + h[l] * sum;
                }
            }
            slope(k[s], y, beta2);
        }
        EACH_LANE error[l] = 1e-30;
        for (int i = 0; i < STATES; i++) {
            EACH_LANE {
                double sum = 0;
#pragma GCC unroll 7
                for (int j = 0; j < STAGES; j++) sum += error_weights[j] * k[j][i][l];
                double ratio = h[l] * sum / (atol_ + rtol * fmax(fabs(x[i][l]), fabs(y[i][l])));
                error[l] += ratio * ratio / STATES;
            }
        }
        for (int i = 0; i < STATES; i++) {
            EACH_LANE {
                double old_x = x[i][l], new_x = y[i][l], old_k = k[0][i][l], new_k = k[STAGES - 1][i][l];
                x[i][l] = error[l] <= 1 ? new_x : old_x;
                k[0][i][l] = error[l] <= 1 ? new_k : old_k;
            }
        }
        EACH_LANE {
            t[l] += error[l] <= 1 ? h[l] : 0;
            h[l] = fmin(h[l] * fmin(5, fmax(0.2, 0.9 * exp(-0.1 * log(error[l])))), end - t[l]);
        }
        remaining = 0;
        for (int l = 0; l < LANES; l++) remaining = fmax(remaining, end - t[l]);
    }
    for (int l = 0; l < LANES && first + l < count; l++) printf("%.12g\n", x[I2][l]);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    long count = atol(argv[1]);
    for (long first = 0; first < count; first += LANES) integrate(first, count);
    return 0;
}
