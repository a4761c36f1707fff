"""Coefficients together with their errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spherelab.core.array_types import FloatArray

TOLERANCE = 1e-8
"""The largest estimated error, relative to ψ(0), with which a coefficient is handed out."""


@dataclass(frozen=True)
class Expansion:
    """b_0 … b_N, and a generous estimate of the absolute error of each.

    `slack` is how far each may be from that of the function which a table stands for.
    """

    b: FloatArray
    error: FloatArray
    slack: FloatArray | float = 0.0

    @property
    def positive(self) -> NDArray[np.bool_]:
        return self.b > self.error

    @property
    def negative(self) -> NDArray[np.bool_]:
        return self.b < -self.error - self.slack

    @property
    def first_negative(self) -> int | None:
        return int(self.negative.argmax()) if self.negative.any() else None

    def accurate(self, variance: float, tolerance: float = TOLERANCE) -> NDArray[np.bool_]:
        """Where the error is small beside ψ(0), or beside the coefficients so far.

        Those of an invalid kernel can grow without bound, and cross zero as they do.
        """
        known = np.where(abs(self.b) > self.error, abs(self.b), 0)
        return self.error <= tolerance * np.maximum(variance, np.maximum.accumulate(known))

    def captured(self, variance: float) -> FloatArray:
        """The share of ψ(0) in the degrees up to each N, or NaN once a term is unknown."""
        sums: FloatArray = np.cumsum(np.where(self.accurate(variance), self.b, np.nan))
        return sums / variance

    def best_with(self, other: "Expansion") -> "Expansion":
        """Degree by degree, whichever of the two has the smaller error."""
        mine = self.error <= other.error
        return Expansion(np.where(mine, self.b, other.b), np.minimum(self.error, other.error))


def quadrature_expansion(
    b: FloatArray, error: FloatArray, variance: FloatArray | float
) -> Expansion:
    """The result of a quadrature, in which whatever overflowed counts as unknown."""
    # No rule sees what ψ does within 1e-18 of the origin.
    error = error + 1e-17 * variance
    known = np.isfinite(b) & np.isfinite(error)
    return Expansion(np.where(known, b, 0), np.where(known, error, np.inf))
