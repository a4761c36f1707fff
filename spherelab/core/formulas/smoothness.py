"""How smooth a formula is, and what that rules out.

On the circle, a positive definite function is everywhere as smooth as at the origin. This is the
principle of Gneiting (2013), Theorem 8.
"""

import math
from typing import NamedTuple

import numpy as np

from spherelab.core.cache import memoize
from spherelab.core.formulas.angles import special_angles
from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.local_series import series_at
from spherelab.core.formulas.series import Series
from spherelab.core.formulas.tree import Expr, factors, node, product, summands

# A term must pass its rounding error by this much before it refutes anything.
_MARGIN = 1e4


class Singularity(NamedTuple):
    """The first term that is not an even power of the distance from an end."""

    power: float
    size: float = 0.0
    is_significant: bool = False


@np.errstate(all="ignore")
def singularity(series: Series | None) -> Singularity | None:
    """With no such term, `power` is how far the series is known, and `size` is 0."""
    if series is None:
        return None
    odd = np.flatnonzero((series.powers % 2 != 0) | (series.logs != 0))
    if not odd.size:
        return Singularity(series.order)
    size, error = series.rows[odd[0], 0], series.errors[odd[0], 0]
    return Singularity(float(series.powers[odd[0]]), float(size), abs(size) > _MARGIN * error)


def at_origin(root: Expr) -> Series | None:
    """Cancellation uses up terms, so a series that comes out short is taken again."""
    series = series_at(root, 0.0, 1)
    first = singularity(series)
    return series if first and (first.size or first.power > 6) else series_at(root, 0.0, 1, 32)


def curvature(root: Expr) -> float | None:
    """−ψ″(0), or None if the series does not tell."""
    series = at_origin(root)
    if series is None or (first := singularity(series)) is None:
        return None
    if first.power <= 2:
        return math.inf if first.size else None
    return -2 * float(series.rows[series.powers == 2].sum()) + 0.0


@memoize(512)
@np.errstate(all="ignore")
def smoothness_obstruction(root: Expr) -> str | None:
    """Why the formula is valid on no sphere, if its smoothness shows that."""
    series = at_origin(root)
    if series is None or (origin := singularity(series)) is None:
        return None
    if (order := _at_antipode(root)) < origin.power - 1e-9:
        where = "has a corner" if order == 1 else "is less smooth"
        return _smoother_at_origin(f"at the antipode, where it {where}")
    for angle, crosses in special_angles(root).items():
        if crosses and (order := at_break(_rescaled(root, angle), angle)) < origin.power - 1e-9:
            where = {0: ", where it jumps", 1: ", where it has a corner"}.get(int(order), "")
            return _smoother_at_origin(f"at θ = {angle:.4g}{where * order.is_integer()}")
    if series.powers.size > 1 and series.powers[1] > 2 and significant_terms(series)[1]:
        return "it has no curvature at the origin, which only a constant may lack"
    return None


def _smoother_at_origin(place: str) -> str:
    return (
        f"it is smoother at the origin than {place}, hence invalid on every sphere "
        "(Gneiting 2013, Theorem 8)"
    )


def significant_terms(series: Series) -> list[bool]:
    return list(abs(series.rows[:, 0]) > _MARGIN * series.errors[:, 0])


def _at_antipode(root: Expr) -> float:
    """The order of a singularity that is surely there, or infinity."""
    if (whole := singularity(series_at(root, math.pi, -1))) and whole.is_significant:
        return whole.power
    # A short Gaussian underflows there. Terms of one sign add up to something, whatever their size.
    found = []
    for sign, term in summands(root):
        if (first := singularity(series_at(_rescaled(term, math.pi), math.pi, -1))) is None:
            return math.inf
        found.append(first._replace(size=sign * first.size))
    least = [each for each in found if each.power == min(found).power]
    one_sign = len({each.size > 0 for each in least}) == 1
    if not one_sign or not all(each.is_significant for each in least):
        return math.inf
    # A term that underflowed all the same could hide the opposite sign.
    hidden = any(_underflows(_rescaled(term, math.pi)) for _, term in summands(root))
    return math.inf if hidden else least[0].power


def _underflows(term: Expr) -> bool:
    series = series_at(term, math.pi, -1)
    return series is not None and not series.powers.size and series.order < math.inf


def _rescaled(term: Expr, angle: float) -> Expr:
    """A positive multiple of `term`, in which no exponential factor is small at `angle`."""

    def lift(part: Expr) -> Expr:
        if part.op == "^" and part.args[0].op == "e":
            part = node("exp", part.args[1])
        if part.op != "exp":
            return part
        level = float(evaluate(part.args[0], {"theta": np.float64(angle)}))
        return node("exp", part.args[0] - level) if math.isfinite(level) else part

    return product([(lift(part), power) for part, power in factors(term)])


def at_break(root: Expr, angle: float) -> float:
    """The lowest order at which the two sides surely fail to join, or infinity."""
    before, after = series_at(root, angle, -1), series_at(root, angle, 1)
    if before is None or after is None:
        return math.inf
    orders = [math.inf]
    for side in (before, after):
        broken = (side.powers % 1 != 0) | (side.logs != 0)
        orders += list(side.powers[broken & np.array(significant_terms(side), bool)])
    whole = np.where(before.powers % 1 == 0, before.powers, 0)
    gap = after + before.times(-((-1.0) ** whole)[:, None])
    # The angle is off by this much, which spills each term of the gap into the lower ones.
    offset, sizes = 1e-14 / math.sin(angle), abs(gap.rows[:, 0])
    for index in np.flatnonzero(significant_terms(gap)):
        spilt = sizes[index + 1 :] * offset ** (gap.powers[index + 1 :] - gap.powers[index])
        if sizes[index] > _MARGIN * spilt.max(initial=0):
            orders.append(gap.powers[index])
    return float(min(orders))
