"""The angles at which a formula may stop being analytic."""

import math
from collections.abc import Iterator

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.errors import LimitError
from spherelab.core.formulas.derivatives import simplify
from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.tree import ANGULAR, ONE, TEMPORAL, Expr, factors, nodes

MAX_BREAKS = 32
GRID = np.unique([*np.geomspace(1e-60, 0.01, 233), *np.linspace(0, math.pi, 1025)])
"""Where a formula is probed."""
_ZOOM = np.linspace(0, 1, 129)


@memoize(512)
def special_angles(root: Expr) -> dict[float, bool]:
    """In (0, π), where a denominator, a base or a comparison is zero, and whether it changes sign.

    One that only touches zero is located to half the digits.
    """
    found: dict[float, bool] = {}
    for switch in set(_switches(simplify(root))):
        if switch.names & ANGULAR and not switch.names & TEMPORAL and switch.op != "name":
            for angle, crosses in _zeros(switch):
                near = [known for known in found if abs(known - angle) < 1e-12 * angle]
                if not near and 0 < angle < math.pi * (1 - 1e-14):
                    found[angle] = crosses
                _require_few(len(found))
        elif switch.op == "name" and switch.value == "x":
            found[math.pi / 2] = True
    return dict(sorted(found.items()))


def _require_few(count: int) -> None:
    if count > MAX_BREAKS:
        raise LimitError(f"the formula has more than {MAX_BREAKS} corners or poles in [0, π]")


def _switches(root: Expr) -> Iterator[Expr]:
    for part in nodes(root):
        if part.op in ("<", "<="):
            yield from _simplest(part.args[0] - part.args[1])
        elif part.op in ("/", "log", "besselk", "besselj"):
            yield from _simplest(part.args[-1])
        elif part.op == "^" and not _whole(part.args[1]):
            yield from _simplest(part.args[0])
        elif part.op in ("asin", "acos"):
            yield from (ONE - part.args[0], ONE + part.args[0])
        elif part.op == "gamma":
            yield ONE / part


def _whole(power: Expr) -> bool:
    return power.op == "number" and power.value >= 0 and power.value.is_integer()


def _simplest(switch: Expr) -> Iterator[Expr]:
    """The parts whose zeros are those of `switch`."""
    stack = [switch]
    while stack:
        for part, _ in factors(stack.pop()):
            if part.op == "^":
                stack.append(part.args[0])
            elif part.op != "exp":
                yield part


def _zeros(switch: Expr) -> Iterator[tuple[float, bool]]:
    values = evaluate(switch, {"theta": GRID})
    # A switch that starts from 0 is only rounding for a while.
    live = np.flatnonzero(np.isfinite(values) & (values != 0))
    size = abs(values[live])
    if abs(values[0]) < 1e-14:
        live = live[np.maximum.accumulate(size) > 1e-12 * size.max(initial=0)]
    at, values = GRID[live], values[live]
    size = abs(values)
    crossings = np.flatnonzero(np.sign(values[:-1]) != np.sign(values[1:]))
    _require_few(crossings.size)
    for index in crossings:
        yield _least(switch, at[index], at[index + 1])[0], True
    around = np.maximum(size[:-2], size[2:])
    dips = (size[1:-1] < size[:-2]) & (size[1:-1] <= size[2:]) & (size[1:-1] < 0.6 * around)
    dips &= np.sign(values[:-2]) == np.sign(values[2:])
    _require_few(dips.sum())
    for index in np.flatnonzero(dips):
        angle, least = _least(switch, at[index], at[index + 2])
        if least < 1e-9 * around[index]:
            yield angle, False


def _least(switch: Expr, low: float, high: float) -> tuple[float, float]:
    """Where |switch| is least, and its value there."""
    for _ in range(10):
        at: FloatArray = low + (high - low) * _ZOOM
        sizes = np.nan_to_num(abs(evaluate(switch, {"theta": at})), nan=math.inf)
        best = int(sizes.argmin())
        low, high = at[max(best - 1, 0)], at[min(best + 1, at.size - 1)]
    return float(at[best]), float(sizes[best])
