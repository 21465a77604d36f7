/* sirs-treatment over delta and beta. */
#include "peer.h"

#define FIRST_LO 3.5
#define FIRST_HI 4.3
#define SECOND_LO 0.8
#define SECOND_HI 0.86
#define START_X 95
#define START_Y 5

static const double N = 100, nu = 0.265, removal = 0.4;

struct params { lanes waning, contact, survival; };

static inline void prepare(struct params *p, int l, double delta, double beta) {
    p->waning[l] = delta * nu, p->contact[l] = delta * beta / N, p->survival[l] = 1 - delta * removal;
}

static inline void step(const struct params *p, int l, double *S, double *I, double *u, double *v) {
    double infections = p->contact[l] * *S * *I, change = p->contact[l] * (*u * *I + *S * *v);
    *S += p->waning[l] * (N - *S - *I) - infections;
    *I = p->survival[l] * *I + infections;
    *u -= p->waning[l] * (*u + *v) + change;
    *v = p->survival[l] * *v + change;
}

#include "lyapunov.h"
