"""The state of the Walks view."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from spherelab.core import limits
from spherelab.core.cache import cached_property
from spherelab.core.errors import AccuracyError, SpherelabError
from spherelab.fields.models.base import Isotropic, Model
from spherelab.kernels import Family, Kernel
from spherelab.kernels.spectral.coefficients import expand
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.kernels.spectral.validity import check
from spherelab.kernels.spectral.verdict import Verdict
from spherelab.parsing import options
from spherelab.plotting.legends import legend_of
from spherelab.plotting.plot import Plot
from spherelab.plotting.plots import walk_plots
from spherelab.plotting.plots.kernel_plots import Scale
from spherelab.views.base import PlotCall, State
from spherelab.views.python_text import python_call, python_dimension, python_source
from spherelab.views.settings import Control, setting
from spherelab.views.term_limits import read_dimension, read_term, require_short_walk
from spherelab.walks.steps import CORRECTIONS, Step, step_named
from spherelab.walks.walk import Walk, iter_walk

MAX_DEGREE = 256
_DEGREES = (8, 16, 24, 32, 48, 64, 96, 128, 192, MAX_DEGREE)
_LAGS = (0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20)
_PLOTS = {"function": "The function", "coefficients": "Coefficients", "ladder": "The ladder"}
OF_A_KERNEL = {"factors": "Factors by degree"}
OF_A_MODEL = {"before": "Before, in θ and t", "after": "After, in θ and t"}


def _subject(text: str, name: str) -> Kernel | Isotropic:
    term = read_term(text, name)
    assert isinstance(term, Kernel | Model)
    return next(iter_walk(term, [], 2)).kernel


def _steps(text: str, name: str) -> str:
    names = [step_named(each).name for each in text.replace(",", " ").split()]
    require_short_walk(names)
    return ",".join(names) or "none"


class WalkSteps(NamedTuple):
    """The start and each step that could be taken, and why the next could not."""

    rungs: list[Walk]
    refusal: str


@dataclass(frozen=True)
class WalkSettings(State):
    kernel: Kernel | Isotropic = setting("wendland_c2(c=1.5, tau=4)", _subject)
    d: float = setting("2", read_dimension)
    k: int = setting("3", options.integer(1, limits.DIMENSION))
    steps: str = setting("descente", lambda text, name: _steps(text * (text != "none"), name))
    correction: str = setting("auto", options.one_of(*CORRECTIONS))
    degree: int = setting(
        "48", options.integer(2, MAX_DEGREE), Control("N, highest degree", _DEGREES, "advanced")
    )
    scale: Scale = setting("log", options.one_of("linear", "log", "loglog"))
    lags: float = setting(
        "2", options.between(1e-3, 1e3), Control("Longest lag shown", _LAGS, "advanced")
    )

    view = "walks"
    image_plots = ("ladder", "before", "after")
    pictures = (*_PLOTS, *OF_A_KERNEL, *OF_A_MODEL, "facts")
    plots: ClassVar = _PLOTS | OF_A_KERNEL

    def __post_init__(self) -> None:
        if self.has_lag:
            vars(self)["plots"] = _PLOTS | OF_A_MODEL

    @property
    def has_lag(self) -> bool:
        return isinstance(self.kernel, Isotropic)

    @property
    def names(self) -> list[str]:
        return [] if self.steps == "none" else self.steps.split(",")

    @property
    def _options(self) -> dict[str, Any]:
        return {"k": self.k if self.has_lag else None, "correction": self.correction}

    @cached_property
    def walk_steps(self) -> WalkSteps:
        rungs: list[Walk] = []
        try:
            for rung in iter_walk(self.kernel, self.names, self.d, **self._options):
                # A step counts as taken once its result can be drawn.
                rung.kernel(walk_plots.ANGLES)
                rungs.append(rung)
        except SpherelabError as error:
            if not rungs:
                raise
            return WalkSteps(rungs, str(error))
        return WalkSteps(rungs, "")

    @property
    def taken(self) -> list[str]:
        return self.names[: len(self.walk_steps.rungs) - 1]

    @property
    def last_step(self) -> Step | None:
        return step_named(self.taken[-1]) if self.taken else None

    @property
    def before(self) -> Walk:
        return self.walk_steps.rungs[-2:][0]

    @property
    def after(self) -> Walk:
        return self.walk_steps.rungs[-1]

    @cached_property
    def verdict(self) -> Verdict:
        end = self.after
        return check(end.kernel, end.d, min(self.degree, 16) if end.k else self.degree, k=end.k)

    def _expansion(self, rung: Walk) -> Expansion:
        """Of the kernel, or of the model at lag 0, scaled to 1 at the origin."""
        term, zero = rung.kernel, np.zeros(1)
        try:
            if isinstance(term, Kernel):
                found = expand(term, rung.d, self.degree)
            else:
                found = term.expansion(rung.d, zero, zero, self.degree)
        except AccuracyError:
            return Expansion(np.zeros(self.degree + 1), np.full(self.degree + 1, math.inf))
        unit = walk_plots.unit(rung)
        return Expansion(found.b.ravel() / unit, found.error.ravel() / unit, found.slack / unit)

    @property
    def is_quick(self) -> bool:
        """Whether the walk is a family's and has a formula, so that a drag can wait for it."""
        return self.names in ([], ["descente"]) and isinstance(self.kernel, Family)

    def precompute(self, final: bool = True) -> Self:
        if self.is_quick and not final:
            _ = self.verdict, self.cached_plot("function"), self.cached_plot("coefficients")
        return self

    def plot(self, name: str) -> Plot:
        rungs, title = self.walk_steps.rungs, self.plots[name]
        if name == "function":
            start, steps = (
                legend_of([self.kernel]).entries[0],
                ", ".join(self.taken[: len(rungs) - 1]),
            )
            subject = f"from {start}" + f", by {steps}" * bool(steps)
            plot = replace(walk_plots.function_plot(rungs), subject=subject)
        elif name == "coefficients":
            shown = [(rung, self._expansion(rung)) for rung in rungs[-2:]]
            plot = walk_plots.coefficients_plot(shown, self.scale)
        elif name == "ladder":
            plot = walk_plots.ladder_plot(rungs, [step_named(each) for each in self.taken])
            plot = replace(plot, warning="the next step is refused" * bool(self.walk_steps.refusal))
        elif name == "factors":
            plot = walk_plots.factors_plot(self.last_step, self.before.d, self.degree)
        else:
            rung = self.before if name == "before" else self.after
            plot, title = walk_plots.heat_map(rung, self.lags), name.capitalize()
        return replace(plot, title=title)

    def origin(self) -> dict[str, Any]:
        return {"model": str(self.kernel)}

    def computation(self) -> list[str]:
        d = python_dimension(self.d)
        options = {key: value for key, value in self._options.items() if value}
        return [
            python_call("kernel = sl.parse", str(self.kernel)),
            python_call("walk = sl.walk", python_source("kernel"), self.taken, d=d, **options),
            "verdict = sl.check(walk.kernel, d=walk.d, k=walk.k)",
        ]

    def panels(self) -> list[PlotCall]:
        if not isinstance(self.kernel, Kernel) or self.after.k:
            return []
        both = python_source("{'start': kernel, 'after': walk.kernel}")
        return [PlotCall("function", "kernel", (both,))]
