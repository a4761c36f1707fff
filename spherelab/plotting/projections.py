"""Map projections: from longitudes and latitudes, in degrees, to the plane and back."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.distances import lon_lat, unit_vectors
from spherelab.plotting.globes.geometry import Camera
from spherelab.plotting.globes.outlines import FINE_ZOOM
from spherelab.plotting.plot import Limits

Pair = tuple[FloatArray, FloatArray]

_TURN = np.linspace(0, 2 * np.pi, 721)
# The inverse reaches a little beyond the rim, so that a picture can be cut cleanly along it.
_OVERHANG = 1.006


class Projection(ABC):
    @property
    @abstractmethod
    def extent(self) -> tuple[Limits, Limits]:
        """The part of the plane that is shown."""

    @abstractmethod
    def forward(self, lon: FloatArray, lat: FloatArray) -> Pair:
        """NaN for a place that is out of sight."""

    @abstractmethod
    def inverse(self, x: FloatArray, y: FloatArray) -> Pair:
        """NaN for a point that is off the map."""

    @property
    def rim(self) -> Pair | None:
        """The outline, unless the axes' own frame is that."""
        return None

    @property
    def is_close(self) -> bool:
        """Whether it shows so little that it needs the fine coastlines."""
        return False

    def lines(self, lon: FloatArray, lat: FloatArray) -> Pair:
        """`forward`, with a break wherever a line leaves at one side and returns at the other."""
        x, y = self.forward(lon, lat)
        longest = max(high - low for low, high in self.extent) / 8
        cuts = np.flatnonzero(np.hypot(np.diff(x), np.diff(y)) > longest) + 1
        return np.insert(x, cuts, np.nan), np.insert(y, cuts, np.nan)


def _east_of(centre: float, lon: FloatArray) -> FloatArray:
    return (lon - centre + 180) % 360 - 180


@dataclass(frozen=True)
class PlateCarree(Projection):
    """x and y are the longitude and the latitude themselves."""

    centre: float = 0

    @property
    def extent(self) -> tuple[Limits, Limits]:
        return (self.centre - 180, self.centre + 180), (-90, 90)

    def forward(self, lon: FloatArray, lat: FloatArray) -> Pair:
        return self.centre + _east_of(self.centre, lon), lat

    def inverse(self, x: FloatArray, y: FloatArray) -> Pair:
        return x, y


@dataclass(frozen=True)
class Mollweide(Projection):
    """Equal areas, on the ellipse with half-axes 2 and 1."""

    centre: float = 0

    @property
    def extent(self) -> tuple[Limits, Limits]:
        return (-2, 2), (-1, 1)

    @property
    def rim(self) -> Pair:
        return 2 * np.cos(_TURN), np.sin(_TURN)

    def forward(self, lon: FloatArray, lat: FloatArray) -> Pair:
        thetas = np.linspace(-np.pi / 2, np.pi / 2, 2001)
        sines = (2 * thetas + np.sin(2 * thetas)) / np.pi
        theta = np.interp(np.sin(np.radians(lat)), sines, thetas)
        return _east_of(self.centre, lon) / 90 * np.cos(theta), np.sin(theta)

    def inverse(self, x: FloatArray, y: FloatArray) -> Pair:
        theta = np.arcsin(y)
        lat = np.degrees(np.arcsin(np.clip((2 * theta + np.sin(2 * theta)) / np.pi, -1, 1)))
        lon = self.centre + 180 * np.clip(x / (2 * np.cos(theta)), -1, 1)
        return np.where(np.hypot(x / 2, y) <= _OVERHANG, lon, np.nan), lat


@dataclass(frozen=True)
class Orthographic(Projection):
    """The unit globe, seen from far away."""

    camera: Camera

    @property
    def extent(self) -> tuple[Limits, Limits]:
        reach = 1 / self.camera.zoom
        return (-reach, reach), (-reach, reach)

    @property
    def rim(self) -> Pair:
        return np.cos(_TURN), np.sin(_TURN)

    @property
    def is_close(self) -> bool:
        return self.camera.zoom >= FINE_ZOOM

    def forward(self, lon: FloatArray, lat: FloatArray) -> Pair:
        x, y, towards = (unit_vectors(lon, lat) @ axis for axis in self.camera.axes())
        return np.where(towards < 0, np.nan, x), y

    def inverse(self, x: FloatArray, y: FloatArray) -> Pair:
        lon, lat = lon_lat(self.normals(x, y) @ np.array(self.camera.axes()))
        return np.where(np.hypot(x, y) <= _OVERHANG, lon, np.nan), lat

    @staticmethod
    def normals(x: FloatArray, y: FloatArray) -> FloatArray:
        """Right, up and towards the viewer."""
        return np.stack([x, y, np.sqrt(np.maximum(1 - x**2 - y**2, 0))], axis=-1)


@dataclass(frozen=True)
class CartopyProjection(Projection):
    """That of a user's Cartopy axes."""

    crs: Any
    limits: tuple[Limits, Limits]

    @property
    def extent(self) -> tuple[Limits, Limits]:
        return self.limits

    @property
    def is_close(self) -> bool:
        return bool(np.ptp(self.crs.y_limits) >= FINE_ZOOM * np.ptp(self.limits[1]))

    def forward(self, lon: FloatArray, lat: FloatArray) -> Pair:
        return _finite_pair(self.crs.transform_points(self.crs.as_geodetic(), lon, lat))

    def inverse(self, x: FloatArray, y: FloatArray) -> Pair:
        return _finite_pair(self.crs.as_geodetic().transform_points(self.crs, x, y))


def _finite_pair(points: FloatArray) -> Pair:
    points = np.where(np.isfinite(points[..., :2]).all(axis=-1, keepdims=True), points, np.nan)
    return points[..., 0], points[..., 1]


NAMES = ("mollweide", "plate-carree", "orthographic")


def projection_named(name: str, camera: Camera) -> Projection:
    if name == "orthographic":
        return Orthographic(camera)
    return Mollweide(camera.lon) if name == "mollweide" else PlateCarree(camera.lon)
