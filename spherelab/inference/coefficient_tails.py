"""How the coefficients of kernels that are given by them behave, as series in h = 1/l."""

import math
from collections.abc import Mapping
from functools import reduce
from operator import add

from spherelab.core.formulas.local_series import series_in
from spherelab.core.formulas.series import Series
from spherelab.core.formulas.tree import ONE, ZERO, Expr, factors, name, node, substituted
from spherelab.kernels import Family, Kernel, SeriesKernel

_TERMS = 12
_SAME_CONSTANT = 1e-11
"""A family's coefficients are divided by their computed sum, which has about this error."""


def are_series_on(d: int, *sums: Mapping[Kernel, float]) -> bool:
    return all(isinstance(p, SeriesKernel) and p.series.d == d for each in sums for p in each)


def ratio_lead(one: Mapping[Kernel, float], two: Mapping[Kernel, float], d: int) -> float | None:
    """The ratio of two sums' coefficients is within n^−lead of 1. It is 0 if it has another limit.

    It is infinite if they agree further than S^d needs, and None if the formulas do not tell.
    """
    if (gap := _at_infinity(_logarithm(_formula(one)) - _logarithm(_formula(two)))) is None:
        return None
    least = _SAME_CONSTANT if any(isinstance(part, Family) for part in (*one, *two)) else 1e-14
    is_rounding = (gap.powers == 0) & (gap.logs == 0) & (abs(gap.rows[:, 0]) < least)
    if (powers := gap.powers[~is_rounding]).size:
        return max(float(powers[0]), 0)
    return math.inf if gap.order > d / 2 else None


def exact_roughness(kernel: SeriesKernel) -> float | None:
    """The α in b_n ~ n^(−1−α), or infinity for a faster decay, if the formula shows it."""
    if (logarithm := _at_infinity(_logarithm(kernel.coefficient_formula))) is None:
        return None
    if logarithm.lowest < 0:
        return math.inf
    return float(logarithm.rows[(logarithm.powers == 0) & (logarithm.logs == 1)].sum()) - 1


def _formula(weights: Mapping[Kernel, float]) -> Expr:
    parts = ((part, w) for part, w in weights.items() if isinstance(part, SeriesKernel))
    return reduce(add, (part.coefficient_formula * w for part, w in parts))


def _logarithm(formula: Expr) -> Expr:
    """Taken factor by factor, since an exponential of l has no series but its logarithm has."""
    total = ZERO
    for part, side in factors(formula):
        if part.op == "exp":
            total += part.args[0] * side
        elif part.op == "^" and part.args[1].names:
            total += part.args[1] * node("log", part.args[0]) * side
        else:
            total += node("log", node("abs", part)) * side
    return total


def _at_infinity(formula: Expr) -> Series | None:
    return series_in(substituted(formula, {"l": ONE / name("h")}), "h", 0.0, 1, _TERMS, {})
