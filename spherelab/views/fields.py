"""The state of the Fields view, and its limits."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from spherelab.core.cache import cached_property
from spherelab.core.errors import LimitError, SpherelabError
from spherelab.core.formatting import number
from spherelab.fields import moments
from spherelab.fields.grid import Grid
from spherelab.fields.models.base import (
    Amplified,
    Anisotropic,
    Isotropic,
    Separable,
    is_static,
    split_weights,
)
from spherelab.fields.models.constructions import Decorrelating, Modulated
from spherelab.fields.models.validity import require_model
from spherelab.fields.models.weights import PaperWeights
from spherelab.fields.simulation import Sample, amplitudes, draw_coefficients
from spherelab.fields.synthesis import synthesize
from spherelab.kernels import Kernel
from spherelab.parsing import options
from spherelab.parsing.options import Times
from spherelab.plotting.globes.live import Movie
from spherelab.plotting.labels import literal
from spherelab.plotting.plot import Limits, Plot
from spherelab.plotting.plots import field_plots
from spherelab.plotting.scales import colour_limit
from spherelab.views.base import GlobeFields, PlotCall
from spherelab.views.globe_states import ColouredGlobeState
from spherelab.views.python_text import python_call, python_source, python_term
from spherelab.views.settings import Control, seed_setting, setting
from spherelab.views.term_limits import read_term

MAX_DEGREE = 128
MAX_FRAMES = 128
MAX_LATITUDES, MAX_LONGITUDES = 257, 512
MAX_VALUES = 4_500_000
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

_DEGREES = (*range(1, 17), 20, 24, 32, 40, 48, 64, 80, 96, MAX_DEGREE)
_MAP_GRID = Grid(91, 180)
_CELLS = 64


class GridSize(Grid):
    def __str__(self) -> str:
        return f"{self.nlat}x{self.nlon}"


def _grid(text: str, name: str) -> GridSize:
    return GridSize(*options.grid(text, (5, 8), (MAX_LATITUDES, MAX_LONGITUDES)))


def _model(text: str, name: str) -> Anisotropic:
    """The right-hand globe's model. One typed without weights gets the paper's."""
    base, weights = split_weights(read_term(text, name))
    return Anisotropic(base, weights or PaperWeights())


def base_of(model: Anisotropic) -> Isotropic:
    """The model without its weights and its variance factor."""
    return model.model.model if isinstance(model.model, Amplified) else model.model


def kernel_of(model: Anisotropic) -> Kernel | None:
    """The kernel in space, if the model is made of one."""
    base = base_of(model)
    return base.kernel if isinstance(base, Separable | Modulated | Decorrelating) else None


@dataclass(frozen=True)
class FieldSettings(ColouredGlobeState):
    model: Anisotropic = setting(
        "anisotropic(poisson(lam=16), weights=zonal(strength=4))", _model, sampling=True
    )
    times: Times = setting(
        "0:0.35:48",
        options.times(MAX_FRAMES, 1e6),
        Control("Times: start:stop:count, or a list", group="advanced"),
        sampling=True,
    )
    degree: int = setting(
        "32", options.integer(1, MAX_DEGREE), Control("N, highest degree", _DEGREES), sampling=True
    )
    grid: GridSize = setting(
        "81x160", _grid, Control("Grid: latitudes x longitudes", group="advanced"), sampling=True
    )
    seed: int = seed_setting()
    frame: int = setting("0", options.integer(0, MAX_FRAMES - 1))
    play: bool = setting("off", options.switch)
    renderer: str = setting("live", options.one_of("live", "pyvista"))
    coast: bool = setting("off", options.switch)
    relief: bool = setting("off", options.switch)
    ell: int = setting(
        "1",
        options.integer(0, MAX_DEGREE),
        Control("ℓ, degree of the α shown", range(33), "advanced", order=-1),
    )
    point_lon: float = setting("20", options.degrees(180))
    point_lat: float = setting("20", options.degrees(90))
    point_on: str = setting("anisotropic", options.one_of(*SIDES))

    view = "fields"
    pictures = ("globes", *SIDES[::-1], "alpha", "variance", "variance-map", "correlation")
    plots: ClassVar = {
        "alpha": "Schoenberg function",
        "variance": "Variance against time",
        "variance-map": "Variance map",
        "correlation": "Correlation map",
    }
    image_plots = ("alpha", "variance-map", "correlation")
    marked_plots = ("variance",)

    def __post_init__(self) -> None:
        frames = self.frames
        if self.frame >= frames:
            raise SpherelabError(f"frame {self.frame} is past the last one, which is {frames - 1}")
        if (size := frames * self.grid.points) > MAX_VALUES:
            raise LimitError(
                f"{frames} frames of {self.grid} make {size:,} values, past the dashboard's limit "
                f"of {MAX_VALUES:,}; use fewer frames or a coarser grid"
            )
        self.proved  # noqa: B018  It refuses a model that may not be sampled.

    @cached_property
    def proved(self) -> bool:
        return require_model(self.model.model, self.times.array, self.degree)

    @property
    def frames(self) -> int:
        return len(self.times.instants)

    @property
    def now(self) -> float:
        return self.times.instants[self.frame]

    @property
    def span(self) -> Limits:
        first, last = self.times.instants[0], self.times.instants[-1]
        return (first, last) if last - first > 1e-6 else (first - 0.5, first + 0.5)

    def colour_limit(self) -> float:
        """From the model and not the sample, and one for all frames, so that fading shows."""
        base, times = self.model.model, self.times.array
        sides = (None, self.model.weights)
        return colour_limit(
            max(moments.mean_variance(base, w, times, self.degree).max() for w in sides)
        )

    @cached_property
    def lost(self) -> list[float]:
        """The largest share of each globe's variance that truncation removes."""
        base, times, sides = self.model.model, self.times.array, (None, self.model.weights)
        return [float(moments.variance_lost(base, w, times, self.degree).max()) for w in sides]

    def precompute(self, final: bool = True) -> Self:
        for name in self.plots if final else ["variance"]:
            self.cached_plot(name)
        _ = self.lost
        return self

    def plot(self, name: str) -> Plot:
        """An exact moment of the truncated fields."""
        base, weights, degree, now = self.model.model, self.model.weights, self.degree, self.now
        if name == "alpha":
            plot = field_plots.schoenberg_plot(base, self.ell, self.span, _CELLS)
            return replace(plot, note=self.plots[name])
        if name == "variance":
            t = np.linspace(*self.span, _CELLS + 1)
            plain, weighted = (moments.mean_variance(base, w, t, degree) for w in (None, weights))
            plot = field_plots.variance_plot(t, plain, weighted, now)
            return replace(plot, title=self.plots[name])
        when = "" if is_static(base_of(self.model)) else f", $t$ = {number(now, 3)}"
        if name == "variance-map":
            variance = moments.variances_on_grid(base, weights, np.array([now]), degree, _MAP_GRID)
            plot = field_plots.variance_map_plot(variance[0])
            return replace(plot, title="Variance", note=f"anisotropic{when}")
        point = (self.point_lon, self.point_lat)
        clicked = weights if self.point_on == "anisotropic" else None
        correlation = moments.correlations_on_grid(base, clicked, point, now, degree, _MAP_GRID)
        plot = field_plots.correlation_map_plot(correlation, point)
        return replace(plot, title="Correlation with +", note=f"{self.point_on}{when}")

    def origin(self) -> dict[str, Any]:
        return {"model": str(self.model), "degree": self.degree, "seed": self.seed}

    def globe_titles(self) -> tuple[str, ...]:
        return tuple(side.title() for side in SIDES)

    @property
    def _simulation_options(self) -> dict[str, Any]:
        """Each sampling setting but these two is the argument of `simulate` with its name."""
        named = {key: each for key, each in self.sampling.items() if key not in ("model", "times")}
        return named | {"grid": tuple(self.grid)}

    def globes(self, nside: int | None = None) -> GlobeFields:
        draw = self._simulation_options
        if nside:
            draw |= {"nside": nside, "grid": None}
        fields = {
            title: Sample.of(model, self.times.array, **draw).frames()
            for title, model in zip(
                self.globe_titles(), (self.model.model, self.model), strict=True
            )
        }
        return GlobeFields(fields, self._picture())

    def _picture(self) -> dict[str, Any]:
        surface = {"coast": self.coast, "relief": self.relief}
        looks = self.colour_options(self.colour_limit()) | self.look_options()
        return {"frame": self.frame, **self.camera, **surface, **looks}

    def panels(self) -> list[PlotCall]:
        globe = {key: each for key, each in self._picture().items() if key != "relief"}
        # As a dict's key, the title keeps the time beside it.
        titled = {literal(globe.pop("title", "Anisotropic")): python_source("anisotropic")}
        alpha = {"ell": self.ell, "times": self.span}
        return [
            PlotCall("", "globe", (titled,), globe),
            PlotCall("", "schoenberg_functions", (python_term(self.model.model),), alpha),
        ]

    def computation(self) -> list[str]:
        instants = self.times.instants
        times = repr(list(instants))
        if ":" in self.times.text:
            times = python_call("np.linspace", instants[0], instants[-1], len(instants))
        draw = self._simulation_options
        models = zip(SIDES, (self.model.model, self.model), strict=True)
        globes = python_source("{'Isotropic': isotropic, 'Anisotropic': anisotropic}")
        return [
            f"times = {times}",
            *(
                python_call(
                    f"{side} = sl.simulate",
                    python_term(model),
                    python_source("times"),
                    **draw,
                )
                for side, model in models
            ),
            "",
            python_call("sl.render", globes, "fields.html", **self._picture()),
        ]


def compute_movie(state: FieldSettings, *, whole: bool, limit: float | None = None) -> Movie:
    """Both globes from one draw: every frame, or the current one alone."""
    base, weights, degree = state.model.model, state.model.weights, state.degree
    times = state.times.array
    limit = limit or state.colour_limit()
    isotropic = draw_coefficients(base, times, degree, state.seed)[:, 0]
    if not whole:
        isotropic = isotropic[:, state.frame, None]
    both = np.stack([isotropic, isotropic * amplitudes(weights, degree)], axis=-1)
    both = both.reshape(len(both), -1)
    # The page gets 16 bits, so 32 are plenty, once each frame is brought into their range.
    peaks = np.maximum(abs(both).max(axis=0), np.finfo(float).tiny)
    both /= peaks
    single = np.where(abs(both) < 1e-12, 0, both).astype(np.float32)
    values = synthesize(single, degree, state.grid).reshape(-1, 2, *state.grid)
    movie = Movie.of(values, times, limit, 0 if whole else state.frame)
    return replace(movie, scales=movie.scales * peaks.reshape(-1, 2))
