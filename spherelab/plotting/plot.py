"""A plot: layers of numbers, each named for its role, on a pair of axes.

`screen_plots` describes one to Bokeh in the browser, and `matplotlib_plots` draws it for print.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError
from spherelab.core.formatting import number
from spherelab.plotting import colours

Limits = tuple[float, float]
Ticks = tuple[tuple[float, str], ...]
Stretch = tuple[tuple[float, float], ...]
"""Positions on an axis, in increasing order, each with the value that it stands for."""


def _line(colour: str, width: float = 2.5, dash: str = "solid") -> dict[str, Any]:
    return {"color": colour, "line_width": width, "line_dash": dash}


def _map(palette: list[str]) -> dict[str, Any]:
    return {"cmap": palette}


def _shade(colour: str, alpha: float) -> dict[str, Any]:
    return {"fill_color": colour, "fill_alpha": alpha}


STYLES: dict[str, dict[str, Any]] = {
    "Kernel": _line(colours.KERNEL),
    "Pinned": _line(colours.PINNED, 2),
    "PinnedNegative": {"color": colours.PINNED, "size": 7, "marker": "inverted_triangle"},
    "Positive": {"color": colours.KERNEL, "size": 4},
    "Negative": {"color": colours.NEGATIVE, "size": 9, "marker": "inverted_triangle"},
    "Guide": _line(colours.GUIDE, 1.2, "dashed"),
    "Cursor": _line(colours.INK, 1),
    "Readings": {"color": colours.INK, "size": 7, "line_color": "white"},
    "Noise": _shade(colours.GUIDE, 0.16),
    "Band": _shade(colours.BAND, 0.22),
    "Lower": _line(colours.LOWER_BOUND),
    "Cap": _line(colours.CAP_BOUND),
    "Flat": _line(colours.FLAT_BOUND, 2),
    "Narrow": _shade(colours.FLAT_BOUND, 0.35),
    "Certified": {"color": colours.CERTIFIED_BOUND, "size": 2.5},
    "Zeros": {"color": colours.FLAT_BOUND, "size": 5},
    "Jump": _line(colours.FLAT_BOUND, 2, "dotted"),
    "Bessel": _line(colours.BESSEL_BOUND, 2),
    "Wendland": _line(colours.GUIDE, 1.5, "dotted"),
    "Gaspari": _line(colours.GUIDE, 1.5, "dashed"),
    "Isotropic": _line(colours.ISOTROPIC),
    "Anisotropic": _line(colours.ANISOTROPIC, 2.5, "dashed"),
    "Comparison": _line(colours.ANISOTROPIC, 2.5, "dashed"),
    "Trace": _line(colours.KERNEL, 1),
    "Bullets": {"color": colours.KERNEL, "size": 6},
    "Point": {"color": colours.INK, "size": 9, "marker": "cross", "line_width": 1.5},
    "Variance": _map(colours.VARIANCE_MAP),
    "Correlation": _map(colours.CORRELATION_MAP),
    "Schoenberg": _map(colours.SCHOENBERG_MAP),
    "Validity": _map(colours.VALIDITY_MAP),
    "Start": _line(colours.GUIDE, 1.5, "dotted"),
    "Rungs": {"color": colours.KERNEL, "size": 10},
    "LagRungs": {"color": colours.ANISOTROPIC, "size": 7},
    "Other": _line(colours.OTHER, 2.5, "dashed"),
    "Third": _line(colours.LOWER_BOUND, 2.5, "dotted"),
    "Divergence": _line(colours.FLAT_BOUND, 2.5, "dashed"),
    "Kriged": _map(colours.FIELD_MAP),
    "Likelihood": _map(colours.LIKELIHOOD_MAP),
    "Estimate": {"color": colours.NEGATIVE, "size": 8, "line_color": "white"},
    "Coast": _line(colours.MAP_INK, 0.7),
    "Sites": {"color": colours.MAP_INK, "size": 1.8},
    **{f"Degree{ell}": _line(colour, 2) for ell, colour in colours.DEGREES.items()},
    **{f"Sampled{ell}": {"color": colour, "size": 4} for ell, colour in colours.DEGREES.items()},
}


@dataclass(frozen=True, eq=False)
class PlotLayer:
    """`role` is a key of `STYLES`, and `label` is the entry in the legend.

    A line and dots have the columns x and y, and a band also y2. An image has `values`, with its
    bottom row first, and its edges in x and y.
    """

    kind: Literal["line", "dots", "band", "image"]
    role: str
    label: str
    data: Mapping[str, FloatArray]

    def __len__(self) -> int:
        return len(self.data["x"])


@dataclass(frozen=True)
class Axes:
    """The texts are `labels`. `clabel` names the colours of an image, in print."""

    xlabel: str
    ylabel: str
    logx: bool = False
    logy: bool = False
    xticks: Ticks | None = None
    yticks: Ticks | None = None
    legend: Literal["top_right", "bottom_left", "bottom_right"] | None = None
    clabel: str = ""
    classes: tuple[str, ...] = ()
    """What an image's values 0, 1, … stand for, if they are not numbers."""
    bare: bool = False
    """In print: equal scales, and no axes, as for a globe."""
    xvalues: Stretch = ()
    yvalues: Stretch = ()
    """For an axis whose positions are not the values themselves."""
    fixed: bool = False
    """Whether its ticks are names, so that a zoom would mean nothing."""


