"""The Fields view's plots, each of which is an exact moment of the truncated field."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.errors import SpherelabError
from spherelab.core.formatting import number
from spherelab.fields import moments, power
from spherelab.fields.grid import Grid
from spherelab.fields.models.base import Isotropic, Model
from spherelab.parsing.options import Times
from spherelab.plotting.plot import Limits, Plot
from spherelab.plotting.plots import field_plots

if TYPE_CHECKING:
    from spherelab.views.fields import FieldSettings

_MAP_GRID = Grid(91, 180)
_CELLS = 64


def moment_plot(state: FieldSettings, name: str) -> Plot:
    try:
        return _PLOTS[name](state)
    except SpherelabError as error:  # It looks at other times and places than the movie does.
        return field_plots.failed_plot(state.plots[name], str(error))


def _alpha(state: FieldSettings) -> Plot:
    plot = field_plots.schoenberg_plot(state.model, state.ell, state.span, _CELLS)
    return replace(plot, note=state.plots["alpha"])


def _variance(state: FieldSettings) -> Plot:
    curves = {_kind(m): _mean_variance(m, state.span, state.degree) for m in state.models.values()}
    plot = field_plots.variance_plot(np.linspace(*state.span, _CELLS + 1), curves, state.now)
    return replace(plot, title=state.plots["variance"])


def _spectrum(state: FieldSettings) -> Plot:
    curves = {_kind(m): _degree_power(m, state.times, state.degree) for m in state.models.values()}
    plot = field_plots.spectrum_plot(curves, state.frame)
    return replace(plot, title="Variance by degree", note=_unmixed(state), subject=_note(state, ""))


def _power(state: FieldSettings) -> Plot:
    values = power.harmonic_power(state.model, np.array([state.now]), state.degree)
    plot = field_plots.power_plot(values[:, 0])
    return replace(plot, title="Power, log₁₀", note=_unmixed(state) or _note(state))


def _variance_map(state: FieldSettings) -> Plot:
    values = moments.variances_on_grid(state.model, np.array([state.now]), state.degree, _MAP_GRID)
    return replace(field_plots.variance_map_plot(values[0]), title="Variance", note=_note(state))


def _correlation(state: FieldSettings) -> Plot:
    point, model = (state.point_lon, state.point_lat), state.models.get(state.point_on, state.model)
    later = state.now + state.lag
    values = moments.correlations_on_grid(
        model, (*point, state.now), later, state.degree, _MAP_GRID
    )
    note = _note(state, state.point_on, f"lag {number(state.lag, 3)}" * bool(state.lag))
    plot = field_plots.correlation_map_plot(values, point)
    return replace(plot, title="Correlation with +", note=note)


_PLOTS: dict[str, Callable[[FieldSettings], Plot]] = {
    "alpha": _alpha,
    "variance": _variance,
    "spectrum": _spectrum,
    "power": _power,
    "variance-map": _variance_map,
    "correlation": _correlation,
}


def _kind(model: Model) -> str:
    return "isotropic" if isinstance(model, Isotropic) else "anisotropic"


def _note(state: FieldSettings, side: str = "anisotropic", more: str = "") -> str:
    """Which of two globes is meant, and when. A model that plays on is the same in every lap."""
    when = "" if state.model.is_static or state.plays_on else f"$t$ = {number(state.now, 3)}"
    return ", ".join(filter(None, [side * (len(state.models) > 1), when, more]))


def _unmixed(state: FieldSettings) -> str:
    is_mixed = any(each.is_sheared or each.is_scaled_by_place for each in state.model.components())
    return "before shear or scaling" * is_mixed


@memoize(128)
def _mean_variance(model: Model, span: Limits, degree: int) -> FloatArray:
    return moments.mean_variance(model, np.linspace(*span, _CELLS + 1), degree)


@memoize(64, mib=8)
def _degree_power(model: Model, times: Times, degree: int) -> FloatArray:
    return power.degree_power(model, times.array, degree)
