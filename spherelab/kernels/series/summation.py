"""An infinite Schoenberg series: its total, its moments and its values."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import AccuracyError
from spherelab.kernels.lookup import LogTable, angles_at
from spherelab.kernels.series import rule
from spherelab.kernels.spectral import gegenbauer

ERROR = 1e-13
"""A bound on the error of a series' values, as a share of the sum of its terms' sizes."""

_CELLS, _POWERS = 128, 6
"""Each panel of the rule becomes this many cells of the table, each with a quintic."""


def _interpolation(shares: FloatArray) -> FloatArray:
    """From the values at a panel's nodes to those at these shares of it."""
    known, wanted = (
        chebyshev.chebvander(2 * u - 1, rule.NODES.size - 1) for u in (rule.NODES, shares)
    )
    return np.asarray(wanted @ np.linalg.inv(known))


_IN_CELL = (1 + chebyshev.chebpts2(_POWERS)) / 2
_TO_CELLS = _interpolation((np.arange(_CELLS) + _IN_CELL[:, None]) / _CELLS)
_TO_POWERS = np.linalg.inv(np.vander(_IN_CELL))
_TO_MIDDLES = _interpolation((np.arange(_CELLS) + 0.5) / _CELLS)
_TO_LAST_TERMS = np.linalg.inv(chebyshev.chebvander(2 * rule.NODES - 1, rule.NODES.size - 1))[-2:]


@dataclass(frozen=True, eq=False)
class InfiniteSeries:
    """Σ b_n W_n on S^d, whose terms end as n^(−1−decay).

    `b` has the first coefficients, at least `rule.HEAD` of them, and `tail` has the values at
    `rule.tail_degrees`. If `tail` is None, then `b` is the whole series and need not be smooth.
    """

    d: int
    b: FloatArray
    tail: FloatArray | None
    decay: float

    def moment(self, weight: Callable[[FloatArray], FloatArray], growth: float) -> float:
        """Σ weight(n) b_n, for a weight that grows as n^growth."""
        if self.tail is None:
            return float(weight(np.arange(float(self.b.size))) @ self.b)
        if self.decay <= growth:
            return math.copysign(math.inf, self.tail[-1])
        n, degrees = np.arange(float(rule.HEAD)), self._degrees
        head = (weight(n) * rule.head_shares(self.d, n)) @ self.b[: rule.HEAD]
        terms = weight(degrees) * self._weighted_tail
        # Beyond the last degree, the rule's terms are a geometric series.
        beyond = terms[-1] / math.expm1(min((self.decay - growth) * rule.STEP, 700))
        return float(head + terms.sum() + beyond)

    @property
    def total(self) -> float:
        return self.moment(np.ones_like, 0)

    @property
    def size(self) -> float:
        """The sum of the terms' absolute values."""
        tail = None if self.tail is None else abs(self.tail)
        return InfiniteSeries(self.d, abs(self.b), tail, self.decay).total

    @property
    def _degrees(self) -> FloatArray:
        return rule.tail_degrees(self.d, 0 if self.tail is None else self.tail.size)

    @property
    def _weighted_tail(self) -> FloatArray:
        return rule.tail_weights(self.d, self._degrees) * (0 if self.tail is None else self.tail)

    def tabulated(self) -> Callable[[FloatArray], FloatArray]:
        """The series as a function of θ."""
        total, size = self.total, self.size
        if self.tail is None:
            return lambda theta: np.where(theta == 0, total, self._term_by_term(theta, 0))
        panels = self._panels_needed(size)
        sums = rule.panel_sums(self.d, self.b[: rule.HEAD], self._weighted_tail, panels)
        powers, errors = _quintics(sums)
        # Coefficients that are ragged at low degrees make ψ oscillate too fast for the table.
        unresolved = np.flatnonzero(errors > ERROR / 2 * size)
        least = angles_at(unresolved.max(initial=-1) + np.ones(()), rule.PANEL_WIDTH)
        if unresolved.size and least * limits.COEFFICIENT_DEGREE < rule.LAST_PHASE:
            raise AccuracyError(f"its sum varies too fast to be tabulated, near θ = {least:.2g}")
        powers[:, unresolved] = math.nan
        lowest, drop = rule.panel_angles(panels)[-1, -1], total - sums[-1, -1]

        def direct(theta: FloatArray) -> FloatArray:
            # Below the table, ψ leaves its value at 0 as a pure power.
            values = total - drop * np.minimum(theta / lowest, 1) ** min(self.decay, 2)
            if (above := theta > lowest).any():
                values[above] = self._term_by_term(theta[above], float(least))
            return np.asarray(values)

        columns = np.pad(powers.reshape(_POWERS, -1), ((0, 0), (0, 1)), constant_values=math.nan)
        return LogTable(columns, rule.PANEL_WIDTH / _CELLS, direct).__call__

    def _term_by_term(self, theta: FloatArray, least: float) -> FloatArray:
        """With the window that suits angles from `least` on."""
        b = self.b * rule.window(min(least, 0.25) * np.arange(float(self.b.size)))
        last = np.flatnonzero(abs(b) > 1e-22 * abs(b).max()).max(initial=0)
        return gegenbauer.series(b[: last + 1], self.d, theta)

    def _panels_needed(self, size: float) -> int:
        """As far down as ψ differs from ψ(0), or as the tail's degrees allow."""
        degrees = self._degrees
        felt = np.flatnonzero(abs(self._weighted_tail) > 1e-20 * size).max(initial=0)
        lowest = max(1e-9 / degrees[felt], rule.LAST_PHASE / degrees[-1])
        return int(math.log(math.pi / lowest) / rule.PANEL_WIDTH)


def _quintics(sums: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The table's polynomials, with the shape (power, panel, cell), and each panel's error."""
    changes = sums - sums[:, :1]  # Taken from the level, they keep their digits.
    samples = (_TO_CELLS @ changes.T).swapaxes(1, 2)
    powers = np.tensordot(_TO_POWERS, samples - samples[0], 1)
    powers[-1] = samples[0]
    in_cells = abs(np.polyval(powers, 0.5) - changes @ _TO_MIDDLES.T).max(axis=1)
    powers[-1] += sums[:, :1]
    return powers, np.maximum(in_cells, abs(changes @ _TO_LAST_TERMS.T).max(axis=1))
