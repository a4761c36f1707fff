"""Globes side by side, with one camera, clock and colour bar."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import param

from spherelab.dashboard.components.base import Listener, Messenger
from spherelab.plotting.browser import pack, script, styles
from spherelab.plotting.globes import geometry, live
from spherelab.plotting.globes.live import Movie


class Globes(Messenger):
    """The Live renderer, and the frame around PyVista's pictures.

    It gets the mesh and the frames once, and then plays, scrubs and turns on its own.
    """

    titles = param.List()
    mesh = param.Bytes(default=b"")
    frames = param.Bytes(default=b"")
    coastlines = param.Bytes(default=b"")
    graticule = param.Bytes(default=b"")
    sites = param.Bytes(default=b"")
    picture = param.Bytes(default=b"")
    settings = param.Dict(default={})
    pose = param.Dict(default={})
    notice = param.String()
    clock_problem = param.String()
    busy = param.Boolean()

    _esm = script("globes.js")
    _stylesheets = styles("globes.css")
    _constants = live.CONSTANTS

    def __init__(self, titles: Sequence[str], listen: Listener, **layout: Any) -> None:
        super().__init__(listen, titles=list(titles), sizing_mode="stretch_both", **layout)
        self._reporting = False
        self._movie: Movie | None = None
        self._epoch = 0

    @property
    def movie(self) -> Movie | None:
        return self._movie

    def display(self, movie: Movie) -> None:
        if self._movie is None or self._movie.grid != movie.grid:
            self.mesh = live.mesh_message(movie.grid)
        self._movie = movie
        self.frames = movie.message()

    def configure(self, *, coast: bool = False, **settings: object) -> None:
        if coast and not self.coastlines:
            self.coastlines = live.outlines_message(geometry.coastlines())
        if settings.get("marks") and not self.graticule:
            self.graticule = live.outlines_message(geometry.graticule_outlines())
        self.settings = {"coast": coast, **settings}

    def place(self, **pose: object) -> None:
        """Move the camera and clock, unless this only echoes where the browser has put them."""
        moved = any(self.pose.get(key, value) != value for key, value in pose.items())
        self._epoch += moved and not self._reporting
        self.pose = {**pose, "epoch": self._epoch}

    def deliver(self, request: int, png: bytes | None) -> None:
        """Answer the browser's request for a PyVista picture."""
        self.picture = pack({"request": request}, png=np.frombuffer(png or b"", np.uint8))

    def _handle_msg(self, data: Any) -> None:
        self._reporting = data["kind"] in ("pose", "point")
        try:
            super()._handle_msg(data)
        finally:
            self._reporting = False
