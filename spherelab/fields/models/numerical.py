"""Models whose Schoenberg functions come from quadrature."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.fields.instants import Pairs
from spherelab.fields.models import quadrature
from spherelab.fields.models.base import Isotropic, Mapper
from spherelab.kernels.spectral.expansion import Expansion


def octave_degree(degree: int) -> int:
    """The degree to expand to, so that nearby degrees share their rule and their digits."""
    return max(64, 1 << max(degree - 1, 0).bit_length())


def pointwise(model: Isotropic, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
    """`on_grid`, at triples that broadcast."""
    theta, t1, t2 = np.broadcast_arrays(theta, t1, t2)
    pairs = Pairs.of(t1.ravel(), t2.ravel(), model.stationary)
    result, order = np.empty(theta.size), np.argsort(pairs.index, kind="stable")
    whole = np.unique(theta).size * pairs.t1.size <= 4 * theta.size + 4096
    # Otherwise, batches of nearby pairs keep each grid small.
    ends = np.searchsorted(pairs.index[order], np.arange(32, 0 if whole else pairs.t1.size, 32))
    for batch in np.split(order, ends) if order.size else ():
        angles, row = np.unique(theta.ravel()[batch], return_inverse=True)
        columns, column = np.unique(pairs.index[batch], return_inverse=True)
        result[batch] = model.on_grid(angles, pairs.t1[columns], pairs.t2[columns])[row, column]
    return result.reshape(theta.shape)


@dataclass(frozen=True)
class Numerical(Isotropic):
    def schoenberg_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        pairs, found = self._on_s2(t1, t2, degree)
        signal = np.where(abs(found.b) > found.error, found.b, 0)
        return (row[pairs.index] for row in signal[: degree + 1])

    def degree_moment(self, t: FloatArray) -> FloatArray:
        pairs = Pairs.of(t, t, self.stationary)
        return quadrature.degree_moment(self, pairs.t1)[pairs.index]

    def roots(self, times: FloatArray, degree: int, mapper: Mapper = map) -> Iterator[FloatArray]:
        """Errors here are absolute, so each matrix is scaled by the whole variance, not its own."""
        pairs, found = self._on_s2(times[:, None], times, degree)
        scale = quadrature.deviations(self, times)

        def root(alpha: FloatArray, error: FloatArray) -> FloatArray:
            values, vectors = np.linalg.eigh(alpha[pairs.index] / np.outer(scale, scale))
            values = np.maximum(values - (error[pairs.index] / np.outer(scale, scale)).max(), 0)
            return np.asarray((scale[:, None] * vectors * np.sqrt(values)) @ vectors.T)

        return mapper(root, found.b[: degree + 1], found.error)

    def effective_degree(self, times: FloatArray, gains: FloatArray) -> int:
        """Quadrature cannot tell a variance of 1e-36 from one of 1e-16."""
        return gains.size - 1

    def _on_s2(self, t1: FloatArray, t2: FloatArray, degree: int) -> tuple[Pairs, Expansion]:
        pairs = Pairs.of(t1, t2, self.stationary)
        return pairs, self.expansion(2, pairs.t1, pairs.t2, octave_degree(degree))
