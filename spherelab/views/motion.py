"""The state of the Motion view, and its limits."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property
from spherelab.core.errors import LimitError, SpherelabError
from spherelab.core.formatting import angle, number
from spherelab.io import trajectories
from spherelab.kernels.custom.spectrum import Spectrum
from spherelab.motion.law import Law
from spherelab.motion.levy import LevyProcess, levy_process, points_of_process
from spherelab.parsing import options
from spherelab.parsing.options import Times
from spherelab.parsing.text_form import parse_number
from spherelab.plotting.globes.live import Movie
from spherelab.plotting.globes.tracks import Tracks, tracks_of
from spherelab.plotting.plot import Plot
from spherelab.plotting.plots import motion_plots
from spherelab.views.base import Attachment, GlobeFields
from spherelab.views.globe_states import GlobeState
from spherelab.views.kernels import MAX_DEGREE, KernelSettings
from spherelab.views.python_text import python_call, python_source
from spherelab.views.settings import ANGLE_HINT, Control, even_stops, seed_setting, setting

FRAMES, DEGREE = 97, 32
MAX_DRIFT, MAX_RATE, MAX_PATHS, MAX_TRAILS, LONGEST = 3, 10, 4000, 12, 4
_RATES = (*even_stops(0, 1.95, 0.05), *even_stops(2, MAX_RATE, 0.25))
_SIZES = (*even_stops(0, 3.1, 0.05), math.pi)
_PATHS = (12, 20, 50, 100, 200, 500, 1000, 2000, MAX_PATHS)
_STRETCH = "At 0 every increment is a rotation. The law of one point does not depend on it"
_NEGLIGIBLE = 1e-6
"""A density's series ends where diffusion has left this much of a coefficient."""
_START = [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
"""Its last row is longitude 0 on the equator."""


def _size_hint(size: float) -> str:
    return f"A turn about a random axis by {angle(size)}. {ANGLE_HINT}"


def _size(text: str, name: str) -> float:
    return limits.as_real_between(
        f"{name}, in radians,", parse_number(text, name, angle=True), 0, math.pi
    )


@dataclass(frozen=True)
class MotionSettings(GlobeState):
    drift: float = setting(
        "0.5",
        options.between(-MAX_DRIFT, MAX_DRIFT),
        Control("Drift, east (rad/time)", even_stops(-MAX_DRIFT, MAX_DRIFT, 0.05)),
        sampling=True,
    )
    diffusion: float = setting(
        "0.12",
        options.between(0, 1),
        Control("σ, diffusion", even_stops(0, 1, 0.01)),
        sampling=True,
    )
    rate: float = setting(
        "0.5", options.between(0, MAX_RATE), Control("λ, jump rate", _RATES), sampling=True
    )
    size: float = setting(
        "0.6", _size, Control("s, jump size (rad)", _SIZES, hint=_size_hint), sampling=True
    )
    stretch: float = setting(
        "0.5",
        options.between(0, 1),
        Control("Share that stretches", even_stops(0, 1, 0.05), "advanced", _STRETCH),
        sampling=True,
    )
    duration: float = setting(
        "2",
        options.between(0.01, LONGEST),
        Control("Duration", even_stops(0.25, LONGEST, 0.25), "advanced"),
        sampling=True,
    )
    paths: int = setting(
        "1000",
        options.integer(MAX_TRAILS, MAX_PATHS),
        Control("Points in the cloud", _PATHS, "advanced"),
        sampling=True,
    )
    trails: int = setting(
        "4",
        options.integer(0, MAX_TRAILS),
        Control("Paths drawn", range(MAX_TRAILS + 1), "advanced"),
        sampling=True,
    )
    seed: int = seed_setting()
    frame: int = setting("84", options.integer(0, FRAMES - 1))
    play: bool = setting("off", options.switch)
    coast: bool = setting("off", options.switch)
    lon: float = setting("35", options.degrees(180))
    lat: float = setting("10", options.degrees(90))

    view = "motion"
    marked_plots = ("decay",)
    pictures = ("cloud", "decay", "spectrum")
    plots: ClassVar = {"decay": "Legendre coefficients", "spectrum": "Coefficients by degree"}
    globe_values = False

    @property
    def frames(self) -> int:
        return FRAMES

    @cached_property
    def times(self) -> Times:
        return options.times(FRAMES, LONGEST)(f"0:{self.duration}:{FRAMES}", "times")

    @property
    def now(self) -> float:
        return self.times.instants[self.frame]

    @property
    def _arguments(self) -> dict[str, Any]:
        """The drift turns the globe's points eastwards."""
        drift = [[0, self.drift, 0], [-self.drift, 0, 0], [0, 0, 0]]
        noise = {"diffusion": self.diffusion, "stretch": self.stretch}
        return {"drift": drift, **noise, "rates": self.rate, "sizes": self.size, "start": _START}

    @cached_property
    def law(self) -> Law:
        return Law.of(3, **self._arguments)

    def process(self) -> LevyProcess:
        return levy_process(self.times.array, **self._arguments, paths=self.paths, seed=self.seed)

    def tracks(self, process: LevyProcess) -> Tracks:
        return tracks_of(process, self.trails)

    @cached_property
    def exact(self) -> FloatArray:
        return self._exact_at(self.times.array, 2 * DEGREE)

    def _exact_at(self, times: FloatArray, degree: int) -> FloatArray:
        return self.law.exact_coefficients(times, self.rate * times[:, None], degree)

    @cached_property
    def _seen(self) -> FloatArray:
        return self.process().coefficients(DEGREE)

    def plot(self, name: str) -> Plot:
        return self.plot_with(name, self._seen)

    def plot_with(self, name: str, seen: FloatArray) -> Plot:
        """`seen` has the cloud's coefficients."""
        if name == "decay":
            plot = motion_plots.decay_plot(self.times.array, self.exact, seen, self.now)
            return replace(plot, title=self.plots[name], note="ℓ = 1, 2, 4, 8; dots: cloud")
        plot = motion_plots.spectrum_plot(self.exact[self.frame], seen[self.frame], self.paths)
        title = f"By degree, at $t$ = {number(self.now, 3)}"
        return replace(plot, title=title, note="with a 95% band")

    def at_time(self, text: str) -> Self:
        """At the frame that is nearest to a typed time."""
        return replace(self, frame=self.times.nearest(text))

    def as_kernel(self) -> KernelSettings:
        """The exact density about the centre, as a kernel with ψ(0) = 1."""
        if not (spread := self.diffusion**2 * self.now):
            remedy = "move the clock on" if self.diffusion else "add diffusion"
            raise SpherelabError(f"some of the cloud is at one point, and has no density; {remedy}")
        degree = math.ceil(min(math.sqrt(-2 * math.log(_NEGLIGIBLE) / spread), 2 * MAX_DEGREE))
        if degree > MAX_DEGREE:
            raise LimitError(
                f"so narrow a cloud needs more than degree {MAX_DEGREE:,}; "
                "move the clock on, or add diffusion"
            )
        (means,) = self._exact_at(np.array([self.now]), degree)
        b = (2 * np.arange(degree + 1) + 1) * means
        kernel = Spectrum([float(f"{each:.6g}") for each in b / b.sum()])
        return KernelSettings(kernel=kernel, degree=max(degree, 8), scale="log", slope="off")

    def origin(self) -> dict[str, Any]:
        return {"model": str(self.law), "paths": self.paths, "seed": self.seed}

    def globe_titles(self) -> tuple[str, ...]:
        return ("Cloud",)

    def globes(self, nside: int | None = None) -> GlobeFields:
        return GlobeFields({"Cloud": self.tracks(self.process())}, self._picture())

    def _picture(self) -> dict[str, Any]:
        return {"frame": self.frame, **self.camera, "coast": self.coast, **self.look_options()}

    def attachments(self) -> dict[str, Attachment]:
        return {
            "paths": Attachment("Paths, as a table", "csv", self._save_paths),
            "jumps": Attachment("Jumps, as a table", "csv", self._save_jumps),
        }

    def _save_paths(self, path: Path) -> None:
        trajectories.save(self.process(), path)

    def _save_jumps(self, path: Path) -> None:
        trajectories.save_jumps(self.process(), path)

    def computation(self) -> list[str]:
        draw = self._arguments | {"paths": self.paths, "seed": self.seed}
        return [
            python_call("times = np.linspace", 0, self.duration, FRAMES),
            python_call("process = sl.levy_process", python_source("times"), **draw),
            f"cloud, exact = process.coefficients({DEGREE}), process.exact_coefficients({DEGREE})",
            "",
            python_call(
                "sl.render",
                python_source("process"),
                "motion.html",
                trails=self.trails,
                **self._picture(),
            ),
        ]


@dataclass(frozen=True)
class Cloud:
    """What the page says of the sample, by frame."""

    coefficients: FloatArray
    jumped: FloatArray
    log_scale: FloatArray


def simulate_tracks(state: MotionSettings, is_draft: bool = False) -> tuple[Tracks, Cloud]:
    """A draft has the same paths in single precision, for the steps of a drag."""
    drawn = state.law, state.times.array, state.paths, state.seed
    process = points_of_process(*drawn) if is_draft else state.process()
    jumped = process.jumps.counts.any(axis=2).mean(axis=0)
    cloud = Cloud(process.coefficients(DEGREE), jumped, process.log_A[..., -1].mean(axis=0))
    return state.tracks(process), cloud


def movie_of_tracks(
    state: MotionSettings, tracks: Tracks, cloud: Cloud, *, whole: bool
) -> tuple[Movie, Cloud]:
    return Movie.of_tracks([tracks], None if whole else state.frame), cloud
