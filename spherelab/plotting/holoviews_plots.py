"""Plots as HoloViews objects, styled for Bokeh."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # Unlike `hv.extension`, this shows nothing in a notebook.
import numpy as np

from spherelab.plotting.labels import plain
from spherelab.plotting.plot import Plot, PlotLayer, Ticks
from spherelab.plotting.styles import DASHES

_WIDTH, _HEIGHT = 520, 320


def to_holoviews(plots: Sequence[Plot], legend: bool, colour_bars: Sequence[bool]) -> Any:
    """An overlay, or a layout of one for each plot."""
    overlays = [_overlay(plot, legend, bar) for plot, bar in zip(plots, colour_bars, strict=True)]
    if len(overlays) == 1:
        return overlays[0]
    return hv.Layout(overlays).cols(2).opts(shared_axes=False, backend="bokeh")


def _overlay(plot: Plot, legend: bool, colour_bar: bool) -> Any:
    axes, elements, named = plot.axes, [], set[str]()
    for layer in (each for each in plot.layers if len(each) and each.kind != "text"):
        name = plain(plot.name_of(layer))
        element, style = _element(layer, plot, colour_bar)
        shown = {"show_legend": bool(name) and name not in named}
        elements.append(
            element.relabel(name * (name not in named)).opts(**style, **shown, backend="bokeh")
        )
        named.add(name)
    (left, right), (bottom, top) = plot.xlim, plot.ylim
    is_image = bool(plot.clim)
    options = {
        "title": plain(plot.title),
        "xlabel": plain(axes.xlabel),
        "ylabel": plain(axes.ylabel),
        "logx": axes.logx,
        "logy": axes.logy,
        "xticks": _plain_ticks(axes.xticks),
        "yticks": _plain_ticks(axes.yticks),
        "xlim": plot.xlim,
        "ylim": plot.ylim,
        "frame_width": round(_HEIGHT * (right - left) / (top - bottom)) if is_image else _WIDTH,
        "frame_height": _HEIGHT,
        "show_grid": not is_image,
        "show_legend": legend and not is_image,
        "legend_position": axes.legend or "top_right",
        "legend_opts": {"title": plain(plot.heading)} if plot.heading else {},
    }
    bare = {"xaxis": None, "yaxis": None, "show_frame": False} if axes.bare else {}
    return hv.Overlay(elements).opts(**options, **bare, backend="bokeh")


def _plain_ticks(ticks: Ticks | None) -> list[tuple[float, str]] | None:
    return [(at, plain(label)) for at, label in ticks] if ticks else None


def _element(layer: PlotLayer, plot: Plot, colour_bar: bool) -> tuple[Any, dict[str, Any]]:
    style, x, y = layer.style, layer.data["x"], layer.data["y"]
    # HoloViews links the axes of plots whose dimensions have the same names.
    across, up = plain(plot.axes.xlabel) or "x", plain(plot.axes.ylabel) or "y"
    if layer.kind == "image":
        values, placing = (
            layer.data["values"][::-1],
            {"bounds": (x[0], y[0], x[1], y[1]), "kdims": [across, up]},
        )
        if layer.role == "Shadow":
            return hv.RGB(np.stack([0 * values] * 3 + [values], axis=-1), **placing), {}
        bar = {"colorbar": colour_bar, "clabel": plain(plot.axes.clabel), "tools": ["hover"]}
        return hv.Image(values, vdims="value", **placing), {
            "cmap": list(style["cmap"]),
            "clim": plot.clim,
            **bar,
        }
    pen = {"color": style["color"], "alpha": style.get("alpha", 1)}
    if layer.kind == "band":
        return hv.Area((x, y, layer.data["y2"]), across, [up, "upper"]), pen | {"line_alpha": 0}
    if "size" in style:
        dots = {"size": style["size"], "marker": style.get("marker", "circle")}
        return hv.Scatter((x, y), across, up), pen | dots
    dashes = [round(2.5 * each) for each in DASHES[style["line_dash"]]] or "solid"
    return hv.Curve((x, y), across, up), pen | {
        "line_width": style["line_width"],
        "line_dash": dashes,
    }
