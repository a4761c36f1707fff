"""From a formula for the coefficients to their series, by watching how its terms end."""

import math
from collections.abc import Callable

import numpy as np

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import AccuracyError, SpherelabError
from spherelab.kernels.series import rule
from spherelab.kernels.series.summation import ERROR, InfiniteSeries

_STEPS = rule.steps_to(1e60)
_SPAN = round(2 / rule.STEP)
"""The steps over which the power of the decay is measured."""
_CUT_OFF_BY = rule.steps_to(1e12)
"""Terms that vanish at a stroke do so by design before this step, and by overflow after it."""
_UNDERFLOW, _NEGLIGIBLE = 1e-280, 1e-18
_DIFFERENCES = 12


class DivergenceError(SpherelabError):
    """The terms of a series have no finite sum."""


def series_of(
    terms: Callable[[FloatArray], FloatArray], d: int, degree: int = limits.COEFFICIENT_DEGREE
) -> InfiniteSeries:
    """Every whole degree up to `degree` is looked at. Errors are clauses about "its" terms."""
    degrees = rule.tail_degrees(d, _STEPS)
    b, tail = _without_overflow(terms(np.arange(degree + 1.0))), np.array(terms(degrees), float)
    if (bad := ~(abs(b) <= limits.MAGNITUDE)).any():
        at = int(bad.argmax())
        remedy = "; leave that degree out, as in where(l < 1, 0, l^-3)" * (at < 2)
        if at > 100 and not np.isfinite(b[at]):
            remedy = "; if a part of the formula overflows there, write it in a way that does not"
        kind = DivergenceError if at > 1 and np.isfinite(b[at]) else SpherelabError
        cause = "the series diverges: " * (kind is DivergenceError)
        raise kind(f"{cause}its term at l = {at} is {b[at]:g}{remedy}")
    weights, size = rule.tail_weights(d, degrees), abs(b).sum()
    tail, decay = _with_end(tail, weights, size)
    size += abs(weights * tail).sum()
    if _is_smooth(b[rule.SMOOTH_FROM :], size) and _is_smooth(degrees * rule.STEP * tail, size):
        return InfiniteSeries(d, b, tail, decay)
    # The last whole degrees count too, since (-1)^l has no value between them.
    if abs(weights * tail)[degrees > degree].sum() + abs(b[-16:]).sum() > _NEGLIGIBLE * size:
        raise AccuracyError(
            f"its terms must be a smooth function of l from degree {rule.SMOOTH_FROM} on, or else "
            f"die out by degree {degree:,}"
        )
    return InfiniteSeries(d, b, None, math.inf)


def _without_overflow(values: FloatArray) -> FloatArray:
    """The terms, with 0 for those that overflow to ∞/∞ or 0·∞ after they have died out."""
    before = abs(values[: np.isfinite(values).argmin()])
    before = before[before > 0]  # A quotient is 0 once its divisor alone has overflowed.
    if before.size > 2 and before[-2:].max() < _NEGLIGIBLE * before.max():
        return np.where(np.isfinite(values), values, 0)
    return values


def _with_end(tail: FloatArray, weights: FloatArray, size: float) -> tuple[FloatArray, float]:
    """The tail, continued past any overflow or underflow, and the power of its decay."""
    finite = np.isfinite(tail)
    tail[tail.size if finite.all() else finite.argmin() :] = 0
    last = int(np.flatnonzero(abs(tail) > _UNDERFLOW).max(initial=-1))
    if last < 2 * _SPAN:
        return tail, math.inf
    # The largest of a few neighbours is taken, in case the terms oscillate.
    early, middle, late = (
        abs(tail[max(end - 8, 0) : end + 1]).max() + 1e-300
        for end in (last - 2 * _SPAN, last - _SPAN, last)
    )
    before, decay = (
        (math.log(high) - math.log(low)) / (_SPAN * rule.STEP) - 1
        for high, low in ((early, middle), (middle, late))
    )
    is_steady = abs(decay - before) < 1e-9
    is_cut_off = finite.all() and last < _CUT_OFF_BY and late > _UNDERFLOW / _NEGLIGIBLE
    if is_cut_off or decay > 1.02 * before > 0:
        return tail, math.inf
    if decay < 1e-9:
        power = round(-1 - decay, 2) + 0.0
        raise DivergenceError(
            f"the series diverges: its terms go about as l^{power:g}, and must fall faster than 1/l"
        )
    beyond = weights[last] * late / math.expm1(decay * rule.STEP)
    if not is_steady and beyond > ERROR * (size + abs(weights * tail).sum()):
        raise DivergenceError(
            f"the series converges too slowly to be summed, if at all: its terms go about as "
            f"l^{-1 - decay:.3g}, but not steadily"
        )
    tail[last:] = tail[last] * np.exp(-(1 + decay) * rule.STEP * np.arange(tail.size - last))
    return tail, round(decay, 9)


def _is_smooth(values: FloatArray, size: float) -> bool:
    ripples = abs(np.diff(values, _DIFFERENCES)) / 2**_DIFFERENCES
    return bool(ripples.sum() <= ERROR * size)
