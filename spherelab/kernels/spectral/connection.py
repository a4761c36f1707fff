"""The same finite series, in the polynomials of another sphere.

Gegenbauer's formula gives W_n of one sphere as Σ_k c(m, k) W_m of another, with n = m + 2k.
Downwards this is equation 10 of Gneiting (2013). From d to d + 2 it ends at k = 1, and is his
equations 20 to 22. From the circle it is Proposition 3.2.1 of Arafat (2017).
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from spherelab.core.array_types import FloatArray, Numbers
from spherelab.kernels.spectral.panels import EPS


def connect(b: FloatArray, d: float, to: float, degree: int) -> tuple[FloatArray, FloatArray]:
    """The coefficients on S^to up to `degree`, and their errors, of Σ b_n W_n on S^d."""
    size = min(b.size, degree + 1)
    with np.errstate(all="ignore"):
        moved, sizes = _sums(b, np.arange(float(size)), d, to) if d != to else (b[:size], 0)
        error = EPS * (16 + 4 * np.sqrt(b.size) + 2 * np.arange(size)) * sizes
        for parity in (0, 1) if d != to else ():
            # Only beyond the last term of its parity is a coefficient exactly 0.
            last = max(np.flatnonzero(b[parity::2]), default=-1)
            error[parity::2][: last + 1] += 1e-300
    known, rest = np.isfinite(moved) & np.isfinite(error), (0, degree + 1 - size)
    return np.pad(np.where(known, moved, 0), rest), np.pad(np.where(known, error, np.inf), rest)


def connect_exactly(b: Sequence[Fraction], d: float, to: float) -> list[Fraction]:
    if d == to:
        return list(b)
    m = np.array([Fraction(n) for n in range(len(b))], object)
    source, target = (each if each == math.inf else int(each) for each in (d, to))
    return list(_sums(np.array(b, object), m, source, target)[0])


def _leading(m: Numbers, d: Any) -> Any:
    """The leading coefficient of W_m over that of W_(m−1), for m ≥ 2."""
    return 1 if d == math.inf else (2 * m + d - 3) / (m + d - 2)


def _sums(b: Numbers, m: Numbers, d: Any, to: Any) -> tuple[Numbers, Numbers]:
    """Σ_k c(m, k) b_(m+2k), and the same sum of absolute values."""
    c = m * 0 + 1
    c[2:] = np.cumprod(_leading(m[2:], d) / _leading(m[2:], to))
    total, sizes = m * 0, m * 0
    if b.dtype == float:  # What underflows is unknown, and must not pass for an exact 0.
        c[c < 1e-280] = math.nan
    for k in range((b.size + 1) // 2):
        count = min(m.size, b.size - 2 * k)
        m, c = m[:count], c[:count]
        terms = c * b[2 * k : 2 * k + count]
        total[:count] += terms
        sizes[:count] += abs(terms)
        if d - to + 2 * k == 0:
            break
        c = c * _ratio(m, k, d, to)
    return total, sizes


def _ratio(m: Numbers, k: int, d: Any, to: Any) -> Numbers:
    """c(m, k+1)/c(m, k)."""
    n = m + 2 * k
    common = (n + 1) * (n + 2) / (k + 1)
    if d == math.inf:
        return np.asarray(common / (2 * (to + 1 + 2 * (m + k))))
    # On the circle, 0/0 at n = 0 stands for the 1 that it is on every other sphere.
    first = (n + d - 1) == 0
    own = (
        (d - 1 + 2 * (m + k) + first.astype(int)) / (n + d - 1 + first.astype(int)) / (2 * (n + d))
    )
    other = -1 if to == math.inf else (d - to + 2 * k) / (to + 1 + 2 * (m + k))
    return np.asarray(common * own * other)
