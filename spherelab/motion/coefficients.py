"""The coefficients of a process: numbers or functions of time, one for each type of mark."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import LimitError, SpherelabError
from spherelab.core.user_functions import evaluate_at

NumberOrFunction = float | Callable[[Any], Any]
OnePerMark = NumberOrFunction | Sequence[NumberOrFunction] | FloatArray


@dataclass(frozen=True)
class Floor:
    """The least value of a coefficient, and why."""

    least: float
    rule: str
    reached: bool = True

    def passed_by(self, values: FloatArray) -> Any:
        return values < self.least if self.reached else values <= self.least


ANY = Floor(-math.inf, "")
NOT_NEGATIVE = Floor(0, "must be 0 or more")
ABOVE_MINUS_ONE = Floor(-1, "must be above -1, since a jump multiplies X by 1 + size", False)


class Coefficient:
    """A function is checked wherever it is read. It may take an array, or one time."""

    def __init__(self, name: str, given: object, floor: Floor = ANY) -> None:
        self.name, self._floor = name, floor
        self.function = given if callable(given) else None
        self.value = math.nan if callable(given) else limits.as_real(name, given, tiny=True)
        if floor.passed_by(np.array(self.value)):
            raise SpherelabError(f"{name} {floor.rule}, not {self.value:g}")

    def __str__(self) -> str:
        return "a function of t" if self.function else repr(self.value)

    def __call__(self, t: FloatArray) -> FloatArray:
        if self.function is None or not t.size:
            return np.full(t.shape, self.value)
        times = t.ravel()
        values = self._values(self.function, times)
        for bad, rule in (
            (~np.isfinite(values), "must be finite"),
            (abs(values) > limits.MAGNITUDE, f"may not pass {limits.MAGNITUDE:g} in size"),
            (self._floor.passed_by(values), self._floor.rule),
        ):
            if bad.any():
                first = np.flatnonzero(bad)[times[bad].argmin()]
                raise SpherelabError(
                    f"{self.name} {rule}, but it is {values[first]:g} at t = {times[first]:g}"
                )
        return values.reshape(t.shape)

    def _values(self, function: Callable[[Any], Any], times: FloatArray) -> FloatArray:
        if (values := evaluate_at(function, times, partial(self._one, function))) is None:
            raise SpherelabError(
                f"{self.name} must give one real number for each time; "
                "for several types of mark, give a list of functions"
            )
        return values

    def _one(self, function: Callable[[Any], Any], time: float) -> Any:
        try:
            return function(time)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise SpherelabError(f"{self.name} fails at t = {time:g}: {error!r}") from error


def as_nested_lists(given: Any) -> Any:
    """An array, a range or a pandas column as nested lists. Anything else stays as it is."""
    if isinstance(given, list | tuple):
        return list(given)
    return given if callable(given) or not np.ndim(given) else np.asarray(given).tolist()


def entries_by_mark(name: str, given: Any, marks: int | None = None) -> dict[str, Any]:
    """One entry for each type of mark, by its name in messages. A lone one serves all `marks`."""
    if not isinstance(given := as_nested_lists(given), list):
        count = 1 if marks is None else marks
        return {name if count == 1 else f"{name}[{mark}]": given for mark in range(count)}
    if len(given) > limits.MARKS:
        raise LimitError(f"{len(given):,} types of mark are past the limit of {limits.MARKS}")
    if marks is not None and len(given) != marks:
        raise SpherelabError(
            f"{name} needs one entry for each of the rates, so {marks} and not {len(given)}"
        )
    return {f"{name}[{mark}]": each for mark, each in enumerate(given)}


def coefficients_by_mark(
    name: str, given: Any, floor: Floor, marks: int | None = None
) -> list[Coefficient]:
    return [
        Coefficient(key, each, floor) for key, each in entries_by_mark(name, given, marks).items()
    ]


def require_rates_and_sizes(rates: Sequence[Coefficient], sizes: object) -> None:
    if sizes is None and rates:
        raise SpherelabError("jumps need sizes as well as rates")
    if sizes is not None and not rates and as_nested_lists(sizes) != []:
        raise SpherelabError("jumps need rates as well as sizes")
