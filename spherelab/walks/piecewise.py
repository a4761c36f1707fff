"""A function of θ as polynomials on panels, with a column for each lag."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.polynomial import legendre

from spherelab.core import progress
from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.errors import AccuracyError

Columns = Callable[[FloatArray], FloatArray]
"""From M angles to M rows of values."""

TOLERANCE = 2e-13
_ORDER = 16
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1))
_MAX_PANELS = 1_500
_TOWARDS_A_CORNER = 3.0 ** -np.arange(1, 5)


def _nodes(low: FloatArray, high: FloatArray) -> FloatArray:
    return low[:, None] + (high - low)[:, None] * (1 + _NODES) / 2


@dataclass(frozen=True)
class PiecewisePolynomial:
    """`series` has the Legendre coefficients, with shape (panel, term, column)."""

    edges: FloatArray
    series: FloatArray

    @classmethod
    def fit(
        cls, function: Columns, corners: Sequence[float], width: float, noise: float, averaged: bool
    ) -> Self:
        """Split panels until they resolve `function`, which changes over about `width`.

        One that will only be `averaged` may be unbounded, and narrow panels count for less.
        """
        ladder = width * 2.0 ** np.arange(max(math.ceil(math.log2(0.8 / width)), 0))
        evenly = [np.linspace(a, b, math.ceil((b - a) / 0.8) + 1) for a, b in pairwise(corners)]
        edges = np.unique(np.concatenate(evenly))
        edges = np.union1d(edges, ladder[abs(ladder[:, None] / edges[1:] - 1).min(axis=1) > 0.2])
        low, high, tolerance = edges[:-1], edges[1:], TOLERANCE + 8 * noise
        done: list[tuple[FloatArray, FloatArray]] = []
        scale = 0.0
        while low.size:
            settled = sum(each[0].size for each in done)
            progress.report("Integrating", settled, settled + low.size)
            values = function(_nodes(low, high).ravel()).reshape(low.size, _ORDER, -1)
            if not np.isfinite(values).all():
                angle = low[~np.isfinite(values).all(axis=(1, 2))][0]
                raise AccuracyError(f"the result is not finite near θ = {angle:.4g}")
            series, size = _TO_SERIES @ values, abs(values).max(axis=(1, 2))
            scale = scale or float(abs(values[:, _ORDER // 2 :]).max())
            # The share of such a panel in a mean over x, or in one against 1/√(x − u).
            share = np.sqrt(2 * np.sin((high + low) / 2) * np.sin((high - low) / 2)) / width
            weight = np.maximum(share, share**2) if averaged else 1
            tail = abs(series[:, -2:]).max(axis=(1, 2))
            # Near π, an angle has few digits of its distance from there.
            blur = tolerance + 1e-14 / (math.pi - low) * averaged
            split = (tail > blur * size) & (tail * weight > tolerance * scale)
            split &= (high - low > 1e-12 * high) & (high > 1e-60)
            if settled + low.size + split.sum() > _MAX_PANELS:
                if (tail * weight)[split].max(initial=0) > 1e4 * tolerance * scale:
                    raise AccuracyError("the result varies too fast to be resolved")
                split[:] = False
            done.append((low[~split], series[~split]))
            cuts = [_cuts(a, b, corners) for a, b in zip(low[split], high[split], strict=True)]
            low, high = (np.array([c for each in cuts for c in each[part]]) for part in _ENDS)
        starts = np.concatenate([each[0] for each in done])
        order = np.argsort(starts)
        return cls(
            np.append(starts[order], corners[-1]), np.concatenate([e[1] for e in done])[order]
        )

    def __call__(self, theta: FloatArray) -> FloatArray:
        panel = np.clip(np.searchsorted(self.edges, theta, "right") - 1, 0, len(self.series) - 1)
        order = np.argsort(panel.astype(np.int16), kind="stable")
        low, high = self.edges[panel[order]], self.edges[panel[order] + 1]
        basis = legendre.legvander(
            2 * (theta[order] - low) / (high - low) - 1, self.series.shape[1] - 1
        )
        result = np.empty((theta.size, self.series.shape[2]))
        ends = np.searchsorted(panel[order], np.arange(len(self.series) + 1))
        for index in np.flatnonzero(np.diff(ends)):
            part = slice(ends[index], ends[index + 1])
            result[order[part]] = basis[part] @ self.series[index]
        return result

    @property
    def _angles(self) -> FloatArray:
        return _nodes(self.edges[:-1], self.edges[1:])[:, :, None]

    def _at_nodes(self, series: Numbers) -> FloatArray:
        return np.asarray(legendre.legvander(_NODES, series.shape[1] - 1) @ series)

    @property
    def _halves(self) -> FloatArray:
        return np.diff(self.edges)[:, None, None] / 2

    @property
    def tail(self) -> float:
        """About the largest error."""
        return float(abs(self.series[:, -2:]).max())

    def integral(self) -> "PiecewisePolynomial":
        """∫ f(u) du from −1 to x = cos θ."""
        weighted = _TO_SERIES @ (self._at_nodes(self.series) * np.sin(self._angles))
        series = -legendre.legint(weighted, lbnd=1, axis=1) * self._halves
        wholes = 2 * (weighted * self._halves)[:, 0]
        series[:-1, 0] += np.cumsum(wholes[:0:-1], axis=0)[::-1]
        return PiecewisePolynomial(self.edges, series)

    def derivative(self) -> "PiecewisePolynomial":
        """d/dx. Taking it at inner nodes steps round the 0/0 at the poles."""
        slopes = self._at_nodes(legendre.legder(self.series, axis=1)) / self._halves
        return PiecewisePolynomial(self.edges, _TO_SERIES @ (-slopes / np.sin(self._angles)))

    def mean(self, d: float) -> FloatArray:
        """Over S^d: the coefficient of degree 0."""
        if d == math.inf:
            return np.asarray(self(np.array([math.pi / 2]))[0])
        edges = np.union1d(self.edges, np.linspace(0, math.pi, 33))
        theta = _nodes(edges[:-1], edges[1:]).ravel()
        measure = np.outer(np.diff(edges), _WEIGHTS).ravel() * np.sin(theta) ** (d - 1)
        return np.asarray(measure @ self(theta) / measure.sum())

    def plus(self, constants: FloatArray) -> "PiecewisePolynomial":
        series = self.series.copy()
        series[:, 0] += constants
        return PiecewisePolynomial(self.edges, series)


_ENDS = (slice(None, -1), slice(1, None))


def _cuts(low: float, high: float, corners: Sequence[float]) -> FloatArray:
    """The edges of a panel's parts. They crowd towards a corner, once the panel is narrow."""
    shares = np.array([0.5])
    if high - low < 0.05 and (low in corners) != (high in corners):
        shares = _TOWARDS_A_CORNER if low in corners else 1 - _TOWARDS_A_CORNER
    return np.unique([low, *(low + (high - low) * shares), high])
