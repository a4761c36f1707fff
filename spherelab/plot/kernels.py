"""`plot`'s functions for kernels, models and fits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes

from spherelab.core import limits
from spherelab.core.errors import SpherelabError, quoted
from spherelab.core.terms import warn_of_units
from spherelab.fields.models.base import as_isotropic
from spherelab.inference.empirical import empirical_covariance
from spherelab.inference.estimates import Fit
from spherelab.kernels import Kernel
from spherelab.kernels.spectral.coefficients import expand
from spherelab.parsing.options import one_of
from spherelab.plot.arguments import as_kernels, as_term, as_unit, chosen_legend, listed
from spherelab.plot.panels import show
from spherelab.plotting import labels as texts
from spherelab.plotting.colour_scales import as_ends, palette_of
from spherelab.plotting.distance_units import in_unit
from spherelab.plotting.legends import Legend, legend_of
from spherelab.plotting.plots.field_plots import schoenberg_plot
from spherelab.plotting.plots.kernel_plots import Scale, coefficient_plot, kernel_plot
from spherelab.plotting.plots.kriging_plots import covariance_plot

_NEGLIGIBLE = 0.004  # Of ψ(0): about the width of a line.
_CELLS = 161


def kernel(
    kernels: Any,
    labels: Sequence[str] | None = None,
    unit: str = "rad",
    *,
    legend: bool = True,
    ax: Axes | None = None,
    backend: str = "matplotlib",
    **line: Any,
) -> Any:
    """Plot kernels ψ(θ) against the distance θ.

    The curves run from 0 to π. If all have died away within a quarter of that, the axis ends there.

    Parameters
    ----------
    kernels : Kernel, str, or a list or dict of them
        A text is read by `parse`. A dict's keys are the labels.
    labels : list of str, optional
        The entries of the legend, which Matplotlib typesets. By default each names only what sets
        its curve apart, and the legend's title says what they share.
    unit : {"rad", "deg", "km"}
        The unit of distances. Kilometres are on the Earth, of radius 6,371 km.
    legend : bool
        Whether to draw the legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    backend : {"matplotlib", "bokeh"}
        With "bokeh", nothing is drawn, and a HoloViews object is returned.
    **line
        Properties of Matplotlib's lines for all the curves, such as `color` or `linewidth`.

    Returns
    -------
    matplotlib.axes.Axes or holoviews.Overlay
        The axes, or the HoloViews object.

    Examples
    --------
    >>> import spherelab as sl
    >>> ax = sl.plot.kernel([sl.Matern(c="2000km", nu=nu) for nu in (0.25, 0.5)], unit="km")
    >>> ax.get_legend().get_title().get_text()
    'Matérn, $c$ = 2000 km'
    """
    (found, names), unit = as_kernels(kernels), as_unit(unit)
    for each in found:
        warn_of_units(each)
    plot = kernel_plot(found, _reach(found))
    plot = plot.named(*chosen_legend(legend_of(found, unit), labels, names))
    return show([in_unit(plot, unit)], ax, backend, legend=legend, pen=line)


def _reach(kernels: Sequence[Kernel]) -> float:
    theta = math.pi * np.geomspace(1e-9, 1, 1500)
    alive = np.any([abs(each(theta)) > _NEGLIGIBLE * each.variance for each in kernels], axis=0)
    last = float(theta[alive].max(initial=theta[0]))
    return 1.25 * last if last < math.pi / 4 else math.pi


def coefficients(
    kernels: Any,
    d: float | Sequence[float] = 2,
    degree: int = 256,
    *,
    scale: str = "loglog",
    labels: Sequence[str] | None = None,
    unit: str = "rad",
    legend: bool = True,
    ax: Axes | None = None,
    backend: str = "matplotlib",
    **line: Any,
) -> Any:
    """Plot kernels' Schoenberg coefficients b_n against the degree n.

    A negative coefficient, which makes a kernel invalid, is a triangle. On a log scale it is drawn
    by its size, and one that is within its rounding error of zero is left out.

    Parameters
    ----------
    kernels : Kernel, str, or a list or dict of them
        A text is read by `parse`. A dict's keys are the labels.
    d : int, inf, or a list of them
        The dimension of the sphere. A list gives each kernel its own, or one kernel several.
    degree : int
        The highest degree.
    scale : {"loglog", "log", "linear"}
        With "loglog" a power law is a straight line, and degree 0 is left out.
    labels : list of str, optional
        The entries of the legend, which Matplotlib typesets. By default each names only what sets
        its curve apart, and the legend's title says what they share.
    unit : {"rad", "deg", "km"}
        The unit in which the legend gives ranges.
    legend : bool
        Whether to draw the legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    backend : {"matplotlib", "bokeh"}
        With "bokeh", nothing is drawn, and a HoloViews object is returned.
    **line
        Properties of Matplotlib's lines for all the curves, such as `color` or `linewidth`.

    Returns
    -------
    matplotlib.axes.Axes or holoviews.Overlay
        The axes, or the HoloViews object.

    Examples
    --------
    >>> import spherelab as sl
    >>> ax = sl.plot.coefficients(sl.Askey(c=1, tau=2), d=[2, 3], degree=64)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['on $S^{2}$', 'on $S^{3}$']
    """
    found, names = as_kernels(kernels)
    spheres = [limits.as_dimension(each) for each in listed(d, "dimension")[0]]
    if len(found) == 1 < len(spheres):
        found, names = found * len(spheres), None
    if len(spheres) not in (1, len(found)):
        raise SpherelabError(f"give one d, or one for each of the {len(found)} kernels")
    spheres *= len(found) // len(spheres)
    degree = limits.as_integer("degree", degree, 2, limits.COEFFICIENT_DEGREE)
    axis = cast(Scale, one_of("loglog", "log", "linear")(str(scale), "scale"))
    named = chosen_legend(legend_of(found, as_unit(unit), spheres), labels, names)
    for each in found:
        warn_of_units(each)
    expansions = [expand(*each, degree) for each in zip(found, spheres, strict=True)]
    plot = coefficient_plot(expansions, [each.variance for each in found], axis, leading=False)
    if len(set(spheres)) == 1:
        ylabel = f"{plot.axes.ylabel} on {texts.sphere(spheres[0])}"
        plot = replace(plot, axes=replace(plot.axes, ylabel=ylabel))
    subject = "coefficients on " + ", ".join(dict.fromkeys(map(texts.sphere, spheres)))
    return show(
        [replace(plot.named(*named), subject=subject)], ax, backend, legend=legend, pen=line
    )


def covariance(
    fits: Any,
    labels: Sequence[str] | None = None,
    unit: str = "rad",
    *,
    legend: bool = True,
    ax: Axes | None = None,
    backend: str = "matplotlib",
) -> Any:
    """Plot fitted covariances beside the one that the data show by themselves.

    The dots are the variance of the residuals less their semivariogram, from up to 1,500 rows.
    Taking out the mean takes out some of the field too, so compare them with the curve "less mean".

    Parameters
    ----------
    fits : Fit, or a list or dict of them
        Results of `fit` or `rank_families`. A dict's keys are the labels.
    labels : list of str, optional
        The entries of the legend, which Matplotlib typesets. By default each names only what sets
        its curve apart, and the legend's title says what they share.
    unit : {"rad", "deg", "km"}
        The unit of distances. Kilometres are on the Earth, of radius 6,371 km.
    legend : bool
        Whether to draw the legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    backend : {"matplotlib", "bokeh"}
        With "bokeh", nothing is drawn, and a HoloViews object is returned.

    Returns
    -------
    matplotlib.axes.Axes or holoviews.Overlay
        The axes, or the HoloViews object.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.plot.covariance(sl.fit(sl.example_observations()[::8]), unit="km").get_xlabel()
    'distance $θ$ (km)'
    """
    (found, names), unit = listed(fits, "fit"), as_unit(unit)
    for each in found:
        if not isinstance(each, Fit):
            raise SpherelabError(
                f"{quoted(each)} is not a result of fit; for a kernel, use plot.kernel"
            )
    named = chosen_legend(legend_of([each.kernel for each in found], unit), labels, names)
    plot = covariance_plot([(each, empirical_covariance(each)) for each in found])
    return show([in_unit(plot.named(*named), unit)], ax, backend, legend=legend)


def schoenberg_functions(
    models: Any,
    ell: int | Sequence[int] = 1,
    times: tuple[float, float] = (-1, 1),
    *,
    cmap: Any = None,
    ax: Axes | Sequence[Axes] | None = None,
    backend: str = "matplotlib",
) -> Any:
    """Plot a model's Schoenberg functions α_ℓ(t₁, t₂) as heat maps.

    α_ℓ is the covariance between the instants t₁ and t₂ of the field's part of degree ℓ. There is a
    panel for each model and degree, each with its own colour bar.

    Parameters
    ----------
    models : Model, str, or a list or dict of them
        Isotropic models. A text is read by `parse`. A dict's keys go into the titles.
    ell : int or list of int
        The degrees.
    times : (float, float)
        The first and the last instant.
    cmap : str, matplotlib.colors.Colormap or list, optional
        A colour map of Matplotlib or colorcet, or a list of colours.
    ax : matplotlib.axes.Axes or list of them, optional
        Where to draw, with one for each panel. By default a new figure is made.
    backend : {"matplotlib", "bokeh"}
        With "bokeh", nothing is drawn, and a HoloViews object is returned.

    Returns
    -------
    matplotlib.axes.Axes, array of them, or HoloViews object
        The axes of the panels, or the HoloViews object.

    Examples
    --------
    >>> import spherelab as sl
    >>> len(sl.plot.schoenberg_functions(sl.Poisson(lam=2), ell=[1, 6, 12]))
    3
    """
    given, names = listed(models, "model")
    found = [as_term(each) for each in given]
    degrees = [
        limits.as_integer("ell", each, 0, limits.FIELD_DEGREE) for each in listed(ell, "degree")[0]
    ]
    first, last = as_ends(times, "times")
    if first is None or last is None:
        raise SpherelabError("times needs both the first and the last instant")
    bases = [as_isotropic(each, "a plot of α_ℓ") for each in found]
    usual = legend_of(bases) if len(found) > 1 else Legend("", [""])
    colours = {} if cmap is None else {"cmap": palette_of(cmap)}
    plots = []
    for base, name in zip(bases, chosen_legend(usual, None, names).entries, strict=True):
        for degree in degrees:
            plot = schoenberg_plot(base, degree, (first, last), _CELLS)
            plots.append(
                replace(
                    plot,
                    layers=(replace(plot.layers[0], overrides=colours),),
                    axes=replace(plot.axes, clabel=""),
                    title=", ".join(filter(None, [plot.title, name])),
                )
            )
    return show(plots, ax, backend)
