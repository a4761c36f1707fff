"""A function of θ as a table of polynomials, which is quick to read at millions of angles."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spherelab.core.array_types import FloatArray

_CHUNK = 2**15  # Small enough to stay in the processor's cache.
_LOG_PI = math.log(math.pi)


class LogTable(NamedTuple):
    """Cells of equal `width` in log θ, from π downwards.

    `powers` has a column for each cell: the coefficients, from the highest, of a polynomial in the
    share of the cell that has been crossed. `direct` serves the angles whose column is NaN, as the
    last one must be, since it stands for all the angles below the table.
    """

    powers: FloatArray
    width: float
    direct: Callable[[FloatArray], FloatArray]

    def __call__(self, theta: FloatArray) -> FloatArray:
        flat, values = np.ravel(theta), np.empty(np.size(theta))
        for start in range(0, flat.size, _CHUNK):
            self._read(flat[start : start + _CHUNK], values[start : start + _CHUNK])
        if (missing := np.isnan(values)).any():
            angles, again = np.unique(flat[missing], return_inverse=True)
            values[missing] = self.direct(angles)[again]
        return values.reshape(np.shape(theta))

    def _read(self, theta: FloatArray, values: FloatArray) -> None:
        with np.errstate(divide="ignore"):
            place = np.minimum((_LOG_PI - np.log(theta)) / self.width, self.powers.shape[1] - 1)
        cell = place.astype(np.intp)
        place -= cell
        values[:] = self.powers[0].take(cell)
        for row in self.powers[1:]:
            values *= place
            values += row.take(cell)


def angles_at(cells: FloatArray, width: float) -> FloatArray:
    """The angles at these places in a table, which are counted in cells."""
    return np.asarray(math.pi * np.exp(-width * cells))
