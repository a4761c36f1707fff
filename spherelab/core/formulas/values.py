"""A formula's values, with a series standing in near 0/0 and wherever digits cancel."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.cache import memoize
from spherelab.core.formulas.angles import special_angles
from spherelab.core.formulas.functions import Values, evaluate, evaluate_parts
from spherelab.core.formulas.local_series import series_in
from spherelab.core.formulas.series import Series
from spherelab.core.formulas.tree import ONE, Expr, separated

_TERMS = 24
_LADDER = 2.0 ** -np.arange(0, 200)
_COLUMNS = 512


class Patch(NamedTuple):
    """A series that serves from `point` to `point + side·reach`, with a reach for each column."""

    point: float
    side: int
    series: Series
    reach: FloatArray


def evaluate_at_angles(root: Expr, theta: Numbers) -> Numbers:
    """A formula of θ alone, at real or complex angles."""
    z = np.ravel(theta)
    return _patched(root, "theta", z, {}, _angle_patches(root)).reshape(np.shape(theta))


def on_grid(root: Expr, theta: FloatArray, times: Values) -> FloatArray:
    """A row for each angle, and a column for each entry of the arrays in `times`."""
    in_space, in_time, mixed = finite_factors(root)
    values = evaluate_at_angles(in_space, theta)[:, None] * _of_time(in_time, times)
    if mixed is not ONE:
        # Equal times often have a series of another form, so they go apart.
        groups = (np.flatnonzero((times["t"] == 0) == equal) for equal in (True, False))
        for part in (g[i : i + _COLUMNS] for g in groups for i in range(0, g.size, _COLUMNS)):
            with np.errstate(all="ignore"):
                values[:, part] *= _mixed(mixed, theta, {k: v[part] for k, v in times.items()})
    return values


@memoize(256)
def finite_factors(root: Expr) -> tuple[Expr, Expr, Expr]:
    """`separated`, except that a factor with a pole stays with the part that may cancel it."""
    in_space, in_time, mixed = separated(root)
    if (
        mixed is not ONE
        and not np.isfinite(evaluate_at_angles(in_space, np.array([0, math.pi]))).all()
    ):
        in_space, mixed = ONE, in_space * mixed
    lagged = mixed is not ONE and in_time.names == {"t"}
    if lagged and not np.isfinite(_of_time(in_time, {"t": np.zeros(1)})).all():
        in_time, mixed = ONE, in_time * mixed
    return in_space, in_time, mixed


def is_ill_conditioned(root: Expr, values: Values) -> bool:
    """Whether the formula as it is written fails at these values, or can lose digits near them."""
    parts = evaluate_parts(root, values)
    if not all(np.isfinite(value).all() for value in parts.values()):
        return True
    divisors = [part.args[1] for part in parts if part.op == "/"]
    divisors += [p.args[0] for p in parts if p.op == "^" and np.any(parts[p.args[1]] < 0)]
    # At π, a zero comes out as rounding.
    if any(each.names and np.any(abs(parts[each]) < 1e-12) for each in divisors):
        return True
    if any(part.op == "tan" and np.any(abs(parts[part]) > 1e12) for part in parts):
        return True
    # A root magnifies the rounding of a difference that vanishes quadratically, as 1 − x does.
    curved = any(part.op in ("cos", "sin", "exp", "cosh") for part in parts) or "x" in root.names
    return any(
        (part.op in ("acos", "asin") and np.any(abs(parts[part.args[0]]) > 1 - 1e-12))
        or (curved and _is_root_of_zero(part, parts))
        for part in parts
    )


def _is_root_of_zero(part: Expr, parts: dict[Expr, Numbers]) -> bool:
    if part.op not in ("sqrt", "^") or part.args[0].op in ("name", "max", "where"):
        return False
    whole = part.op == "^" and np.all(parts[part.args[1]] % 1 == 0)
    sums = part.args[0].op in ("+", "-") or any(a.op in ("+", "-") for a in part.args[0].args)
    return bool(sums and not whole and np.any(abs(parts[part.args[0]]) < 1e-12))


@memoize(256)
def _angle_patches(root: Expr) -> list[Patch]:
    return list(_patches(root, "theta", [0.0, *special_angles(root), math.pi], {}))


def _of_time(root: Expr, times: Values) -> FloatArray:
    if root.names != {"t"}:
        return evaluate(root, times)
    return _patched(root, "t", times["t"], {}, _lag_patches(root))[:, 0]


@memoize(256)
def _lag_patches(root: Expr) -> list[Patch]:
    return list(_patches(root, "t", [0.0, math.inf], {}))


def _mixed(root: Expr, theta: FloatArray, times: Values) -> FloatArray:
    patches = list(_patches(root, "theta", [0.0, math.pi], times))
    values = _patched(root, "theta", theta, times, patches)
    stationary = "t" in root.names and not root.names & {"t1", "t2"}
    if stationary and is_ill_conditioned(root, {"theta": 1.0, "t": 0.0}):
        for start in range(0, theta.size, _COLUMNS):
            rows, angles = values[start : start + _COLUMNS], {"theta": theta[start:][:_COLUMNS]}
            _overlay(rows.T, times["t"], list(_patches(root, "t", [0.0, math.inf], angles)))
    return values


def _patches(root: Expr, variable: str, points: Sequence[float], others: Values) -> Iterator[Patch]:
    for low, high in pairwise(points):
        for point, side in ((low, 1), (high, -1)):
            if point == math.inf or not is_ill_conditioned(
                root, {**others, variable: np.float64(point)}
            ):
                continue
            if series := series_in(root, variable, point, side, _TERMS, others):
                h = min((high - low) / 2, 16) * _LADDER
                h = h[h > 1e-9 * point]
                direct = evaluate(root, {**others, variable: point + side * h[:, None]})
                yield Patch(point, side, series, _reach(series, h, direct))


def _reach(series: Series, h: FloatArray, direct: FloatArray) -> FloatArray:
    """The series errs more as h grows, and the formula less: they meet where they agree best."""
    with np.errstate(all="ignore"):
        size = abs(series.basis(h)[:, :1] @ series.rows[:1]) if series.powers.size else 1.0
        gaps = np.nan_to_num(abs(series(h) - direct) / size, nan=math.inf)
        # Two neighbours guard against a lucky agreement. The last term favours a long reach.
        score = np.maximum(gaps[:-1], gaps[1:]) + 1e-16 * (h[0] / h[:-1, None]) ** 0.2
    return np.asarray(np.where(score.min(axis=0) < 1e-3, h[score.argmin(axis=0)], 0))


def _patched(
    root: Expr, variable: str, z: Numbers, others: Values, patches: Sequence[Patch]
) -> Numbers:
    values = evaluate(root, {**others, variable: z[:, None]})
    values = np.array(values, np.result_type(values, z))
    _overlay(values, z, patches)
    return values


def _overlay(values: Numbers, z: Numbers, patches: Sequence[Patch]) -> None:
    for point, side, series, reach in patches:
        h = side * (z - point)
        near = np.flatnonzero((abs(h) <= reach.max()) & (h.real >= 0))
        with np.errstate(all="ignore"):
            better = series(h[near])
        usable = (abs(h[near, None]) <= reach) & ~np.isnan(better)
        values[near] = np.where(usable, better, values[near])
