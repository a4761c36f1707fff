"""The series of a formula on one side of a point."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.formulas.derivatives import SLOPES, simplify
from spherelab.core.formulas.functions import Values, apply, evaluate
from spherelab.core.formulas.grammar import formula
from spherelab.core.formulas.series import FLAT, ROUNDING, NoSeriesError, Series
from spherelab.core.formulas.tree import THETA, Expr, fold, node, substituted

# The derivatives of these go round in a cycle of (function, sign).
_CYCLES = {
    "exp": [("exp", 1)],
    "sin": [("sin", 1), ("cos", 1), ("sin", -1), ("cos", -1)],
    "cos": [("cos", 1), ("sin", -1), ("cos", -1), ("sin", 1)],
    "sinh": [("sinh", 1), ("cosh", 1)],
    "cosh": [("cosh", 1), ("sinh", 1)],
}


@memoize(512)
def series_at(root: Expr, point: float, side: int, size: int = 12) -> Series | None:
    """A formula of θ alone, at θ = point + side·h."""
    return series_in(root, "theta", point, side, size, {})


def series_in(
    root: Expr, variable: str, point: float, side: int, size: int, others: Values
) -> Series | None:
    """The formula at variable = point + side·h, with a column for each value of the `others`."""
    if variable == "theta":
        root = substituted(simplify(root), {"x": node("cos", THETA)})
    else:
        root = simplify(root)
    with np.errstate(all="ignore"):
        start = Series.term(point, size) + Series.term(side, size, power=1)
        return _expanded(root, variable, start, others)


def _expanded(root: Expr, variable: str, start: Series, others: Values) -> Series | None:
    def step(part: Expr, args: list[Series | None]) -> Series | None:
        if variable not in part.names and part.op not in ("<", "<="):
            return Series.term(evaluate(part, others if part.names else {}), start.size)
        if part.op == "name":
            return start
        try:
            if part.op == "where":
                return _chosen(*args)
            known = [arg for arg in args if arg is not None]
            return _operation(part.op, known[0], known[-1]) if len(known) == len(args) else None
        except (NoSeriesError, IndexError):
            return None

    result = fold(root, step)[root]
    return result if result and result.order > min(result.lowest, 0) else None


def _chosen(test: Series | None, first: Series | None, second: Series | None) -> Series | None:
    if test is None or (not test.powers.size and test.order < math.inf):
        return None
    holds = test.signs() < 0
    if holds.all() or not holds.any():
        return first if holds.all() else second
    return first.masked(holds) + second.masked(~holds) if first and second else None


def _operation(op: str, u: Series, v: Series) -> Series:
    match op:
        case "neg":
            return u.times(-1.0)
        case "+":
            return u + v
        case "-" | "<" | "<=":
            return u + v.times(-1.0)
        case "*":
            return u * v
        case "/":
            return u * _power(v, -1.0)
        case "^":
            return _exp(v * _log(u)) if (p := _as_number(v)) is None else _power(u, p)
        case "exp":
            return _exp(u)
        case "log":
            return _log(u)
        case "sin" | "cos" | "sinh" | "cosh":
            return _cyclic(op, u)
        case "besselj" | "besselk" if (nu := _as_number(u)) is not None:
            return _bessel(op, nu, v)
        case "asin" | "acos" | "atan" | "tanh" | "erf" | "erfc":
            limit, error, _ = u.split()
            if (slope := _expanded(simplify(formula(SLOPES[op])), "u", u, {})) is None:
                raise NoSeriesError
            if op in ("asin", "acos"):
                limit = np.where(abs(abs(limit) - 1) <= error, np.sign(limit), limit)
            return Series.term(apply(op, limit), u.size) + (slope * u.derivative()).integral()
    raise NoSeriesError


def _as_number(u: Series) -> float | None:
    if u.order < math.inf or u.powers.any() or u.logs.any() or u.rows.shape[1] > 1:
        return None
    return float(u.rows.sum())


def _counts(u: Series) -> FloatArray:
    return np.arange(u.size + 3.0)[:, None]


def _power(u: Series, p: float) -> Series:
    if p.is_integer() and 0 <= p <= 8:
        return math.prod([u] * int(p), start=Series.term(1, u.size))
    if not u.powers.size and p > 0:
        return replace(u, order=u.order * p)
    a, error, power, rest = u.factored()
    j = _counts(u)
    binomials = np.cumprod(np.where(j == 0, 1, (p - j + 1) / np.maximum(j, 1)), axis=0)
    leading = Series.term(1, u.size, power * p).times(a**p, abs(p * a**p * error / a))
    return leading * rest.inside(binomials.astype(float))


def _log(u: Series) -> Series:
    a, error, power, rest = u.factored()
    j = _counts(u)
    logarithm = np.where(abs(a - 1) <= error, 0, np.log(a))
    leading = Series.term(logarithm, u.size) + Series.term(power, u.size, log=1)
    return leading + rest.inside(np.where(j == 0, 0, -((-1.0) ** j) / np.maximum(j, 1)))


def _exp(u: Series) -> Series:
    if u.lowest < 0 and (u.signs() < 0).all():
        return replace(Series.term(0, u.size), order=FLAT)
    if u.lowest == 0 and u.logs[0] == 1 and np.ptp(u.rows[0]) == 0:
        return Series.term(1, u.size, u.rows[0, 0]) * _exp(u.after(1))
    return _cyclic("exp", u)


def _cyclic(op: str, u: Series) -> Series:
    limit, error, rest = u.split()
    cycle = np.array([sign * apply(each, limit) for each, sign in _CYCLES[op]])
    j = _counts(u)
    return rest.inside(cycle[np.arange(j.size) % len(cycle)] / scipy.special.gamma(j + 1), error)


def _bessel(op: str, nu: float, u: Series) -> Series:
    limit, error, rest = u.split()
    j = _counts(u)
    if limit.all():
        derivative: Any = scipy.special.jvp if op == "besselj" else scipy.special.kvp
        slopes = np.array([derivative(nu, limit, n) for n in range(j.size)])
        return rest.inside(slopes / scipy.special.gamma(j + 1), error + 64 * ROUNDING * abs(limit))
    if limit.any():
        raise NoSeriesError
    half = u.times(0.5)

    def ascending(order: float, weights: Any = 1.0) -> Series:
        """I_order(u), with each term weighted. Abramowitz and Stegun, 9.6.10."""
        taylor = weights * scipy.special.rgamma(j + 1) * scipy.special.rgamma(j + order + 1)
        return _power(half, order) * (half * half).inside(taylor)

    if op == "besselj":
        return ascending(nu, (-1.0) ** j)
    if not (nu := abs(nu)).is_integer():
        difference = ascending(-nu) + ascending(nu).times(-1.0)
        return difference.times(math.pi / 2 / math.sin(math.pi * (nu % 2)))
    # The same source, 9.6.11.
    poles = np.where(
        j < nu, scipy.special.gamma(nu - j) * scipy.special.rgamma(j + 1) * (-1.0) ** j / 2, 0
    )
    digammas = (scipy.special.digamma(j + 1) + scipy.special.digamma(j + nu + 1)) / 2
    regular = ascending(nu, digammas) + (_log(half) * ascending(nu)).times(-1.0)
    return _power(half, -nu) * (half * half).inside(poles) + regular.times((-1.0) ** nu)
