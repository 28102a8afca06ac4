"""Writes special-functions.csv beside this script. Needs mpmath.

A row is a function, its arguments, and its exact value as the nearest double and what that leaves over.
An optional argument multiplies the number of random points, for a deeper check than the committed file gives.
"""
import math
import pathlib
import random
import sys

import mpmath as mp

mp.mp.dps = 60
random.seed(1)
density = int(sys.argv[1]) if len(sys.argv) > 1 else 1
rows = ["function,arguments,value,remainder"]


def uniform(low, high, count=40):
    return [low, high] + [random.uniform(low, high) for _ in range(count * density)]


def spread(low, high, count=40):
    return [low, high] + [math.exp(x) for x in uniform(math.log(low), math.log(high), count)[2:]]


def both_signs(values):
    return values + [-x for x in values]


def add(name, function, points, smallest=0):
    for point in points:
        arguments = [float(x) for x in (point if isinstance(point, tuple) else (point,))]
        value = function(*map(mp.mpf, arguments))
        if abs(value) >= smallest:
            rows.append(f"{name},{' '.join(map(repr, arguments))},{float(value)!r},{float(value - float(value)):.3g}")


def mills(z):
    with mp.workdps(120):
        return mp.ncdf(-z) / mp.npdf(z)


def quantile(p):
    tail = min(p, 1 - p)
    z = mp.findroot(lambda z: mp.log(mp.ncdf(-z) / tail), mp.sqrt(-2 * mp.log(2 * tail)))
    return -z if p < 0.5 else z


def positive_series(ratio):
    total, term, n = 1, mp.mpf(1), 0
    while term > total * mp.eps:
        term *= ratio(n)
        total += term
        n += 1
    return total


def gamma_tails(a, x):
    # Enough digits for the upper tail to survive the subtraction.
    with mp.workdps(50 + (int((x - a - a * mp.log(x / a)) / 2.3) if x > a else 0)):
        lower = mp.exp(a * mp.log(x) - x - mp.loggamma(a + 1)) * positive_series(lambda n: x / (a + n + 1))
        return lower, 1 - lower


def beta(a, b, x, y):
    with mp.workdps(360):
        if y < x:
            return 1 - beta(b, a, y, x)
        front = mp.exp(a * mp.log(x) + b * mp.log1p(-x) - mp.log(a * mp.beta(a, b)))
        return front * positive_series(lambda n: (a + b + n) * x / (a + n + 1)) if front > 1e-330 else mp.nan


def gamma_points():
    for a in [0.5, 1, 5, 9.99, 10] + spread(0.05, 20, 8) + spread(20, 1e4, 4) + [1e5, 1e7]:
        deviations = [-30, -3, 0, 1 / math.sqrt(a), 3, 30] + [random.gauss(0, 2) for _ in range(3)]
        yield from ((a, a + z * math.sqrt(a)) for z in deviations if z > -math.sqrt(a))
        if a < 100:
            yield from ((a, x) for x in [1e-200, 1e-5, a + 60, 650])


def beta_points():
    shapes = [(0.5, 0.5), (2.5, 0.5), (250, 0.5), (2000, 2.5), (1e7, 0.5), (0.5, 1e7), (0.05, 0.05), (0.05, 1e4), (1e7, 0.05), (1e5, 3e5), (1e7, 1e7)]
    for a, b in shapes + [(random.choice(spread(0.05, 1e4)), random.choice(spread(0.05, 1e4))) for _ in range(14 * density)]:
        for z in [-25, -5, -1, 0, 1, 3, random.gauss(0, 2)]:
            odds = a / b * math.exp(z * math.sqrt(1 / a + 1 / b))
            yield a, b, odds / (1 + odds), 1 / (1 + odds)


halfway = [(k + 0.5) * math.log(2) + e for k in (-1000, -1, 0, 1, 1000) for e in (-1e-9, 1e-9)]
add("exp", mp.exp, uniform(-745, 709.78, 80) + uniform(-745, -708, 10) + uniform(-1, 1) + both_signs(spread(1e-20, 1, 10)) + halfway)
add("log", mp.log, spread(5e-324, 1.7e308, 80) + uniform(0.5, 2, 80) + [1 + x for x in both_signs(spread(3e-16, 0.1, 15))])
turns = uniform(-1, 1) + both_signs(spread(1e-20, 2.8e14, 20)) + [k / 8 for k in range(9)]
add("sin", lambda x: mp.sinpi(2 * x), turns)
add("cos", lambda x: mp.cospi(2 * x), turns)
add("log1p", mp.log1p, spread(1e-300, 1e300, 20) + both_signs(spread(1e-17, 0.999999)))
add("expm1", mp.expm1, both_signs(spread(1e-17, 709)) + uniform(-2, 2) + [1e-300])
add("pow", mp.power, [(x, random.uniform(-4, 4)) for x in spread(1e-70, 1e70) + uniform(0.01, 10)])
positive = spread(1e-300, 1e300) + uniform(0.01, 12, 80) + spread(10, 1e6, 20) + [1, 2, 1.4616321449683623]
add("loggamma", mp.loggamma, positive)
add("digamma", mp.digamma, positive)
normal = uniform(-37.4, 9, 80) + uniform(-3, 3) + both_signs(spread(1e-20, 1, 5))
add("density", mp.npdf, normal)
add("cdf", mp.ncdf, normal)
add("quantile", quantile, spread(5e-324, 0.4) + uniform(0.001, 0.999) + [1 - x for x in spread(2e-16, 0.1, 10)] + [0.5 + 1e-12])
arguments = uniform(-0.75, 0, 20) + uniform(0, 8) + spread(8, 1e12, 20)
add("mills", mills, arguments)
add("millsdrop", lambda z, w: mills(z) - mills(z + w), [(z, 10 ** random.uniform(-14, 2)) for z in arguments])
tails = {point: gamma_tails(*map(mp.mpf, point)) for point in gamma_points()}
add("gammalower", lambda a, x: tails[float(a), float(x)][0], tails, 1e-300)
add("gammaupper", lambda a, x: tails[float(a), float(x)][1], tails, 1e-300)
add("beta", beta, beta_points(), 1e-300)
pathlib.Path(__file__).with_name("special-functions.csv").write_text("\n".join(rows) + "\n")