@dataclass(frozen=True)
class Plot:
    layers: tuple[PlotLayer, ...]
    axes: Axes
    xlim: Limits
    ylim: Limits
    clim: Limits | None = None
    title: str = ""
    note: str = ""
    warning: str = ""
    """Why the plot is empty or misleading. Unlike a note, it is always printed."""
    names: Mapping[str, str] = field(default_factory=dict)
    """Legend entries by role, for print, where no controls stand by to say what a curve is."""
    table: Mapping[str, ArrayLike] = field(default_factory=dict)
    """The numbers behind the plot, as columns that broadcast against each other."""

    @property
    def can_zoom(self) -> bool:
        return self.clim is None and not self.axes.fixed

    def zoomed(self, xlim: Limits, ylim: Limits) -> Self:
        """A part of the plot, with ticks of its own if too few of the usual ones lie in it."""
        axes = self.axes
        if not self.can_zoom:
            raise SpherelabError("this plot cannot be zoomed")
        if (axes.logx and xlim[0] <= 0) or (axes.logy and ylim[0] <= 0):
            raise SpherelabError("the range of a log axis must start above 0")
        xticks = _ticks_within(axes.xticks, xlim, axes.xvalues)
        yticks = _ticks_within(axes.yticks, ylim, axes.yvalues)
        return replace(self, axes=replace(axes, xticks=xticks, yticks=yticks), xlim=xlim, ylim=ylim)


def _ticks_within(ticks: Ticks | None, limits: Limits, stretch: Stretch) -> Ticks | None:
    if ticks and sum(limits[0] <= at <= limits[1] for at, _ in ticks) >= 3:
        return ticks
    if not stretch:
        return None
    places = np.linspace(*limits, 9)[1::2]
    values = np.interp(places, *np.transpose(stretch))
    return tuple(zip(places.tolist(), map(number, values), strict=True))


def stretch_of(positions: ArrayLike, values: ArrayLike) -> Stretch:
    return tuple(sorted(map(tuple, np.column_stack([positions, values]).tolist())))


def curve(x: ArrayLike, y: ArrayLike, role: str, label: str = "") -> PlotLayer:
    return PlotLayer("line", role, label, _columns(x=x, y=y))


def dots(x: ArrayLike, y: ArrayLike, role: str, label: str = "") -> PlotLayer:
    return PlotLayer("dots", role, label, _columns(x=x, y=y))


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, role: str, label: str = "") -> PlotLayer:
    return PlotLayer("band", role, label, _columns(x=x, y=low, y2=high))


def image(values: ArrayLike, x: Limits, y: Limits, role: str) -> PlotLayer:
    """Equal cells from edge to edge, with the bottom row first."""
    return PlotLayer("image", role, "", _columns(x=x, y=y) | {"values": np.asarray(values, float)})


def _columns(**columns: ArrayLike) -> dict[str, FloatArray]:
    arrays = (np.atleast_1d(np.asarray(each, float)) for each in columns.values())
    return dict(zip(columns, np.broadcast_arrays(*arrays), strict=True))
