"""What can be learnt of a function of θ from its values alone."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev

from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError

OfAngle = Callable[[FloatArray], FloatArray]

_FIFTH_DIFFERENCE = np.array([1, -5, 10, -10, 5, -1]) / 16
_LADDER = math.pi * 2.0 ** -np.arange(1, 160)


def angle_text(theta: float) -> str:
    return "π" if abs(theta - math.pi) < 1e-9 else f"{theta:.6g}"


def require_variance(subject: object, variance: float) -> None:
    if not 1e-50 <= variance <= 1e50:
        rule = "must be above 0" if variance <= 0 else "must lie from 1e-50 to 1e50"
        raise SpherelabError(f"{subject} is {variance:g} at θ = 0, but a variance {rule}")


def rounding_noise(function: OfAngle) -> float:
    """The size of the function's rounding errors: what is left of its high differences."""
    centres = np.concatenate([np.linspace(0.013, 3.13, 101), 0.01 * _LADDER[:27]])
    values = function(np.outer(centres, 1 + 1e-6 * np.arange(6) * math.e).ravel())
    left = np.sort(abs(values.reshape(-1, 6) @ _FIFTH_DIFFERENCE))
    return 4 * float(left[-2])  # One place may hold a corner.


def width(function: OfAngle) -> float:
    """About the angle within which the function makes half its change."""
    drops = abs(function(_LADDER) - function(np.zeros(1)))
    drops = drops.reshape(_LADDER.size, -1).max(axis=1)
    return float(_LADDER[np.flatnonzero(drops >= drops.max() / 2)[-1]])


class Origin(NamedTuple):
    roughness: float
    curvature: float


def origin(function: OfAngle, noise: float) -> Origin:
    """Estimates, from a polynomial fit where there is one, and else from the rate of the fall."""
    scale, start = width(function), float(function(np.zeros(1))[0])
    floor = 64 * max(noise, 2e-16 * abs(start))
    if abs(function(_LADDER) - start).max() < floor:
        return Origin(math.inf, 0.0)
    for reach in (scale / 4, scale / 32):
        fit = Chebyshev.interpolate(function, 16, (0, reach))
        if np.abs(fit.coef[-2:]).max() < floor:
            slope, bend, third = (float(fit.deriv(n)(0)) * reach**n for n in (1, 2, 3))
            if abs(slope) > 1e3 * floor:
                return Origin(1, math.inf)
            return Origin(3 if abs(third) > 1e7 * floor else math.inf, -bend / reach**2)
    angles = _LADDER[scale >= _LADDER]
    drops = start - function(angles)
    last = int(max(np.flatnonzero(abs(drops) > 1e4 * floor), default=0))
    if last == 0 or not drops[last - 1] / drops[last] > 1:
        return Origin(1, math.inf)
    power = round(math.log2(drops[last - 1] / drops[last]), 2)
    if power < 1.99:
        return Origin(max(power, 0.01), math.inf)
    return Origin(2.5, float(2 * drops[last] / angles[last] ** 2))
