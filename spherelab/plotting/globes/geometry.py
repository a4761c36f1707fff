"""What the two renderers of the globe share: mesh, coastlines, camera and shading."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.distances import unit_vectors

Line = tuple[FloatArray, FloatArray]
"""The longitudes and latitudes along it, in degrees."""

RELIEF = 0.06
"""The height, in radii, of a value at the end of the colour bar."""
MARGIN = 1.1
"""Half the shorter side of a globe's viewport, in radii, at zoom 1."""
LIGHT = (-0.35, 0.45, 0.82)
"""The direction to the light: right, up and towards the viewer."""
AMBIENT = 0.62
DIFFUSE = 0.4
BARE_SHADING = (0.86, 0.16)
"""Ambient and diffuse, of a globe that is only a ground for marks."""
LARGEST_PICTURE = 4096
ZOOMS = (0.5, 8)
PEN_SIDE = 550
"""The side of a viewport, in pixels, at which lines and dots have their stated sizes."""
FAR_SIDE = 0.2
"""The opacity of marks that show through the globe."""


@dataclass(frozen=True)
class Camera:
    """An orthographic view of the point (lon, lat), in degrees, with north up."""

    lon: float
    lat: float
    zoom: float

    def axes(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Unit vectors: right, up, and towards the viewer."""
        towards = unit_vectors(np.array(self.lon), np.array(self.lat))
        phi = math.radians(self.lon)
        right = np.array([-math.sin(phi), math.cos(phi), 0])
        return right, np.asarray(np.cross(towards, right)), towards


def relief_radii(values: FloatArray, limit: float) -> FloatArray:
    """Radii that grow with the values, and level off beyond the colour bar."""
    return 1 + RELIEF * np.tanh(values / limit) / math.tanh(1)


@cache
def coastlines() -> tuple[FloatArray, ...]:
    """Closed outlines on the unit sphere, from the data built into VTK. No OpenGL is needed."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersHybrid import vtkEarthSource

    source = vtkEarthSource()
    source.SetOnRatio(1)
    source.OutlineOn()
    source.Update()
    outline = source.GetOutput()
    points = vtk_to_numpy(outline.GetPoints().GetData()).astype(np.float64)
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    order = vtk_to_numpy(outline.GetLines().GetConnectivityArray())
    return tuple(np.split(points[order], vtk_to_numpy(outline.GetLines().GetOffsetsArray())[1:-1]))


def graticule(meridian_step: int = 30, fineness: int = 5) -> tuple[list[Line], list[Line]]:
    """Parallels 30° apart, and meridians, each with a point every `fineness` degrees."""
    lon, lat = (np.arange(-end, end + 1.0, fineness) for end in (180, 90))
    parallels = [(lon, np.full_like(lon, each)) for each in range(-60, 90, 30)]
    return parallels, [(np.full_like(lat, each), lat) for each in range(180, -180, -meridian_step)]


@cache
def graticule_outlines() -> tuple[FloatArray, ...]:
    """The graticule as lines of unit vectors, like `coastlines`."""
    return tuple(unit_vectors(*line) for lines in graticule() for line in lines)


@dataclass(frozen=True)
class Marks:
    """Dots at some unit vectors, or lines between the two of each pair.

    The key shows `sign` beside `label`.
    """

    points: FloatArray
    colour: str
    size: float
    dots: bool = False
    label: str = ""
    sign: str = "●"


@dataclass(frozen=True)
class Shot:
    """Everything that fixes a picture of some globes side by side."""

    values: FloatArray
    """Shape (globe, lat, lon)."""
    limit: float
    camera: Camera
    size: tuple[int, int]
    coast: bool = False
    relief: bool = False
    pen: float = 1.2
    """The width of the coastlines, in pixels."""
    marks: Sequence[Sequence[Marks]] = ()
    """For each globe, from the lowest layer up."""
