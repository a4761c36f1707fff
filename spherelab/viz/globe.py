"""What the two renderers of the globe share: mesh, coastlines, camera and shading."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from spherelab._types import FloatArray
from spherelab.fields.grid import Grid, unit_vectors

RELIEF = 0.06
"""The height, in radii, of a value at the end of the colour bar."""
MARGIN = 1.1
"""Half the shorter side of a globe's viewport, in radii, at zoom 1."""
LIGHT = (-0.35, 0.45, 0.82)
"""The direction to the light: right, up and towards the viewer."""
AMBIENT = 0.62
DIFFUSE = 0.4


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


def mesh(grid: Grid) -> tuple[FloatArray, NDArray[np.int64]]:
    """A point for each grid value, in the same order, and triangles that face outwards.

    The last longitude joins the first, so there is no seam.
    """
    points = unit_vectors(grid.lon, grid.lat[:, None]).reshape(-1, 3)
    here = np.arange(grid.points).reshape(grid)
    east = np.roll(here, -1, axis=1)
    corners = [here[:-1], east[:-1], east[1:], here[:-1], east[1:], here[1:]]
    return points, np.stack(corners, axis=-1).reshape(-1, 3)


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
