"""The papers' figures, recomputed. docs/gallery.md says which parameters are our own choice."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from spherelab.bounds.curvature import bound_curves
from spherelab.fields.grid import Grid
from spherelab.fields.models.base import Model
from spherelab.fields.models.combinators import anisotropic
from spherelab.fields.models.poisson import Poisson
from spherelab.fields.simulation import Sample
from spherelab.inference.nested_sites import random_sites
from spherelab.inference.study_design import MODELS, THESIS
from spherelab.kernels import Askey, Exponential, GaspariCohn, Kernel, chordal
from spherelab.kernels.spectral.coefficients import schoenberg
from spherelab.plotting.colour_scales import ColourScale
from spherelab.plotting.globes.geometry import Camera, GlobeLook
from spherelab.plotting.globes.staging import Staging
from spherelab.plotting.plot import Axes, Plot, band, curve, dots
from spherelab.plotting.plots import field_plots
from spherelab.plotting.plots.kernel_plots import kernel_plot
from spherelab.plotting.plots.map_plots import outline_plot
from spherelab.plotting.projections import Orthographic
from spherelab.plotting.scales import round_up
from spherelab.plotting.sheet import Sheet

ON_THE_ARC = GaspariCohn(c=math.pi / 2)
ON_THE_CHORD = chordal(GaspariCohn(c=math.sqrt(2)))
"""Gneiting's equation 30: the chord of π/2 is √2."""
EXPONENTIALS = tuple(Exponential(c=c) for c in (0.5, 1, 2))
ASKEYS = tuple(Askey(c=c, tau=2) for c in (0.5, 1, 2))
POISSON = Poisson(lam=2)
ANISOTROPIC = anisotropic(POISSON)
FOUR_TIMES, TWO_TIMES = (0.1, 0.3, 0.5, 0.7), (0.2, 0.6)
DEGREE, GRID, SEED = 10, Grid(200, 200), 1
SPAN = (-1, 1)


def localisation() -> Sheet:
    theta = np.linspace(0, 5 * math.pi / 8, 251)
    chord, arc = ON_THE_CHORD(theta), ON_THE_ARC(theta)
    layers = (
        curve(theta, chord, "Comparison", "$ψ_1$, chordal distance"),
        curve(theta, arc, "Kernel", "$ψ_2$, great-circle distance"),
    )
    eighths = ["$0$", "$π/8$", "$π/4$", "$3π/8$", "$π/2$", "$5π/8$"]
    ticks = tuple((k * math.pi / 8, label) for k, label in enumerate(eighths))
    axes = Axes("distance $θ$ (radians)", "$ψ(θ)$", xticks=ticks)
    plot = Plot(layers, axes, (0, theta[-1]), (-0.02, 1.02))
    return _plot_sheet([plot], tables=[{"theta": theta, "chordal": chord, "great_circle": arc}])


def published_bounds() -> Sheet:
    c = np.linspace(math.acos(math.sqrt(1 / 3)), math.pi, 201)
    lower, _, upper = bound_curves(c, 2)
    layers = (
        band(c, lower, upper, "Band"),
        curve(c, upper, "Comparison", "upper bound, Bessel"),
        curve(c, lower, "Lower", "lower bound, one zero"),
    )
    sixths = ["$π/3$", "$π/2$", "$2π/3$", "$5π/6$", "$π$"]
    ticks = tuple((k * math.pi / 6, label) for k, label in enumerate(sixths, 2))
    axes = Axes("support $c$ (radians)", "least curvature $a_2^c$", xticks=ticks)
    plot = Plot(layers, axes, (c[0], math.pi), (0, 13))
    return _plot_sheet([plot], tables=[{"c": c, "lower_one_zero": lower, "upper_bessel": upper}])


def coefficients(kernels: tuple[Exponential, ...] | tuple[Askey, ...]) -> Sheet:
    """A column for each kernel: all degrees to 50 above, and those from 20 below."""
    n = np.arange(51)
    spectra = {kernel.c: schoenberg(kernel, 2, 50) for kernel in kernels}

    def panel(c: float, first: int) -> Plot:
        x, b = n[first:], spectra[c][first:] * (1000 if first else 1)
        top = round_up(1.02 * b.max())
        layers = (curve(x, b, "Trace"), dots(x, b, "Positive"))
        title = f"$c = {c:g}$" + (", from $n = 20$" if first else "")
        axes = Axes("degree $n$", r"$10^3\,b_n$" if first else "$b_n$")
        return Plot(layers, axes, (first - 1.5, 51.5), (-0.03 * top, top), title=title)

    plots = [panel(c, first) for first in (0, 20) for c in spectra]
    return _plot_sheet(plots, 3, [{"c": c, "n": n, "b": b} for c, b in spectra.items()])


