/* si-conformable with mu = 0.9 and theta = 0.2, over sigma and h. With the other state frozen each
 * equation is x' = a x + b, which is solved over the time h^alpha/alpha. */
#include "peer.h"

#define FIRST_LO 0.05
#define FIRST_HI 0.4
#define SECOND_LO 0.5
#define SECOND_HI 1.5
#define START_X 0.7
#define START_Y 0.3

static const double beta = 0.35, cure = 0.54, theta = 0.2, mu = 0.9, alpha = 0.95;

struct params { lanes sigma, span; };

static inline void prepare(struct params *p, int l, double sigma, double h) {
    p->sigma[l] = sigma, p->span[l] = pow(h, alpha) / alpha;
}

static inline void step(const struct params *p, int l, double *S, double *I, double *u, double *v) {
    double span = p->span[l], a = p->sigma[l] - beta * *I, inverse = 1 / a;
    double healthy = exp(a * span), infected = exp((beta * *S + theta - mu - cure) * span);
    double weight = (healthy - 1) * inverse, weight_by_a = (span * healthy - weight) * inverse;
    double by_I = cure * weight - beta * (span * healthy * *S + cure * *I * weight_by_a);
    double next_u = healthy * *u + by_I * *v;
    *v = infected * (*v + beta * span * *I * *u);
    *u = next_u;
    *S = healthy * *S + cure * *I * weight;
    *I *= infected;
}

#include "lyapunov.h"
