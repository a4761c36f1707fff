"""Globes side by side, with one camera, clock and colour bar."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spherelab.dashboard.components.base import Component, Listener
from spherelab.plotting.browser import pack
from spherelab.plotting.globes import geometry, live
from spherelab.plotting.globes.live import Movie


class Globes(Component):
    """The Live renderer, and the frame around PyVista's pictures.

    It gets the mesh and the frames once, and then plays, scrubs and turns on its own.
    """

    kind = "globes"

    def __init__(self, titles: Sequence[str], listen: Listener) -> None:
        super().__init__(listen=listen)
        self.titles, self.constants = list(titles), live.CONSTANTS
        self.mesh = self.frames = self.coastlines = self.graticule = self.sites = self.picture = b""
        self.settings: dict[str, object] = {}
        self.pose: dict[str, object] = {}
        self.notice, self.clock_problem, self.busy = "", "", False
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

    def receive(self, message: Mapping[str, Any]) -> None:
        self._reporting = message["kind"] in ("pose", "point")
        try:
            super().receive(message)
        finally:
            self._reporting = False
