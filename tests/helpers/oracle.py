"""The published formulas in mpmath, written apart from the library's."""

import math
from functools import cache
from itertools import pairwise

import mpmath as mp
import numpy as np
from mpmath.calculus.quadrature import GaussLegendre


def plus(x):
    return max(x, 0)


def gaspari_cohn(t, c):
    """Gaspari and Cohn's own form, in units of the half-width."""
    z = 2 * t / c
    if z <= 1:
        return -(z**5) / 4 + z**4 / 2 + 5 * z**3 / 8 - 5 * z**2 / 3 + 1
    if z < 2:
        return z**5 / 12 - z**4 / 2 + 5 * z**3 / 8 + 5 * z**2 / 3 - 5 * z + 4 - 2 / (3 * z)
    return mp.mpf(0)


FORMULAS = {
    "exponential": lambda t, c: mp.exp(-t / c),
    "powered_exponential": lambda t, c, alpha: mp.exp(-((t / c) ** alpha)),
    "matern": lambda t, c, nu: 2 ** (1 - nu) / mp.gamma(nu) * (t / c) ** nu * mp.besselk(nu, t / c),
    "cauchy": lambda t, c, alpha, tau: (1 + (t / c) ** alpha) ** (-tau / alpha),
    "dagum": lambda t, c, alpha, tau: 1 - ((t / c) ** tau / (1 + (t / c) ** tau)) ** (alpha / tau),
    "multiquadric": lambda t, delta, tau: (
        (1 - delta) ** (2 * tau) / (1 + delta**2 - 2 * delta * mp.cos(t)) ** tau
    ),
    "sine_power": lambda t, alpha: 1 - mp.sin(t / 2) ** alpha,
    "cosine": mp.cos,
    "spherical": lambda t, c: (1 + t / c / 2) * plus(1 - t / c) ** 2,
    "askey": lambda t, c, tau: plus(1 - t / c) ** tau,
    "wendland_c2": lambda t, c, tau: (1 + tau * t / c) * plus(1 - t / c) ** tau,
    "wendland_c4": lambda t, c, tau: (
        (1 + tau * t / c + (tau**2 - 1) / 3 * (t / c) ** 2) * plus(1 - t / c) ** tau
    ),
    "gaspari_cohn": gaspari_cohn,
}


def formula(kernel):
    if kernel.name == "chordal":
        inner = formula(kernel.kernel)
        return lambda t: inner(2 * mp.sin(t / 2))
    values = {key: mp.mpf(value) for key, value in vars(kernel).items()}
    return lambda t: FORMULAS[kernel.name](t, **values)


@cache
def _nodes(level, precision):
    return GaussLegendre(mp.mp).calc_nodes(level, precision)


def coefficients(kernel, d, degree, digits=25, level=3):
    """b_0 … b_degree by Gauss panels of 3·2^(level−1) nodes that halve towards each break."""
    with mp.workdps(digits):
        psi = formula(kernel)
        breaks = [mp.mpf(0), *(mp.mpf(k) for k in kernel.kinks if k < math.pi)]
        if kernel.support >= math.pi:
            breaks.append(+mp.pi)
        edges = set()
        for low, high in pairwise(breaks):
            count = 4 + int((high - low) * (degree + d) / 2**level)
            edges.update(mp.linspace(low, high, count + 1))
            step = (high - low) / count
            edges.update(low + step / 2**j for j in range(1, 8 + 44 // d) if low == 0)
            edges.update(high - step / 2**j for j in range(1, 28) if high == kernel.support)
        sums = [0] * (degree + 1)
        for a, b in pairwise(sorted(edges)):
            for node, weight in _nodes(level, mp.mp.prec):
                t = (a + b + (b - a) * node) / 2
                term, x = weight * (b - a) / 2 * psi(t) * mp.sin(t) ** (d - 1), mp.cos(t)
                before, now = term, term * x
                sums[0] += term
                for n in range(1, degree + 1):
                    sums[n] += now
                    before, now = now, ((2 * n + d - 1) * x * now - n * before) / (n + d - 1)
        area = mp.beta(mp.mpf(d) / 2, 0.5)
        counts = [math.comb(n + d, d) - math.comb(max(n + d - 2, 0), d) for n in range(degree + 1)]
        return np.array([float(h * s / area) for h, s in zip(counts, sums, strict=True)])
