"""Plots for the screen: what the browser needs to draw a `Plot` with Bokeh."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from spherelab.plotting import colours
from spherelab.plotting.browser import pack
from spherelab.plotting.labels import plain
from spherelab.plotting.plot import Limits, Plot, PlotLayer
from spherelab.plotting.styles import DASHES

_LEVELS, _MISSING = 2**16 - 2, 2**16 - 1
_GUIDES = ("Cursor", "Truth", "Guide", "Coast", "Graticule", "Sites")
# A layer that stays as a slider moves is packed once.
_PACKED = WeakKeyDictionary[PlotLayer, bytes]()


def describe_axes(plot: Plot) -> dict[str, Any]:
    axes = plot.axes
    described: dict[str, Any] = {
        name: {
            "label": plain(label),
            "log": log,
            "ticks": ticks and [[float(at), plain(text)] for at, text in ticks],
            "values": values,
        }
        for name, label, log, ticks, values in (
            ("x", axes.xlabel, axes.logx, axes.xticks, axes.xvalues),
            ("y", axes.ylabel, axes.logy, axes.yticks, axes.yvalues),
        )
    }
    return described | {"legend": axes.legend, "classes": axes.classes, "zooms": plot.can_zoom}


def describe_layers(plot: Plot) -> list[dict[str, Any]]:
    """`label` goes in the legend, and `name` beside a value under the pointer."""
    return [
        {
            "kind": _kind(layer),
            "label": plain(layer.label),
            "name": plain(layer.label or plot.name_of(layer)),
            "guide": layer.role in _GUIDES,
            "style": layer.style | {"line_dash": DASHES[layer.style.get("line_dash", "solid")]},
            "dark": {} if plot.clim else _on_dark(layer.style),
        }
        for layer in plot.layers
    ]


def _kind(layer: PlotLayer) -> str:
    if layer.kind == "key":
        return "dots" if "size" in layer.style else "line"
    return layer.kind


def _on_dark(style: dict[str, Any]) -> dict[str, str]:
    colour = style["color"]
    return {"color": colours.ON_DARK[colour]} if colour in colours.ON_DARK else {}


def layer_message(layer: PlotLayer, clim: Limits | None) -> bytes:
    if layer.kind == "image":
        assert clim
        return _image_message(layer, clim)
    if (packed := _PACKED.get(layer)) is None:
        by_frame = {} if layer.frames is None else {"frames": layer.frames}
        packed = _PACKED[layer] = pack({}, **layer.data, **by_frame)
    return packed


def _image_message(layer: PlotLayer, clim: Limits) -> bytes:
    """In 16 bits, unless values far off the colour bar would use them up."""
    values = layer.data["values"]
    header = {"x": layer.data["x"].tolist(), "y": layer.data["y"].tolist(), "shape": values.shape}
    finite = np.isfinite(values)
    low, high = (float(values[finite].min()), float(values[finite].max())) if finite.any() else clim
    if high - low > 4 * (clim[1] - clim[0]):
        return pack(header, values=values)
    step = (high - low) / _LEVELS
    levels = np.where(finite, np.rint((values - low) / (step or 1)), _MISSING)
    return pack(header | {"low": low, "step": step}, levels=levels.astype(np.uint16))
