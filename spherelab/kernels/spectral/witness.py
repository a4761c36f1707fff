"""Points at which an invalid kernel's matrix has a negative eigenvalue."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from spherelab.core.array_types import FloatArray
from spherelab.core.display import Result, Summary
from spherelab.core.distances import angle_matrix, lon_lat
from spherelab.core.formatting import number
from spherelab.kernels import Kernel, probing
from spherelab.kernels.spectral.panels import EPS

_RINGS = (*range(2, 65), 96, 128, 192, 256, 384, 512, 768, 1024, 2048)
_CLOUDS = (12, 24, 48, 96, 192, 384, 768)
_MAX_WORK = 2e8  # Entries times terms, for a long spectrum.


@dataclass(frozen=True, eq=False, repr=False)
class Witness(Result):
    """Points that show a kernel to be invalid.

    If a field X had that covariance, Σ weights[i] X(points[i]) would have a negative variance.

    Attributes
    ----------
    points : ndarray
        Unit vectors, one to a row. They lie in R³ unless a higher sphere is needed.
    weights : ndarray
        The eigenvector of the kernel's matrix at those points. Its length is 1.
    eigenvalue : float
        The negative variance.
    layout : str
        How the points are placed, in words.
    lon, lat : ndarray
        The longitudes and latitudes of points on S², in degrees.

    Examples
    --------
    >>> import spherelab as sl
    >>> print(sl.check(sl.parse("exp(-(theta/pi)^2)")).witness)
    4 equally spaced points on the equator give the eigenvalue -0.1897
    """

    points: FloatArray
    weights: FloatArray
    eigenvalue: float
    layout: str

    @property
    def lon(self) -> FloatArray:
        """In degrees, of points on S²."""
        return lon_lat(self.points[:, :3])[0]

    @property
    def lat(self) -> FloatArray:
        return lon_lat(self.points[:, :3])[1]

    def __str__(self) -> str:
        return f"{len(self.points)} {self.layout} give the eigenvalue {self.eigenvalue:.4g}"

    def _summary(self) -> Summary:
        rows = [
            ("points", f"{len(self.points)} {self.layout}"),
            ("eigenvalue", number(self.eigenvalue)),
        ]
        return Summary("Witness that a kernel is invalid", rows)


def find_witness(kernel: Kernel, d: int) -> Witness | None:
    """A small set on S^d, from equal steps round the equator, and then from even clouds."""
    error = (64 * EPS + kernel.noise + 4 * kernel.uncertainty) * kernel.variance
    for count in _RINGS:
        # The matrix is circulant, so its eigenvalues are a Fourier transform.
        steps = np.arange(count)
        turn = 2 * math.pi * steps / count
        values = np.fft.rfft(kernel(np.minimum(turn, turn[-steps]))).real
        if values.min() < -count * error:
            weights = np.cos(values.argmin() * turn)
            points = np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
            layout = "equally spaced points on the equator"
            return Witness(points, weights / np.linalg.norm(weights), float(values.min()), layout)
    for points in _clouds(d, probing.width(kernel)) if d > 1 else ():
        if len(points) ** 2 * (kernel.last_degree or 0) > _MAX_WORK:
            break
        matrix = kernel(angle_matrix(points, points))
        if np.linalg.eigvalsh(matrix)[0] < -len(points) * error:
            values, vectors = np.linalg.eigh(matrix)
            return Witness(points, vectors[:, 0], float(values[0]), "evenly spread points")
    return None


def _clouds(d: int, width: float) -> Iterator[FloatArray]:
    """Over the whole sphere, and over caps as small as a short kernel needs."""
    for count in _CLOUDS:
        spacings = [width * ratio * count ** (1 / d) for ratio in (0.6, 0.3)]
        for radius in [math.pi, *(each for each in spacings if each < 2)]:
            yield _cloud(d, count, radius)


def _cloud(d: int, count: int, radius: float) -> FloatArray:
    """Points that fill a cap about the first axis: on S² a Fibonacci spiral."""
    shares = (np.arange(count) + 0.5) / count
    whole = scipy.special.betainc(d / 2, d / 2, math.sin(radius / 2) ** 2)
    theta = 2 * np.arcsin(np.sqrt(scipy.special.betaincinv(d / 2, d / 2, whole * shares)))
    if d == 2:
        turn = math.pi * (3 - math.sqrt(5)) * np.arange(count)
        around = np.column_stack([np.cos(turn), np.sin(turn)])
    else:
        around = np.random.default_rng(0).standard_normal((count, d))
        around /= np.linalg.norm(around, axis=1, keepdims=True)
    points = np.column_stack([np.cos(theta), np.sin(theta)[:, None] * around])
    return points if d == 2 else _relaxed(points)


def _relaxed(points: FloatArray) -> FloatArray:
    """Lloyd's method, with random points of the cap for its cells."""
    from scipy.spatial import KDTree

    generator = np.random.default_rng(1)
    d, heights = points.shape[1] - 1, np.repeat(points[:, :1], 24, axis=0)
    around = generator.standard_normal((len(heights), d))
    around *= np.sqrt(1 - heights**2) / np.linalg.norm(around, axis=1, keepdims=True)
    dust = np.hstack([heights, around])
    for _ in range(6):
        sums = 1e-9 * points
        np.add.at(sums, KDTree(points).query(dust)[1], dust)
        points = sums / np.linalg.norm(sums, axis=1, keepdims=True)
    return points
