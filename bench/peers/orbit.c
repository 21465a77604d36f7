/* One long orbit of sirs-treatment. Usage: PEER DELTA STEPS. Prints the last I. */
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    const double N = 100, beta = 0.84, nu = 0.265, removal = 0.4, delta = atof(argv[1]);
    double S = 95, I = 5;
    for (long n = atol(argv[2]); n > 0; n--) {
        double infections = beta * S * I / N;
        S += delta * (nu * (N - S - I) - infections);
        I += delta * (infections - removal * I);
    }
    printf("%.12g\n", I);
    return 0;
}
