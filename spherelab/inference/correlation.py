"""A kernel's correlations at millions of distances."""

import math

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.kernels import Exponential, Kernel, SeriesKernel
from spherelab.kernels.lookup import LogTable, angles_at

_CELLS = 2**13
_WIDTH = math.log(math.pi / 1e-8) / _CELLS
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
        tabulate = count > 6 * _CELLS and not isinstance(kernel, Exponential | SeriesKernel)
        self._table = LogTable(self._cubics(), _WIDTH, self._direct) if tabulate else None

    def _direct(self, theta: FloatArray) -> FloatArray:
        flat, values = theta.reshape(-1), np.empty(theta.size)
        for start in range(0, flat.size, _CHUNK):  # Small enough to stay in the processor's cache.
            some = flat[start : start + _CHUNK]
            values[start : start + _CHUNK] = self._kernel.values(some, some) / self._kernel.variance
        return values.reshape(theta.shape)

    def _cubics(self) -> FloatArray:
        nodes = self._direct(angles_at(np.linspace(0, _CELLS, 3 * _CELLS + 1), _WIDTH))
        samples = np.array([nodes[shift:][: 3 * _CELLS : 3] for shift in range(4)])
        cubics: FloatArray = _TO_POWERS @ (samples - samples[0])
        cubics[3] = samples[0]
        # A cubic's error peaks near this point of its cell. A kink anywhere shows there too.
        tried = self._direct(angles_at(np.arange(0.13, _CELLS), _WIDTH))
        cubics[:, ~(abs(np.polyval(cubics, 0.13) - tried) <= _TOLERANCE)] = math.nan
        return np.pad(cubics, ((0, 0), (0, 1)), constant_values=math.nan)

    def __call__(self, theta: FloatArray) -> FloatArray:
        return (self._table or self._direct)(theta)
