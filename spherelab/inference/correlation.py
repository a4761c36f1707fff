"""A kernel's correlations at millions of distances."""

import math

import numpy as np

from spherelab.core.array_types import FloatArray, Numbers
from spherelab.kernels import Exponential, Kernel

_CELLS = 2**13
_LOWEST = math.log(1e-8)
_STEP = (math.log(math.pi) - _LOWEST) / _CELLS
_TOLERANCE = 1e-13
_CHUNK = 2**15
# From the values at 0, ⅓, ⅔ and 1 to the powers of the cubic through them.
_TO_POWERS = np.linalg.inv(np.vander(np.arange(4) / 3))


class Correlation:
    """ψ(θ)/ψ(0), to be asked at about `count` angles.

    For very many, cubics in log θ stand in for the kernel, in each cell where they are seen to
    match it. A Bessel function costs a hundred times as much.
    """

    def __init__(self, kernel: Kernel, count: int) -> None:
        self._kernel = kernel
        tabulate = count > 6 * _CELLS and not isinstance(kernel, Exponential)
        self._cubics = self._table() if tabulate else None

    def _direct(self, theta: FloatArray) -> FloatArray:
        return np.asarray(self._kernel.values(theta, theta) / self._kernel.variance)

    def _table(self) -> FloatArray:
        def at(cells: Numbers) -> FloatArray:
            return self._direct(np.minimum(np.exp(_LOWEST + _STEP * cells), math.pi))

        nodes = at(np.linspace(0, _CELLS, 3 * _CELLS + 1))
        samples = np.array([nodes[shift:][: 3 * _CELLS : 3] for shift in range(4)])
        cubics: FloatArray = _TO_POWERS @ (samples - samples[0])
        cubics[3] = samples[0]
        # A cubic's error peaks near this point of its cell. A kink anywhere shows there too.
        errors = abs(np.polyval(cubics, 0.13) - at(np.arange(_CELLS) + 0.13))
        cubics[:, ~(errors <= _TOLERANCE)] = math.nan
        # The extra cell serves the angles outside the table: 0, the tiniest, and π.
        return np.pad(cubics, ((0, 0), (0, 1)), constant_values=math.nan)

    def __call__(self, theta: FloatArray) -> FloatArray:
        flat, values = theta.reshape(-1), np.empty(theta.size)
        for start in range(0, flat.size, _CHUNK):  # Small enough to stay in the processor's cache.
            values[start : start + _CHUNK] = self._some(flat[start : start + _CHUNK])
        return values.reshape(theta.shape)

    def _some(self, theta: FloatArray) -> FloatArray:
        if self._cubics is None:
            return self._direct(theta)
        with np.errstate(divide="ignore"):
            place = np.maximum((np.log(theta) - _LOWEST) / _STEP, -1)
        cell = np.floor(place)
        place -= cell
        index = cell.astype(np.intp)
        values: FloatArray = self._cubics[0].take(index)
        for row in self._cubics[1:]:
            values *= place
            values += row.take(index)
        if (missing := np.isnan(values)).any():
            angles, again = np.unique(theta[missing], return_inverse=True)
            values[missing] = self._direct(angles)[again]
        return values