def schoenberg_functions() -> Sheet:
    plots, tables = [], []
    for ell in (1, 6, 12):
        plot = field_plots.schoenberg_plot(POISSON, ell, SPAN, 161)
        plots.append(replace(plot, axes=replace(plot.axes, clabel="")))
        tables.append({"ell": ell, **plot.table})
    return _plot_sheet(plots, 3, tables)


def decay() -> Sheet:
    ell, plots, tables = np.arange(1, 13), [], []
    for t in FOUR_TIMES[:2]:
        alpha = np.array(list(POISSON.schoenberg_functions(np.array(t), np.array(t), 12)))[1:]
        bound = (alpha * ell**3).max() / ell**3
        layers = (
            curve(ell, bound, "Lower", r"$C\,\ell^{-3}$"),
            curve(ell, alpha, "Trace"),
            dots(ell, alpha, "Bullets", r"$α_\ell(t, t)$"),
        )
        axes = Axes(r"degree $\ell$", r"$α_\ell(t, t)$", logy=True)
        plots.append(Plot(layers, axes, (0.5, 12.5), (1e-11, 10), title=f"$t = {t}$"))
        tables.append({"t": t, "ell": ell, "alpha": alpha, "bound": bound})
    return _plot_sheet(plots, 2, tables)


def over_time(model: Kernel | Model, times: tuple[float, ...]) -> Sheet:
    staging = _staged(model, times, 20)
    return _contact_sheet([staging.at(frame) for frame in range(len(times))])


def all_round() -> Sheet:
    return _contact_sheet(_staged(ANISOTROPIC, TWO_TIMES, 0).turned(4), by_azimuth=True)


def _staged(model: Kernel | Model, times: tuple[float, ...], lon: float) -> Staging:
    field = Sample.of(model, times, DEGREE, grid=GRID, seed=SEED).frames()
    limit = round_up(max(abs(field.read(0, frame)).max() for frame in range(field.count)))
    return Staging({"": field}, GRID, 0, 0, ColourScale.over(-limit, limit), Camera(lon, 20, 1))


_ROLES = ("Kernel", "Other", "Third")
_NAMES = ("multiquadric", "sine power", "exponential")
_VALUES = ("$δ = 0.95$", "$α = 0.74$", "$c = 1/3$")


def study_sites() -> Sheet:
    globes = [
        replace(
            outline_plot(
                Orthographic(Camera(20, 20, 1)), GlobeLook(), random_sites(count, THESIS.seed)
            ),
            title=f"$n = {count}$",
        )
        for count in (100, 800, 2000)
    ]
    curves = [
        replace(kernel_plot([model.kernel]), title=f"{name}, {value}")
        for model, name, value in zip(MODELS.values(), _NAMES, _VALUES, strict=True)
    ]
    tables = [{"model": name, **plot.table} for name, plot in zip(MODELS, curves, strict=True)]
    return _plot_sheet([*globes, *curves], 3, tables)


def study_variances(summary: Mapping[str, Any]) -> Sheet:
    """From the columns of `study_design.summary`."""
    sites = np.asarray(summary["sites"])

    def panel(name: str, title: str) -> Plot:
        rows = zip(summary[f"{name}_relative"], _ROLES, _NAMES, strict=True)
        layers = tuple(curve(sites, *row) for row in rows)
        axes = Axes("number of sites $n$", "relative sample variance")
        return Plot(layers, axes, (0, math.ceil(1.02 * sites[-1])), (0, 1.04), title=title)

    plots = [panel("scale", "scale: $δ$, $α$ and $c$"), panel("variance", "variance $σ^2$")]
    return _plot_sheet(plots, 2, [summary])


# The dashboard lists these figures at its start, which should not wait for Matplotlib.
def _plot_sheet(*arguments: Any, **options: Any) -> Sheet:
    from spherelab.plotting.matplotlib_plots import plot_sheet

    return plot_sheet(*arguments, **options)


def _contact_sheet(*arguments: Any, **options: Any) -> Sheet:
    from spherelab.plotting.export.field_sheets import contact_sheet

    return contact_sheet(*arguments, **options)
