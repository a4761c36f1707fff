"""The integral behind the four half steps.

With 1 ± u = (1 ± x) cos²β, the operator I± onto S^p is (1 ± x) times

    A±(f) = 2 ∫ cos^p β f(u) dβ,    β from 0 to π/2,

and D± from S^(p−1) is (1 ± x) A±(f′). The singular factor (x − u)^−½ is gone.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy

from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.errors import AccuracyError
from spherelab.walks.piecewise import Columns

_BLOCK = 2**21
_LEVELS = range(3, 9)
_NEAREST = 1e-100


def average(
    f: Columns, side: int, power: int, theta: FloatArray, kinks: Sequence[float], noise: float
) -> FloatArray:
    """A₊ or A₋ at each angle, by the tanh-sinh rule between the kinks of f."""
    half = np.sin(theta / 2), np.cos(theta / 2)
    a, b = half if side < 0 else half[::-1]
    # u comes within b of a pole, where f may be singular. β = gap·sinh w keeps that resolved.
    with np.errstate(all="ignore"):
        gap = np.where(b > 0, np.minimum(b / a, 1), 1)
    cuts = [np.zeros_like(theta), np.full_like(theta, math.pi / 2)]
    for kink in kinks:
        across = -side * np.sin((theta - kink) / 2) * np.sin((theta + kink) / 2)
        level = math.sin(kink / 2) if side < 0 else math.cos(kink / 2)
        cuts.append(np.arctan2(np.sqrt(np.maximum(across, 0)), level))
    ends = np.arcsinh(np.sort(cuts, axis=0) / gap)
    piece, row = np.nonzero(np.diff(ends, axis=0) > 0)
    start, length = ends[piece, row], ends[piece + 1, row] - ends[piece, row]

    def integrand(which: Numbers, s: FloatArray) -> FloatArray:
        at = row[which, None]
        w = start[which, None] + length[which, None] * s
        beta = gap[at] * np.sinh(w)
        near, far = a[at] * abs(np.cos(beta)), np.hypot(b[at], a[at] * np.sin(beta))
        phi = 2 * (np.arctan2(near, far) if side < 0 else np.arctan2(far, near))
        values = f(np.clip(phi, _NEAREST, math.pi - 5e-16).ravel()).reshape(*w.shape, -1)
        weight = 2 * abs(np.cos(beta)) ** power * gap[at] * np.cosh(w) * length[which, None]
        return np.asarray(values * weight[:, :, None])

    columns = f(np.ones(1)).shape[1]
    parts, errors, sizes = _tanh_sinh(integrand, row.size, columns, noise, (b == 0).any())
    total, error, size = (
        np.zeros((theta.size, *each.shape[1:])) for each in (parts, errors, sizes)
    )
    for whole, each in ((total, parts), (error, errors), (size, sizes)):
        np.add.at(whole, row, each)
    # Right beside a pole, a table holds f only in the mean, which is all that is asked of it there.
    clear = np.minimum(theta, math.pi - theta) > 1e-6
    if (error > (1e-7 + 1e3 * noise) * size.max(initial=0))[clear].any():
        raise AccuracyError("the integral of the half step does not settle; ψ is too irregular")
    return total


def _tanh_sinh(
    integrand: Callable[[Numbers, FloatArray], FloatArray],
    count: int,
    columns: int,
    noise: float,
    singular: bool,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """`count` integrals over (0, 1), their last changes, and the integrals of their sizes."""
    sums, errors, sizes = np.zeros((count, columns)), np.zeros(count), np.zeros(count)
    active = np.arange(count)
    for level in _LEVELS:
        step, first = 2.0**-level, level == _LEVELS[0]
        tau = np.arange(-5 if singular else -3.25, 3.25, step)[
            slice(None) if first else slice(1, None, 2)
        ]
        s = scipy.special.expit(math.pi * np.sinh(tau))
        weights = step * math.pi * np.cosh(tau) * s * scipy.special.expit(-math.pi * np.sinh(tau))
        size = max(1, _BLOCK // (s.size * max(columns, 8)))
        for batch in (active[start : start + size] for start in range(0, active.size, size)):
            values = integrand(batch, s)
            new = sums[batch] / 2 + weights @ values
            errors[batch] = abs(new - sums[batch]).max(axis=1)
            sizes[batch] = sizes[batch] / 2 + (weights @ abs(values)).max(axis=1)
            sums[batch] = new
        active = active[first | (errors[active] > (1e-10 + 100 * noise) * sizes[active])]
        if not active.size:
            break
    return sums, errors, sizes
