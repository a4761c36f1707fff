"""One plot on one Matplotlib axes. Sizes, fonts and the colours of series follow rcParams."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from matplotlib.ticker import (
    FixedFormatter,
    FixedLocator,
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    NullLocator,
)
from matplotlib.transforms import ScaledTranslation

from spherelab.core.formatting import number
from spherelab.plotting import colours
from spherelab.plotting.labels import for_latex
from spherelab.plotting.plot import Plot, PlotLayer
from spherelab.plotting.styles import DASHES, FULL_WIDTH, dash_of_series

_MARKERS = {"circle": "o", "inverted_triangle": "v", "cross": "+"}
_MATPLOTLIBS_DASHES = ("solid", "dashed", "dotted", "dashdot")
_MAP_POINTS_PER_PIXEL = (2, 7), (0.33, 0.5)  # At these widths in inches.
_LETTERED_MAP = 0.16  # The least height, in inches for each point of type.
_SERIES = "spherelab-series"


def typeset(label: str) -> str:
    return for_latex(label) if rcParams["text.usetex"] else label


def starts_series(line: Artist) -> bool:
    return str(line.get_gid()).startswith(_SERIES)


def draw(plot: Plot, axes: Axes, *, keep_frame: bool = False) -> dict[str, Artist]:
    """Draw all but the title, the legend and the colour bar, and return the legend's entries.

    With `keep_frame`, as for Cartopy, the axes' limits, ticks and frame are left alone.
    """
    if not keep_frame:
        _frame(plot, axes)
    painter, entries = _Painter(plot, axes), dict[str, Artist]()
    for layer in plot.layers:
        if painter.needs(layer):
            artist = painter.paint(layer)
            if (name := typeset(plot.name_of(layer))) and name not in entries:
                entries[name] = artist
                artist.set_label(name)
    return entries


def _frame(plot: Plot, axes: Axes) -> None:
    spec = plot.axes
    axes.set(xlabel=typeset(spec.xlabel), ylabel=typeset(spec.ylabel))
    axes.set(xscale="log" if spec.logx else "linear", yscale="log" if spec.logy else "linear")
    axes.set(xlim=plot.xlim, ylim=plot.ylim)
    for axis, ticks, log in (
        (axes.xaxis, spec.xticks, spec.logx),
        (axes.yaxis, spec.yticks, spec.logy),
    ):
        if ticks or log:
            axis.set_minor_locator(NullLocator())
        if ticks:
            axis.set_major_locator(FixedLocator([at for at, _ in ticks]))
            axis.set_major_formatter(FixedFormatter([typeset(label) for _, label in ticks]))
        elif not log:
            across = axis is axes.xaxis
            degrees = across and "degree $" in spec.xlabel
            locator = MaxNLocator("auto" if across else 6, steps=[1, 2, 5, 10], integer=degrees)
            axis.set_major_locator(locator)
        elif (view := axis.get_view_interval())[1] < 30 * view[0]:  # It has too few powers of ten.
            even = MaxNLocator(5, steps=[1, 2, 5, 10])
            axis.set_major_locator(even if view[1] < 8 * view[0] else LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: typeset(number(value, 6))))
    if spec.bare:
        axes.set_axis_off()
        axes.set_aspect(1)
    elif plot.clim:
        axes.grid(False)
        axes.spines[:].set_visible(True)


class _Painter:
    def __init__(self, plot: Plot, axes: Axes) -> None:
        self._plot, self._axes = plot, axes
        self._points = rcParams["lines.linewidth"] / FULL_WIDTH
        inches = axes.get_position(original=True).width * axes.figure.bbox.width / axes.figure.dpi
        height = inches * np.ptp(plot.ylim) / np.ptp(plot.xlim)
        self._is_narrow = height < _LETTERED_MAP * rcParams["font.size"]
        if plot.clim or plot.axes.bare:  # A small map needs finer lines.
            self._points = float(np.interp(inches, *_MAP_POINTS_PER_PIXEL))
        *paper, opacity = to_rgba(axes.get_facecolor())
        self._is_dark = not plot.clim and sum(paper) < 1 and opacity > 0
        self._earlier = sum(map(starts_series, axes.lines))
        self._firsts: dict[int, Line2D] = {}

    def needs(self, layer: PlotLayer) -> bool:
        if layer.style.get("on_map") and self._is_narrow:  # The text would hide too much.
            return False
        # A series takes its colour even if it has no points, or the later ones would shift.
        return bool(len(layer)) or (layer.series is not None and layer.series not in self._firsts)

    def paint(self, layer: PlotLayer) -> Artist:
        style, x, y = layer.style, layer.data["x"], layer.data["y"]
        if self._is_dark and style.get("color") in colours.ON_DARK:
            style["color"] = colours.ON_DARK[style["color"]]
        if layer.kind == "image":
            return self._image(layer)
        if layer.kind == "text":
            return self._text(x[0], y[0], style)
        if layer.kind == "band":
            shade = {"color": style["color"], "alpha": style["alpha"], "linewidth": 0}
            if layer.series in self._firsts:
                shade["color"] = self._firsts[layer.series].get_color()
            return self._axes.fill_between(x, y, layer.data["y2"], **shade)
        pen = self._pen(style)
        if layer.kind == "key":
            return Line2D([], [], **pen)
        if layer.series is None:
            return self._axes.plot(x, y, **pen)[0]
        # A series takes the axes' next colour, and goes on from the dashes of earlier calls.
        index, first = self._earlier + layer.series, self._firsts.get(layer.series)
        if layer.kind == "line":
            pen["linestyle"] = _linestyle(dash_of_series(index))
        if first:
            pen["color"] = first.get_color()
            return self._axes.plot(x, y, **pen)[0]
        del pen["color"]
        (line,) = self._axes.plot(x, y, gid=f"{_SERIES}-{index}", **pen)
        return self._firsts.setdefault(layer.series, line)

    def _pen(self, style: dict[str, Any]) -> dict[str, Any]:
        pen = {"color": style["color"], "alpha": style.get("alpha"), **self._halo(style)}
        if "size" not in style:
            width = self._points * style["line_width"]
            return pen | {"linestyle": _linestyle(style["line_dash"]), "linewidth": width}
        return pen | {
            "linestyle": "none",
            "marker": _MARKERS[style.get("marker", "circle")],
            "markersize": self._points * style["size"],
            "markeredgewidth": self._points * style.get("line_width", 0),
        }

    def _halo(self, style: dict[str, Any]) -> dict[str, Any]:
        if "halo" not in style:
            return {}
        if style.get("line_dash", "solid") != "solid":
            return {"gapcolor": "white"}
        width, alpha = style["halo"]
        halo = withStroke(linewidth=self._points * width, foreground="white", alpha=alpha)
        return {"path_effects": [halo]}

    def _text(self, x: float, y: float, style: dict[str, Any]) -> Artist:
        across, up = style["anchor"]
        plate = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0, "alpha": 0.8}
        on_map = {"color": style["color"], "bbox": plate} if style.get("on_map") else {}
        return self._axes.annotate(
            typeset(style["text"]),
            (x, y),
            style["offset"],
            textcoords="offset points",
            ha=across,
            va=up,
            rotation=style.get("rotation", 0),
            size=0.78 * rcParams["font.size"],
            **on_map,
        )

    def _image(self, layer: PlotLayer) -> Artist:
        plot, values = self._plot, layer.data["values"]
        assert plot.clim is not None
        # A map has its own fine pixels, which a PDF then holds as they are.
        is_projected = layer.role in ("Field", "Shadow") and min(values.shape) > 400
        smoothing = "none" if is_projected else "nearest" if plot.axes.classes else "bilinear"
        placing: dict[str, Any] = {
            "extent": (*layer.data["x"], *layer.data["y"]),
            "origin": "lower",
            "interpolation": smoothing,
            "aspect": "equal",
        }
        if layer.role == "Shadow":
            black = np.zeros((*values.shape, 4), np.uint8)
            black[..., 3] = np.rint(255 * values)
            image = self._axes.imshow(black, **placing)
        else:
            palette, (low, high) = ListedColormap(list(layer.style["cmap"])), plot.clim
            image = self._axes.imshow(
                values, palette, vmin=low, vmax=high, interpolation_stage="data", **placing
            )
        for rim in (each.data for each in plot.layers if each.role == "Rim"):
            outline = np.column_stack([rim["x"], rim["y"]])
            image.set_clip_path(Polygon(outline, transform=self._axes.transData))
        return image


def _linestyle(dash: str) -> Any:
    return dash if dash in _MATPLOTLIBS_DASHES else (0, DASHES[dash])


def add_legend(plot: Plot, axes: Axes, entries: Mapping[str, Artist], heading: str) -> None:
    shape: dict[str, Any] = {"ncols": plot.axes.legend_columns, "columnspacing": 2}
    axes.legend(entries.values(), entries, title=heading or None, **shape).set_in_layout(False)


def colour_bar(plots: Sequence[Plot], panels: Sequence[Axes], below: bool = False) -> None:
    """One bar for `plots`, which share their colours, beside the last panel or below it."""
    plot, axes = plots[-1], panels[-1]
    image = next(each for each in axes.images[::-1] if np.asarray(each.get_array()).ndim == 2)
    about: dict[str, Any] = {
        "orientation": "horizontal" if below else "vertical",
        "label": typeset(plot.axes.clabel),
        "extend": _pointed_ends(plots),
    }
    figure = axes.get_figure(root=True)
    assert figure is not None
    if figure.get_constrained_layout():
        bar = axes.figure.colorbar(image, cax=_bar_axes(plot, axes, below), **about)
    else:  # Nothing else will make room for it, so it takes some from the panels.
        box = axes.get_position(original=True)
        shrink = 0.7 if below else min(1, 0.8 * axes.get_position().height / box.height)
        gap = 0.04 if plot.axes.bare or not below else 0.14
        owners = axes if len(panels) == 1 else list(panels)
        bar = axes.figure.colorbar(image, ax=owners, shrink=shrink, pad=gap, **about)
    if classes := plot.axes.classes:
        bar.set_ticks(range(len(classes)), labels=classes)


def _pointed_ends(plots: Sequence[Plot]) -> str:
    """A pointed end stands for the values beyond it."""
    assert plots[0].clim is not None
    low, high = plots[0].clim
    shown = [next(each for each in plot.layers if each.kind == "image") for plot in plots]
    under, over = (
        any((sign * (layer.data["values"] - end) > 1e-6 * (high - low)).any() for layer in shown)
        for sign, end in ((-1, low), (1, high))
    )
    return ("neither", "min", "max", "both")[under + 2 * over]


def _bar_axes(plot: Plot, axes: Axes, below: bool) -> Axes:
    """They are tied to the image, which need not fill its panel."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    shape = min(abs((top - bottom) / (right - left)), 1.2)
    if not below:
        beside_a_globe = (1.04, 0.1, 0.045 * shape**0.5, 0.8)
        return axes.inset_axes(beside_a_globe if plot.axes.bare else (1.04, 0, 0.045, 1))
    drop = rcParams["font.size"] / 72 * (0.7 if plot.axes.bare else 2.2)  # For the axis's numbers.
    lowered = axes.transAxes + ScaledTranslation(0, -drop, axes.figure.dpi_scale_trans)
    return axes.inset_axes((0.15, -0.03 / shape, 0.7, 0.03 / shape), transform=lowered)
