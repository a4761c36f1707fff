"""The state of the Fields view, and its limits."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spherelab import limits
from spherelab._types import FloatArray
from spherelab.dashboard import settings
from spherelab.dashboard.settings import setting
from spherelab.errors import LimitError, SpherelabError, quoted
from spherelab.fields.grid import Grid
from spherelab.fields.models import Anisotropic, split
from spherelab.fields.weights import PaperWeights
from spherelab.kernels import Kernel
from spherelab.spectral.validity import require_valid
from spherelab.text import parse

MOST_DEGREE = 128
MOST_FRAMES = 128
MOST_LATITUDES, MOST_LONGITUDES = 257, 512
MOST_VALUES = 4_500_000
"""Frames times grid points, for one globe."""

SIDES = ("isotropic", "anisotropic")
"""The two globes, from the left."""

PAPER = {
    "model": "anisotropic(poisson(lam=2))",
    "times": "0.1,0.3,0.5,0.7",
    "degree": "10",
    "grid": "200x200",
    "frame": "0",
    "ell": "1",
    "play": "off",
}
"""The setting of Estrade, Fariñas and Porcu (2017), §4.2."""


class Times(NamedTuple):
    text: str
    instants: tuple[float, ...]

    def __str__(self) -> str:
        return self.text

    @property
    def array(self) -> FloatArray:
        return np.array(self.instants)

    def nearest(self, text: str) -> int:
        """The frame that is nearest to a typed time."""
        time = settings.between(self.instants[0], self.instants[-1])(text, "t")
        return int(abs(self.array - time).argmin())


class GridSize(Grid):
    def __str__(self) -> str:
        return f"{self.nlat}x{self.nlon}"


def _times(text: str, name: str) -> Times:
    """`start:stop:count`, or a list with commas."""

    def instant(part: str) -> float:
        return settings.between(-1e6, 1e6)(part, "a time")

    if ":" in text:
        if text.count(":") != 2:
            raise SpherelabError(f"write a range as start:stop:count, not {quoted(text)}")
        start, stop, count = text.split(":")
        frames = settings.whole(2, MOST_FRAMES)(count, "the number of frames")
        instants = tuple(np.linspace(instant(start), instant(stop), frames).tolist())
    elif (frames := text.count(",") + 1) > MOST_FRAMES:
        raise LimitError(f"{frames} frames are past the dashboard's limit of {MOST_FRAMES}")
    elif re.search(r"\d\s+[\d.]|;", text):
        raise SpherelabError("put commas between the times, as in 0.1,0.3,0.5")
    else:
        instants = tuple(map(instant, text.split(",")))
    if (np.diff(instants) <= 0).any():
        raise SpherelabError("times must increase, as in 0:1:48 or 0.1,0.3,0.5")
    return Times("".join(text.split()), instants)


def _grid(text: str, name: str) -> GridSize:
    parts = text.lower().replace("×", "x").split("x")
    if len(parts) != 2:
        raise SpherelabError(f"write the grid as latitudes x longitudes, not {quoted(text)}")
    return GridSize(
        settings.whole(5, MOST_LATITUDES)(parts[0], "the number of latitudes"),
        settings.whole(8, MOST_LONGITUDES)(parts[1], "the number of longitudes"),
    )


def _model(text: str, name: str) -> Anisotropic:
    """The right-hand globe's model. One typed without weights gets the paper's."""
    base, weights = split(settings.small_enough(parse(text)))
    return Anisotropic(base, weights or PaperWeights())


def kernel_of(model: Anisotropic) -> Kernel | None:
    """The kernel in space of a separable model."""
    return next((node for _, node in model.walk() if isinstance(node, Kernel)), None)


@dataclass(frozen=True)
class FieldSettings(settings.CameraSettings):
    model: Anisotropic = setting("anisotropic(poisson(lam=16), weights=zonal(strength=4))", _model)
    times: Times = setting("0:0.35:48", _times)
    degree: int = setting("32", settings.whole(1, MOST_DEGREE))
    grid: GridSize = setting("81x160", _grid)
    seed: int = setting("1", settings.whole(0, limits.SEED))
    frame: int = setting("0", settings.whole(0, MOST_FRAMES - 1))
    play: bool = setting("off", settings.switch)
    renderer: str = setting("live", settings.one_of("live", "pyvista"))
    coast: bool = setting("off", settings.switch)
    relief: bool = setting("off", settings.switch)
    ell: int = setting("1", settings.whole(0, MOST_DEGREE))
    point_lon: float = setting("20", settings.between(-180, 180))
    point_lat: float = setting("20", settings.between(-90, 90))
    point_on: str = setting("anisotropic", settings.one_of(*SIDES))

    def __post_init__(self) -> None:
        frames = len(self.times.instants)
        if self.frame >= frames:
            raise SpherelabError(f"frame {self.frame} is past the last one, which is {frames - 1}")
        if (size := frames * self.grid.points) > MOST_VALUES:
            raise LimitError(
                f"{frames} frames of {self.grid} make {size:,} values, past the dashboard's limit "
                f"of {MOST_VALUES:,}; use fewer frames or a coarser grid"
            )
        if kernel := kernel_of(self.model):
            require_valid(kernel)

    @property
    def now(self) -> float:
        return self.times.instants[self.frame]
