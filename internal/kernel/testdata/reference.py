"""Prints values of the kernel's functions by mpmath, for the accuracy test.

Usage: python3 reference.py [POINTS_PER_RANGE] > reference.txt
A row has a function, its order, two arguments, and the value as the sum of two floats.
"""
import math
import random
import sys

import mpmath as mp

mp.mp.dps = 50
random.seed(1)


def linear(lo, hi):
    return lambda: random.uniform(lo, hi)


def logarithmic(lo, hi):
    return lambda: math.exp(random.uniform(math.log(lo), math.log(hi)))


def near_quarter_turn():
    return float(random.randrange(1, 10**6) * mp.pi / 2)


def exprel(order):
    return lambda x: mp.hyp1f1(order + 1, order + 2, x) / (order + 1)


ANGLES = [linear(-7, 7), logarithmic(1e-9, 3e13), near_quarter_turn]
POSITIVE = [linear(0.5, 2), linear(0.99, 1.01), logarithmic(1e-320, 1e308)]
GROWING = [linear(-1.1, 1.1), linear(-15, 15), logarithmic(1e-18, 1), linear(-709, 709)]
CASES = [
    ("exp", 0, mp.exp, GROWING + [linear(-745, -700), linear(709, 709.78)]),
    ("log", 0, mp.log, POSITIVE),
    ("log10", 0, mp.log10, POSITIVE),
    ("sin", 0, mp.sin, ANGLES),
    ("cos", 0, mp.cos, ANGLES),
    ("tan", 0, mp.tan, ANGLES),
    ("atan", 0, mp.atan, [linear(-3, 3), logarithmic(1e-20, 1e20)]),
    ("sinh", 0, mp.sinh, GROWING + [linear(700, 710.4)]),
    ("cosh", 0, mp.cosh, GROWING + [linear(700, 710.4)]),
    ("tanh", 0, mp.tanh, GROWING),
    ("gammafn", 0, mp.gamma, [linear(-1, 3), linear(3, 14), linear(14, 171.6), linear(-170, 0)]),
    *[("exprel", k, exprel(k), GROWING) for k in (0, 1, 2, 3, 6)],
    *[("polygamma", k, lambda x, k=k: mp.psi(k, x), [logarithmic(1e-6, 0.5), logarithmic(4, 1e9)]) for k in (0, 1, 2, 5)],
    *[("polygamma", k, lambda x, k=k: mp.psi(k, x), [linear(-30, 4)]) for k in (1, 3)],
]


def row(name, order, x, y, value):
    print(name, order, repr(x), repr(y), repr(float(value)), "%.3g" % float(value - float(value)))


points = int(sys.argv[1]) if len(sys.argv) > 1 else 8
for name, order, function, ranges in CASES:
    for x in [draw() for draw in ranges for _ in range(points)]:
        row(name, order, x, 0, function(mp.mpf(x)))
for x in [draw() for draw in POSITIVE for _ in range(3 * points)]:
    y = random.uniform(-700, 700) / math.log(x) / random.choice([1, 100])
    row("pow", 0, x, y, mp.power(x, y))
