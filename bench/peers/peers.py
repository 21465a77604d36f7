"""The workloads in Numba and in SciPy's odeint, as a user would write them.

Usage: peers.py sirs|conformable SIDE TRANSIENT STEPS, or peers.py strains COUNT STRIDE.
Prints the processor seconds of the computation alone, without imports and compiling, then the values.
"""
import math
import sys
import time

import numpy as np


def sirs_step(delta, beta, S, I, u, v):
    infections, change = beta * S * I / 100, beta * (u * I + S * v) / 100
    return (S + delta * (0.265 * (100 - S - I) - infections), I + delta * (infections - 0.4 * I),
            u - delta * (0.265 * (u + v) + change), v + delta * (change - 0.4 * v))


def conformable_step(sigma, span, S, I, u, v):
    a = sigma - 0.35 * I
    healthy, infected = math.exp(a * span), math.exp((0.35 * S + 0.2 - 0.9 - 0.54) * span)
    weight = (healthy - 1) / a
    by_I = 0.54 * weight - 0.35 * (span * healthy * S + 0.54 * I * (span * healthy - weight) / a)
    return healthy * S + 0.54 * I * weight, infected * I, healthy * u + by_I * v, infected * (v + 0.35 * span * I * u)


def exponents(name, side, transient, steps):
    import numba

    if name == "sirs":
        step, start = sirs_step, (95.0, 5.0)
        firsts, seconds = np.linspace(3.5, 4.3, side), np.linspace(0.8, 0.86, side)
    else:
        step, start = conformable_step, (0.7, 0.3)
        firsts, seconds = np.linspace(0.05, 0.4, side), np.linspace(0.5, 1.5, side) ** 0.95 / 0.95
    step = numba.njit(step, fastmath=True, error_model="numpy")

    @numba.njit(fastmath=True, error_model="numpy")
    def exponent(p, q):
        x, y = start
        for _ in range(transient):
            x, y, _u, _v = step(p, q, x, y, 0.0, 0.0)
        u, v, total = 0.6, 0.8, 0.0
        for _ in range(steps // 8):
            for _ in range(8):
                x, y, u, v = step(p, q, x, y, u, v)
            size = math.sqrt(u * u + v * v)
            u, v, total = u / size, v / size, total + math.log(size)
        return total / steps

    exponent(firsts[0], seconds[0])
    return lambda: [exponent(p, q) for p in firsts for q in seconds]


def strains(count, stride):
    from scipy.integrate import odeint

    omega, m = 3.535e-5, 0.009308731535398908

    def slope(x, _t, beta2):
        S, V, I1, I2, R = x
        first, second, leaky = 1.167817614e-9 * I1, beta2 * I2, 0.1 * V
        return (2993 - (0.012 + omega + first + second) * S + 0.005 * V + 0.0027 * R,
                0.012 * S - (0.005 + omega) * V - (first + second) * leaky,
                first * (S + leaky) - (m + 0.0833 + omega + 0.005579) * I1,
                second * (S + leaky) + m * I1 - (0.1 + omega + 0.002286) * I2,
                0.0833 * I1 + 0.1 * I2 - (0.0027 + omega) * R)

    start = (26195740, 51202223, 269725, 2724, 7009861)
    return lambda: [odeint(slope, start, (0, 365), args=(beta2,), rtol=1e-8, atol=1e-6, mxstep=5000)[1, 3]
                    for beta2 in np.linspace(6e-9, 9e-9, count)[::stride]]


workload, sizes = sys.argv[1], [int(size) for size in sys.argv[2:]]
compute = strains(*sizes) if workload == "strains" else exponents(workload, *sizes)
before = time.process_time()
values = compute()
print(time.process_time() - before, *values, sep="\n")
