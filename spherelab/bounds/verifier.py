"""The check of a certificate, for every degree. It shares no arithmetic with the solver.

The work is in floating point. Each value is lowered by a bound on its rounding error, which
docs/bounds.md derives, together with the bound on the tail.
"""

import math

import numpy as np
import scipy

from spherelab.core import progress
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import CertificateError

EPS = 2.0**-52
FIRST_DEGREE, LAST_DEGREE = 2**10, 2**22


def least_value(
    c: float, d: int, theta: FloatArray, u: FloatArray, w: FloatArray | None, need: float
) -> float:
    """A number at or below B_n + Σ_j (u_j + κ_n w_j) W_n(cos θ_j) for every n ≥ 0.

    B_n is κ_n; or, for the Turán constant, `w` is None and B_n is −[n = 0].
    Raises unless that number is at least `need`.
    """
    slope, w = (0, np.zeros_like(u)) if w is None else (1, w)
    if not (inside := (c <= theta) & (theta <= math.pi)).all():
        raise CertificateError(f"the angle {theta[~inside][0]} is not in [c, π], where ψ vanishes")
    if c == math.pi and w.any():
        raise CertificateError("w must be 0 for c = π, where the Laplacian of ψ need not vanish")
    last = FIRST_DEGREE
    while last <= LAST_DEGREE:
        n = np.arange(last + 1.0)
        kappa = n * (n + d - 1) / d
        values = kappa * (1 - 16 * EPS) if slope else -1.0 * (n == 0)
        values -= (16 + theta.size) * EPS
        tail_u = tail_w = 0.0
        for j in progress.track(f"Checking to degree {last:,}", range(theta.size), theta.size):
            wave, sine = _gegenbauer(d, n, theta[j]), math.sin(theta[j])
            error = EPS * (16 * n * np.minimum(n, 1 / sine) + 16 + theta.size)
            values += (u[j] + kappa * w[j]) * wave - (abs(u[j]) + kappa * abs(w[j])) * error
            # |W_n| never again passes this envelope.
            energy = math.hypot(wave[-1] - math.cos(theta[j]) * wave[-2], sine * wave[-2])
            envelope = min(1, (energy + 3 * error[-1]) / sine) * (1 + 1e-9)
            tail_u, tail_w = tail_u + abs(u[j]) * envelope, tail_w + abs(w[j]) * envelope
        if not (holds := values >= need).all():
            raise CertificateError(f"its inequality fails at degree {holds.argmin():,}")
        if tail_w <= slope and (tail := kappa[-1] * (slope - tail_w) - tail_u) >= need:
            return min(float(values.min()), float(tail))
        last *= 2
    raise CertificateError(
        f"its inequality holds up to degree {LAST_DEGREE:,}, but cannot be shown beyond"
    )


def _gegenbauer(d: int, n: FloatArray, theta: float) -> FloatArray:
    """W_n(cos θ). The three-term recurrence is a banded triangular system."""
    bands = np.array([n + d - 2, -(2 * n + d - 1) * math.cos(theta), n + 1], order="F")
    bands[0, 0] = 1
    return np.asarray(scipy.linalg.lapack.dtbtrs(bands, 1.0 * (n == 0), uplo="L")[0])
