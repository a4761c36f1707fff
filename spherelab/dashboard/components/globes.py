"""Globes side by side, with one camera, clock and colour bar."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import param
from numpy.typing import NDArray

from spherelab._types import FloatArray
from spherelab.dashboard.components.base import Component, pack, script, static, styles
from spherelab.fields.grid import Grid
from spherelab.viz import colours, globe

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


class Globes(Component):
    """The Live renderer, and the frame around PyVista's pictures.

    It gets the mesh and the frames once, and then plays, scrubs and turns on its own.
    """

    titles = param.List()
    mesh = param.Bytes(default=b"")
    frames = param.Bytes(default=b"")
    shores = param.Bytes(default=b"")
    picture = param.Bytes(default=b"")
    settings = param.Dict(default={})
    pose = param.Dict(default={})
    notice = param.String()
    clock_problem = param.String()
    busy = param.Boolean()

    _esm = script("globes.js")
    _stylesheets = styles("globes.css")
    _constants = {  # noqa: RUF012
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

    def __init__(
        self, titles: Sequence[str], listen: Callable[[Mapping[str, Any]], None], **layout: Any
    ) -> None:
        """`listen` gets the browser's messages, each with a `kind`."""
        super().__init__(titles=list(titles), sizing_mode="stretch_both", **layout)
        self._listen = listen
        self._movie: Movie | None = None
        self._epoch = 0

    @property
    def movie(self) -> Movie | None:
        return self._movie

    def display(self, movie: Movie) -> None:
        grid = Grid(*movie.levels.shape[2:])
        if self._movie is None or self._movie.levels.shape[2:] != grid:
            points, triangles = globe.mesh(grid)
            self.mesh = pack(
                grid._asdict(),
                points=points.astype(np.float32),
                triangles=triangles.astype(np.uint32),
            )
        self._movie = movie
        header = {
            **grid._asdict(),
            "times": movie.times.tolist(),
            "scales": movie.scales.tolist(),
            "first": movie.first,
            "limit": movie.limit,
        }
        self.frames = pack(header, levels=movie.levels)

    def configure(self, *, coast: bool = False, **settings: object) -> None:
        if coast and not self.shores:
            outlines = globe.coastlines()
            points = np.concatenate(outlines).astype(np.float32)
            self.shores = pack({"lengths": [len(outline) for outline in outlines]}, points=points)
        self.settings = {"coast": coast, **settings}

    def place(self, *, move: bool, **pose: object) -> None:
        """Record the camera and clock. Only with `move` does a globe on screen jump to them."""
        self._epoch += move
        self.pose = {**pose, "epoch": self._epoch}

    def deliver(self, request: int, png: bytes | None) -> None:
        """Answer the browser's request for a PyVista picture."""
        self.picture = pack({"request": request}, png=np.frombuffer(png or b"", np.uint8))

    def _handle_msg(self, data: Any) -> None:
        self._listen(data)
