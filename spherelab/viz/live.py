"""The messages that the Live globe draws from, on the dashboard and in an exported page."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spherelab._types import FloatArray
from spherelab.fields.grid import Grid
from spherelab.viz import colours, globe
from spherelab.viz.browser import pack, static

CONSTANTS = {
    "vertex": static("globe.vert"),
    "fragment": static("globe.frag"),
    "palette": colours.FIELD_MAP,
    "ink": colours.INK,
    "relief": globe.RELIEF,
    "margin": globe.MARGIN,
    "light": list(globe.LIGHT),
    "ambient": globe.AMBIENT,
    "diffuse": globe.DIFFUSE,
}
_LEVELS = 2**15 - 1


@dataclass(frozen=True)
class Movie:
    """Consecutive frames, from `first` on, of a field known at `times`.

    Each frame of each globe has its own scale, so 16 bits keep four digits of a faint one too.
    """

    levels: NDArray[np.int16]
    """Shape (frame, globe, lat, lon)."""
    scales: FloatArray
    times: FloatArray
    first: int
    limit: float

    @classmethod
    def of(cls, values: FloatArray, times: FloatArray, limit: float, first: int = 0) -> "Movie":
        peaks = np.maximum(values.max(axis=(2, 3)), -values.min(axis=(2, 3)))
        scales = np.where(peaks > 0, peaks, 1) / _LEVELS
        levels = np.empty(values.shape, np.int16)
        for frame, scale in enumerate(scales):
            levels[frame] = np.rint(values[frame] / scale[:, None, None])
        return cls(levels, scales, times, first, limit)

    def frame(self, index: int) -> FloatArray:
        """The values of the held frame that is nearest to `index`."""
        held = min(max(index - self.first, 0), len(self.levels) - 1)
        return np.asarray(self.levels[held] * self.scales[held, :, None, None])

    @property
    def grid(self) -> Grid:
        return Grid(*self.levels.shape[2:])

    def message(self) -> bytes:
        header = {
            **self.grid._asdict(),
            "times": self.times.tolist(),
            "scales": self.scales.tolist(),
            "first": self.first,
            "limit": self.limit,
        }
        return pack(header, levels=self.levels)


def mesh_message(grid: Grid) -> bytes:
    points, triangles = grid.mesh()
    return pack(
        grid._asdict(), points=points.astype(np.float32), triangles=triangles.astype(np.uint32)
    )


def sites_message(points: FloatArray, levels: FloatArray) -> bytes:
    """Unit vectors, and their values in units of the first globe's colour bar."""
    return pack({}, points=points.astype(np.float32), levels=levels.astype(np.float32))


def shores_message() -> bytes:
    outlines = globe.coastlines()
    points = np.concatenate(outlines).astype(np.float32)
    return pack({"lengths": [len(outline) for outline in outlines]}, points=points)
