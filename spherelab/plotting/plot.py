"""A plot: HoloViews elements, each named for its role, on a pair of axes.

Roles and axes become HoloViews options only in `Plot.styled`. Options cost far more than
elements do, so a plot that follows a slider is styled once and then only refilled.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import private_api
from spherelab.core.cache import memoize
from spherelab.plotting import colours
from spherelab.plotting.labels import plain

Limits = tuple[float, float]
Ticks = tuple[tuple[float, str], ...]


def _line(colour: str, width: float = 2.5, dash: str = "solid") -> dict[str, Any]:
    return {"color": colour, "line_width": width, "line_dash": dash}


def _map(palette: list[str]) -> dict[str, Any]:
    bar = {"width": 8, "padding": 4, "bar_line_color": None}
    return {"cmap": palette, "colorbar": True, "clabel": "", "colorbar_opts": bar}


def _shade(colour: str, alpha: float) -> dict[str, Any]:
    return {"fill_color": colour, "fill_alpha": alpha, "line_alpha": 0}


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


@dataclass(frozen=True)
class Look:
    """How the screen shows things."""

    dark: bool = False
    scale: float = 1
    """Of type and lines, which a presentation enlarges."""

    def applied(self, style: dict[str, Any]) -> dict[str, Any]:
        options = dict(style)
        if self.dark and style.get("marker") != "cross":  # The cross lies on a light map.
            for key in {"color", "fill_color"} & set(style):
                options[key] = colours.ON_DARK.get(style[key], style[key])
        return options | {
            key: self.scale * style[key] for key in {"line_width", "size"} & set(style)
        }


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


@dataclass(frozen=True)
class Plot:
    """Each layer's `group` is a key of `STYLES`, and its `label` is its legend entry."""

    layers: tuple[hv.Element, ...]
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

    def styled(self, look: Look = Look()) -> hv.Overlay:
        """The HoloViews object, ready for Bokeh."""
        layers = []
        for layer in self.layers:
            options = look.applied(STYLES[layer.group]) | {"show_legend": bool(layer.label)}
            if isinstance(layer, hv.Image):
                options["clim"] = self.clim
            layers.append(layer.relabel(plain(layer.label)).opts(**options, backend="bokeh"))
        axes = self.axes
        overlay: hv.Overlay = hv.Overlay(layers).opts(
            xlabel=plain(axes.xlabel),
            ylabel=plain(axes.ylabel),
            logx=axes.logx,
            logy=axes.logy,
            xticks=_plain_ticks(axes.xticks),
            yticks=_plain_ticks(axes.yticks),
            xlim=self.xlim,
            ylim=self.ylim,
            title="",
            show_grid=self.clim is None,
            show_legend=axes.legend is not None,
            legend_position=axes.legend or "top_right",
            responsive=True,
            backend="bokeh",
        )
        return overlay


def _plain_ticks(ticks: Ticks | None) -> list[tuple[float, str]] | None:
    return [(at, plain(label)) for at, label in ticks] if ticks else None


def curve(x: ArrayLike, y: ArrayLike, role: str, label: str = "") -> hv.Curve:
    return _element(hv.Curve, role, label, x=x, y=y)


def dots(x: ArrayLike, y: ArrayLike, role: str, label: str = "") -> hv.Scatter:
    return _element(hv.Scatter, role, label, x=x, y=y)


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, role: str, label: str = "") -> hv.Area:
    return _element(hv.Area, role, label, x=x, y=low, y2=high)


def _element(kind: Any, role: str, label: str, **columns: ArrayLike) -> Any:
    """A copy of an empty element. The constructor would take most of a slider's step."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    data = dict(zip(columns, arrays, strict=True))
    return private_api.element_with_data(_empty(kind, role, label, tuple(columns)), data)


@memoize(256)
def _empty(kind: Any, role: str, label: str, names: tuple[str, ...]) -> Any:
    columns = tuple(np.empty(0) for _ in names)
    return kind(columns, vdims=list(names[1:]), group=role, label=label, datatype=["dictionary"])
