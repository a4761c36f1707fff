"""Places on S²: the latitude-longitude grid, and distances."""

from typing import Any, NamedTuple

import numpy as np

from spherelab import limits
from spherelab._types import FloatArray
from spherelab.errors import SpherelabError, quoted

_MOST_LINES = 100_000


class Grid(NamedTuple):
    """Latitudes from −90 to 90 inclusive, and longitudes from −180 up to 180, evenly spaced."""

    nlat: int
    nlon: int

    @property
    def lat(self) -> FloatArray:
        # Exactly symmetric about the equator, which linspace is not.
        return 90 * (2 * np.arange(self.nlat) - (self.nlat - 1)) / (self.nlat - 1)

    @property
    def lon(self) -> FloatArray:
        return 180 * (2 * np.arange(self.nlon) - self.nlon) / self.nlon

    @property
    def points(self) -> int:
        return self.nlat * self.nlon


def as_grid(grid: Any, degree: int) -> Grid:
    """A checked grid. None gives one fine enough to draw that degree."""
    if grid is None:
        steps = max(90, 2 * degree)
        return Grid(steps + 1, 2 * steps)
    try:
        nlat, nlon = grid
    except (TypeError, ValueError):
        raise SpherelabError(
            f"grid must be a pair (latitudes, longitudes), not {quoted(grid)}"
        ) from None
    return Grid(
        limits.whole("the number of latitudes", nlat, 2, _MOST_LINES),
        limits.whole("the number of longitudes", nlon, 1, _MOST_LINES),
    )


def cos_sin(lat: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The cosine and sine of latitudes. The cosine is exactly 0 at a pole, which is one point."""
    return np.sin(np.radians(90 - abs(lat))), np.sin(np.radians(lat))


def unit_vectors(lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Cartesian coordinates along a new last axis: x at longitude 0, z at the north pole."""
    phi, across, up = np.broadcast_arrays(np.radians(lon % 360), *cos_sin(lat))
    return np.stack([across * np.cos(phi), across * np.sin(phi), up], -1)


def great_circle(p: FloatArray, q: FloatArray) -> FloatArray:
    """The angle between unit vectors. Unlike arccos, this keeps its digits near 0 and π."""
    return np.asarray(np.arctan2(np.linalg.norm(np.cross(p, q), axis=-1), (p * q).sum(axis=-1)))
