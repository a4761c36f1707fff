"""The integrals of a process's coefficients between its instants."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property
from spherelab.core.errors import AccuracyError
from spherelab.motion.coefficients import Coefficient

_DEGREE, _FIRST_PANELS, _MAX_PANELS = 16, 8192, 200_000
_TOLERANCE = 1e-15
# The nodes take in a panel's ends, so that no step in a function can hide next to one.
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_WEIGHTS = _TO_SERIES[:, ::2] @ (1 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2))


@dataclass(frozen=True)
class Timeline:
    """Panels from 0 to the last instant, on each of which some coefficients are polynomials.

    Their degree is half the rule's, so that the product of two is integrated as well.
    """

    times: FloatArray
    edges: FloatArray

    @classmethod
    def of(cls, times: FloatArray, coefficients: Sequence[Coefficient]) -> Self:
        edges = np.union1d(0, times)
        for coefficient in coefficients:
            if coefficient.function and times[-1]:
                even = np.linspace(0, times[-1], _FIRST_PANELS + 1)
                edges = _refined(np.union1d(edges, even), times, coefficient)
        return cls(times, edges)

    @cached_property
    def nodes(self) -> FloatArray:
        """Shape (panel, node)."""
        return _nodes(self.edges[:-1], self.edges[1:])

    @cached_property
    def intervals(self) -> NDArray[np.intp]:
        """For each panel, the first instant that is not before its end."""
        return np.searchsorted(self.times, self.edges[1:])

    def integrals(self, values: FloatArray) -> FloatArray:
        """Of values at the nodes: from the instant before, or from 0, up to each instant."""
        parts = np.diff(self.edges) * (values @ _WEIGHTS)
        return np.bincount(self.intervals, parts, self.times.size).astype(float)


def _nodes(left: FloatArray, right: FloatArray) -> FloatArray:
    inside = left[:, None] + np.outer(right - left, (1 + _NODES) / 2)
    return np.minimum(inside, right[:, None])


def _refined(edges: FloatArray, times: FloatArray, coefficient: Coefficient) -> FloatArray:
    """A panel's error counts against the integral of |f| between its two instants.

    Every panel is judged in every round, since next to a peak that integral is first overrated.
    """

    def measured(left: FloatArray, right: FloatArray) -> FloatArray:
        values = coefficient(_nodes(left, right))
        rest = abs(values @ _TO_SERIES[:, _DEGREE // 2 + 1 :]).max(axis=1)
        return np.array([left, right, *((right - left) * [abs(values) @ _WEIGHTS, rest])])

    panels = measured(edges[:-1], edges[1:])
    while panels.shape[1] <= _MAX_PANELS:
        left, right, size, error = panels
        interval, middle = np.searchsorted(times, right), (left + right) / 2
        scale = np.maximum(np.bincount(interval, size)[interval], min(size.sum(), 1))
        rough = (error > _TOLERANCE * scale) & (left < middle) & (middle < right)
        if not rough.any():
            return np.union1d(left, edges)
        halves = measured(np.r_[left[rough], middle[rough]], np.r_[middle[rough], right[rough]])
        panels = np.hstack([panels[:, ~rough], halves])
    raise AccuracyError(
        f"{coefficient.name} is too rough to integrate on {_MAX_PANELS:,} panels; "
        "it must be bounded, piecewise smooth, not random, and in double precision"
    )
