"""Coastlines and the graticule, and the pens with which every renderer draws them."""

import gzip
import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.distances import unit_vectors
from spherelab.plotting import colours

COASTLINES = Path(__file__).parents[2] / "data" / "coastlines.json.gz"
STEPS_A_DEGREE = 200
FINE_ZOOM = 1.8
"""The zoom from which a globe has the fine coastlines."""

Line = tuple[FloatArray, FloatArray]
"""The longitudes and latitudes along it, in degrees."""


class Pen(NamedTuple):
    """A black line on a white one, so that it shows on any colour. Widths are in pixels."""

    width: float
    opacity: float
    halo_width: float
    halo_opacity: float
    dash: float = 0
    """The length of the black dashes and of their gaps. A thin line has no room for a halo."""

    @property
    def strokes(self) -> list[tuple[str, float, float, float]]:
        """The colour, width, opacity and dash of each, from below."""
        halo = colours.WHITE, self.halo_width, self.halo_opacity, 0
        return [halo, (colours.BLACK, self.width, self.opacity, self.dash)]


PENS = {
    "coast": Pen(1.1, 1, 3, 0.45),
    "graticule": Pen(0.9, 0.7, 0.9, 0.7, dash=3),
    "sites": Pen(2.6, 1, 4, 0.8),
}


@cache
def coastlines(fine: bool = False) -> tuple[FloatArray, ...]:
    """Lines of unit vectors: Natural Earth's at 1:110 million, or at 1:50 million."""
    packed = json.loads(gzip.decompress(COASTLINES.read_bytes()))["fine" if fine else "coarse"]
    places = (np.reshape(each, (-1, 2)).cumsum(axis=0) / STEPS_A_DEGREE for each in packed)
    return tuple(unit_vectors(*each.T) for each in places)


def graticule(meridian_step: int = 30, fineness: float = 5) -> tuple[list[Line], list[Line]]:
    """Parallels 30° apart, and meridians, each with a point every `fineness` degrees."""
    lon, lat = (np.arange(-end, end + fineness / 2, fineness, dtype=float) for end in (180, 90))
    parallels = [(lon, np.full_like(lon, each)) for each in range(-60, 90, 30)]
    return parallels, [(np.full_like(lat, each), lat) for each in range(180, -180, -meridian_step)]


@cache
def graticule_outlines(fineness: float = 1) -> tuple[FloatArray, ...]:
    """The graticule as lines of unit vectors, like `coastlines`."""
    return tuple(unit_vectors(*line) for lines in graticule(30, fineness) for line in lines)


def joined(lines: Sequence[FloatArray]) -> FloatArray:
    """Lines of unit vectors as one, broken by NaN."""
    gap = np.full((1, 3), np.nan)
    return np.concatenate([part for line in lines for part in (line, gap)])
