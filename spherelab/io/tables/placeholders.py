"""Numbers such as −9999, which a file may hold where a value is missing."""

import re
from decimal import Decimal

import numpy as np
import scipy

from spherelab.core.array_types import FloatArray

_PLACEHOLDER = re.compile(
    r"(-9+|99+)(\.9+)?|9\.99+|-(6{3,}|7{3,}|8{3,})|8{4,}|-?327\.?6\.?[78]|65535|-?999\.25"
    r"|-?999+8|-9\.99+e\+\d+|-999+0+|-(666+\.6+|777+\.7+|888+\.8+)"
)
_HUGE = 1e20
_MOST_HUGE = 4
_NEIGHBOURS = 5  # on each side
_CHANCE = 0.01


def is_placeholder(value: float) -> bool:
    """To seven digits, since it may have been kept in single precision."""
    if value % 1 == 0 and _PLACEHOLDER.fullmatch(f"{value:.15g}"):
        return True
    return bool(_PLACEHOLDER.fullmatch(f"{value:.7g}")) or abs(value) >= _HUGE


def placeholders(numbers: FloatArray, least: float = 0) -> list[float]:
    """Those beyond ±`least` that are spelled like one, and that the others do not explain."""
    distinct, counts = np.unique(numbers, return_counts=True)
    spelled = np.array([abs(x) > least and is_placeholder(x) for x in distinct.tolist()])
    huge = abs(distinct) >= _HUGE
    if abs(distinct[~huge]).max(initial=0) * 1000 > abs(distinct[huge]).min(initial=np.inf):
        spelled &= ~huge  # The data themselves reach that size.
    rest, rest_counts = distinct[~spelled], counts[~spelled]
    if not rest.size or len({*distinct[spelled & huge]}) > _MOST_HUGE:
        return []
    suspects = zip(distinct[spelled].tolist(), counts[spelled].tolist(), strict=True)
    return [value for value, count in suspects if _stands_out(value, count, rest, rest_counts)]


def _stands_out(value: float, count: int, rest: FloatArray, counts: FloatArray) -> bool:
    """`rest` are the other distinct numbers, in order, and `counts` say how often each comes."""
    if abs(value) >= _HUGE:
        return True
    gap = (rest[-1] - rest[0]) / 2
    # Values such as rain or pressure can span far more than their distance from −9.
    if value < (rest[0] - gap if rest[0] < 0 else 0) or value > rest[-1] + gap:
        return True
    digits = len(Decimal(f"{value:.7g}").as_tuple().digits)
    if value < rest[0] and (value <= -99 or digits > 2 or count > 1):
        return True
    if digits < (3 if value < 0 else 4):
        return False
    # Depths and heights can lie on both sides of −999.9. It shows if it comes oftener than the
    # numbers around it make likely.
    at = int(np.searchsorted(rest, value))
    near = slice(max(at - _NEIGHBOURS, 0), at + _NEIGHBOURS)
    around = [*rest[near].tolist(), value]
    step = 10.0 ** min(0, *(int(Decimal(f"{x:.7g}").as_tuple().exponent) for x in around))
    expected = counts[near].sum() * step / (max(around) - min(around))
    return bool(scipy.special.pdtrc(count - 1, expected) < _CHANCE)
