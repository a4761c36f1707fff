"""Truncated series Σ c h^p log^k h as h falls to 0, with real powers p.

Each coefficient carries a bound on its rounding error, and counts as zero within it. That is how
1 − cos θ loses its constant term exactly. Coefficients are rows, so that one series serves many
values of the formula's other variables.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spherelab.core.array_types import FloatArray, Numbers

ROUNDING = 8 * float(np.finfo(np.float64).eps)
FLAT = 200.0
"""The order given to what vanishes faster than any power."""


class NoSeriesError(ArithmeticError):
    """The function has no series of this form here."""


@dataclass(frozen=True)
class Series:
    """Terms from the largest on, up to a remainder of about h^order. At most `size` are kept."""

    powers: FloatArray
    logs: FloatArray
    rows: FloatArray
    errors: FloatArray
    order: float
    size: int

    @classmethod
    def term(cls, value: Any, size: int, power: float = 0, log: int = 0) -> "Series":
        row = np.atleast_1d(np.asarray(value, float))[None]
        return _tidy(np.array([power]), np.array([log]), row, ROUNDING * abs(row), math.inf, size)

    @property
    def lowest(self) -> float:
        return float(self.powers[0]) if self.powers.size else self.order

    def signs(self) -> FloatArray:
        """Of the function, for small h."""
        if not self.powers.size:
            return np.zeros(1)
        first = (self.rows != 0).argmax(axis=0)
        leading = self.rows[first, np.arange(first.size)]
        return np.asarray(np.sign(leading) * (-1.0) ** self.logs[first])

    def __call__(self, h: Numbers) -> Numbers:
        """A row of values for each h."""
        return np.asarray(self.basis(h) @ self.rows)

    def basis(self, h: Numbers) -> Numbers:
        h = h[:, None]
        sizes = h**self.powers
        if self.logs.any():
            sizes = np.where(sizes == 0, 0, sizes * np.log(h) ** self.logs)
        return np.asarray(sizes)

    def __add__(self, other: "Series") -> "Series":
        return _sum([self, other])

    def __mul__(self, other: "Series") -> "Series":
        a, b = self.rows[:, None], other.rows
        errors = self.errors[:, None] * abs(b) + abs(a) * other.errors
        width = errors.shape[2]
        return _tidy(
            np.add.outer(self.powers, other.powers).ravel(),
            np.add.outer(self.logs, other.logs).ravel(),
            (a * b).reshape(-1, width),
            errors.reshape(-1, width),
            min(self.order + other.lowest, other.order + self.lowest),
            self.size,
        )

    def times(self, factor: Any, error: Any = 0.0) -> "Series":
        errors = self.errors * abs(factor) + abs(self.rows) * error
        return replace(self, rows=self.rows * factor, errors=errors)

    def masked(self, keep: Any) -> "Series":
        rows, errors = np.where(keep, self.rows, 0), np.where(keep, self.errors, 0)
        return replace(self, rows=rows, errors=errors)

    def after(self, count: int) -> "Series":
        """Without the first `count` terms."""
        parts = (self.powers, self.logs, self.rows, self.errors)
        powers, logs, rows, errors = (part[count:] for part in parts)
        return Series(powers, logs, rows, errors, self.order, self.size)

    def split(self) -> tuple[FloatArray, FloatArray, "Series"]:
        """The limit, its error, and the rest."""
        if self.lowest < 0 or self.order <= 0 or (self.lowest == 0 and self.logs[0]):
            raise NoSeriesError
        if self.lowest > 0:
            return np.zeros(1), np.zeros(1), self
        return self.rows[0], self.errors[0], self.after(1)

    def factored(self) -> tuple[FloatArray, FloatArray, float, "Series"]:
        """a, its error, p and r, where the series is a h^p (1 + r)."""
        if not self.powers.size or self.logs[0]:
            raise NoSeriesError
        a, error, power = self.rows[0], self.errors[0], self.lowest
        rest = self.after(1).times(1 / a, error / a**2)
        return a, error, power, replace(rest, powers=rest.powers - power, order=rest.order - power)

    def inside(self, taylor: FloatArray, shift: Any = 0.0) -> "Series":
        """Σ taylor[j] self^j, for a series that vanishes with h.

        `shift` is the error of the point that `taylor` is taken at. Its last row serves only that.
        """
        if self.lowest <= 0:
            raise NoSeriesError
        count = len(taylor) - 1
        power, parts = Series.term(1, self.size), []
        for j in range(count):
            error = (
                ROUNDING * abs(taylor[j]) + (j + 1) * np.where(shift, abs(taylor[j + 1]), 0) * shift
            )
            parts.append(power.times(taylor[j], error))
            power = power * self
            if power.lowest == math.inf:
                break
        total = _sum(parts)
        order = min(total.order, power.lowest)
        return _tidy(total.powers, total.logs, total.rows, total.errors, order, self.size)

    def derivative(self) -> "Series":
        if self.logs.any():
            raise NoSeriesError
        scaled = self.times(self.powers[:, None])
        parts = self.powers - 1, self.logs, scaled.rows, scaled.errors
        return _tidy(*parts, self.order - 1, self.size)

    def integral(self) -> "Series":
        if self.logs.any() or self.lowest <= -1:
            raise NoSeriesError
        powers = self.powers + 1
        return replace(self.times(1 / powers[:, None]), powers=powers, order=self.order + 1)


def _sum(parts: list[Series]) -> Series:
    width = max(part.rows.shape[1] for part in parts)

    def stacked(tables: list[FloatArray]) -> FloatArray:
        if width > 1:
            tables = [np.broadcast_to(table, (len(table), width)) for table in tables]
        return np.concatenate(tables)

    return _tidy(
        np.concatenate([part.powers for part in parts]),
        np.concatenate([part.logs for part in parts]),
        stacked([part.rows for part in parts]),
        stacked([part.errors for part in parts]),
        min(part.order for part in parts),
        parts[0].size,
    )


def _tidy(
    powers: FloatArray, logs: Any, rows: FloatArray, errors: FloatArray, order: float, size: int
) -> Series:
    """Like terms gathered, zeros dropped, and the series cut to `size`."""
    if powers.size > 1:
        by_size = np.argsort(powers - 1e-9 * logs, kind="stable")
        powers, logs = powers[by_size], logs[by_size]
        starts = np.flatnonzero(np.diff(powers - 1e-9 * logs, prepend=-math.inf) > 1e-11)
        powers, logs = powers[starts], logs[starts]
        rows, errors = (np.add.reduceat(each[by_size], starts) for each in (rows, errors))
    whole = np.rint(powers)
    powers = np.where(abs(powers - whole) < 1e-12, whole, powers)
    rows = np.where((abs(rows) <= errors) & np.isfinite(errors), 0, rows)
    live = np.flatnonzero((rows != 0).any(axis=1))
    lost = np.flatnonzero(~np.isfinite(rows).any(axis=1))
    order = float(min(order, *powers[lost[:1]], *powers[live[size : size + 1]], math.inf))
    live = live[powers[live] < order - 1e-11]
    return Series(powers[live], logs[live], rows[live], errors[live], order, size)
