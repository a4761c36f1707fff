"""A plot: layers of numbers, each named for its role, on a pair of axes.

`screen_plots` describes one to the dashboard's Bokeh, `matplotlib_axes` draws it for print, and
`holoviews_plots` hands it to a user's notebook.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError
from spherelab.core.formatting import number
from spherelab.plotting.styles import STYLES, series_style

Limits = tuple[float, float]
Ticks = tuple[tuple[float, str], ...]
Stretch = tuple[tuple[float, float], ...]
"""Positions on an axis, in increasing order, each with the value that it stands for."""


@dataclass(frozen=True, eq=False)
class PlotLayer:
    """`role` is a key of `STYLES`, and `label` is the entry in the legend.

    A line and dots have the columns x and y, and a band also y2. An image has `values`, with its
    bottom row first, and its edges in x and y. A key is only an entry in the legend.
    """

    kind: Literal["line", "dots", "band", "image", "text", "key"]
    role: str
    label: str
    data: Mapping[str, FloatArray]
    series: int | None = None
    """Among things that are compared, whose it is. That decides its colour and its dashes."""
    overrides: Mapping[str, Any] = field(default_factory=dict)
    frames: FloatArray | None = None
    """A row of y for each frame of a movie, if the layer follows the clock on screen."""

    @property
    def style(self) -> dict[str, Any]:
        by_series = {} if self.series is None else series_style(self.series)
        return STYLES[self.role] | by_series | dict(self.overrides)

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
    legend_columns: int = 1
    """In print."""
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
    subject: str = ""
    """What print adds to the title, since no slider stands by to say it."""
    warning: str = ""
    """Why the plot is empty or misleading. Unlike a note, it is always printed."""
    names: Mapping[Any, str] = field(default_factory=dict)
    """Legend entries by role or series, for print, where no controls say what a curve is."""
    heading: str = ""
    """What the things in the legend have in common."""
    table: Mapping[str, ArrayLike] = field(default_factory=dict)
    """The numbers behind the plot, as columns that broadcast against each other."""

    def name_of(self, layer: PlotLayer) -> str:
        of_series = "" if layer.series is None else self.names.get(layer.series, "")
        return self.names.get(layer.role) or layer.label or of_series

    def named(self, heading: str, entries: Sequence[str], on_screen: bool = False) -> Self:
        """With a name for each series. `on_screen` puts them in the page's legend too."""
        layers, names = list(self.layers), {**self.names, **dict(enumerate(entries))}
        for series, entry in enumerate(entries if on_screen else ()):
            first = next(n for n, layer in enumerate(layers) if layer.series == series)
            layers[first] = replace(layers[first], label=entry)
        return replace(self, layers=tuple(layers), names=names, heading=heading)

    def without_markers(self) -> Self:
        """Without what shows where a slider stands."""
        kept = (layer for layer in self.layers if layer.role not in ("Cursor", "Marker"))
        return replace(self, layers=tuple(kept))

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


def curve(
    x: ArrayLike, y: ArrayLike, role: str, label: str = "", series: int | None = None
) -> PlotLayer:
    return PlotLayer("line", role, label, _columns(x=x, y=y), series)


def dots(
    x: ArrayLike, y: ArrayLike, role: str, label: str = "", series: int | None = None
) -> PlotLayer:
    return PlotLayer("dots", role, label, _columns(x=x, y=y), series)


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, role: str, label: str = "") -> PlotLayer:
    return PlotLayer("band", role, label, _columns(x=x, y=low, y2=high))


def image(values: ArrayLike, x: Limits, y: Limits, role: str, **overrides: Any) -> PlotLayer:
    """Equal cells from edge to edge, with the bottom row first."""
    data = _columns(x=x, y=y) | {"values": np.asarray(values, float)}
    return PlotLayer("image", role, "", data, overrides=overrides)


def text(x: float, y: float, role: str, words: str, **overrides: Any) -> PlotLayer:
    """For print alone."""
    return PlotLayer("text", role, "", _columns(x=x, y=y), overrides={"text": words, **overrides})


def key(role: str, label: str, **overrides: Any) -> PlotLayer:
    return PlotLayer("key", role, label, _columns(x=np.nan, y=np.nan), overrides=overrides)


def _columns(**columns: ArrayLike) -> dict[str, FloatArray]:
    arrays = (np.atleast_1d(np.asarray(each, float)) for each in columns.values())
    return dict(zip(columns, np.broadcast_arrays(*arrays), strict=True))
