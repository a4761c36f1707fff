"""Plots for print: the same layers and styles as on screen, drawn by Matplotlib."""

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from string import ascii_lowercase

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import (
    FixedFormatter,
    FixedLocator,
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    NullLocator,
)

from spherelab.core.formatting import number
from spherelab.io.csv_files import ColumnTable
from spherelab.plotting.labels import plain
from spherelab.plotting.plot import STYLES, Plot, PlotLayer
from spherelab.plotting.sheet import MILLIMETRE, Sheet

_POINTS_PER_PIXEL = 0.55
_NARROWEST_PANEL = 40 * MILLIMETRE
_TALLEST = 225 * MILLIMETRE
_LETTERS_AN_INCH = 17
_MARKERS = {"circle": "o", "inverted_triangle": "v", "cross": "+"}
_LONG_NAME, _MAX_ENTRIES = 16, 3


def plot_sheet(
    plots: Sequence[Plot], columns: int = 1, tables: Sequence[ColumnTable] = ()
) -> Sheet:
    """Plots in rows of `columns`, or of fewer where the figure is narrow."""

    def draw(figure: Figure) -> None:
        width = figure.get_figwidth()
        across = max(n for n in range(1, columns + 1) if n == 1 or _fits(width, n, columns))
        panel = width / across
        rows = [plots[start : start + across] for start in range(0, len(plots), across)]
        heights = [max(_height(plot, panel) for plot in row) for row in rows]
        folds = sum(max(_title(plot, panel).count("\n") for plot in row) for row in rows)
        height = min(sum(heights) + 0.62 * len(rows) + 0.16 * folds, _TALLEST)
        shared: dict[str, Artist] = {}
        cells = figure.add_gridspec(len(rows), across, height_ratios=heights)
        for index, plot in enumerate(plots):
            axes = figure.add_subplot(cells[index])
            entries = _draw(plot, axes, panel)
            if _legend_would_hide(plot, entries, panel):
                shared = entries | shared
            elif entries:
                axes.legend(entries.values(), entries, loc="best").set_in_layout(False)
            if len(plots) > 1:
                axes.set_title(f"({ascii_lowercase[index]}) {_title(plot, panel)}", loc="left")
            elif plot.clim or plot.warning:  # An image has no axis that says what it shows.
                axes.set_title(_title(plot, panel), loc="left")
        figure.set_figheight(height + (_legend_below(figure, shared) if shared else 0))
        # Axes of fixed shape move when first laid out, and their labels could end up cut off.
        if any(plot.clim for plot in plots):
            figure.draw_without_rendering()

    return Sheet(lambda inches, dpi: draw, "single" if len(plots) == 1 else "double", tables)


def _fits(width: float, across: int, columns: int) -> bool:
    return columns % across == 0 and width / across >= _NARROWEST_PANEL


def _height(plot: Plot, inches: float) -> float:
    """Of the axes in a panel that is `inches` wide, less its labels and colour bar."""
    (left, right), (bottom, top) = plot.xlim, plot.ylim
    if plot.clim or plot.axes.bare:
        return 0.8 * (inches - 0.55) * (top - bottom) / (right - left)
    return max(0.68 * (inches - 0.55), 1.2)


def _draw(plot: Plot, axes: Axes, inches: float) -> dict[str, Artist]:
    """Draw a panel that is `inches` wide, and return the entries of its legend."""
    spec = plot.axes
    axes.set(xlabel=spec.xlabel, ylabel=spec.ylabel, axisbelow=True)
    axes.set(xscale="log" if spec.logx else "linear", yscale="log" if spec.logy else "linear")
    axes.set(xlim=plot.xlim, ylim=plot.ylim, autoscale_on=False)
    artists = {layer.role: _layer(layer, plot, axes) for layer in plot.layers if len(layer)}
    for axis, ticks, log in (
        (axes.xaxis, spec.xticks, spec.logx),
        (axes.yaxis, spec.yticks, spec.logy),
    ):
        axis.set_minor_locator(NullLocator())
        if ticks:
            axis.set_major_locator(FixedLocator([at for at, _ in ticks]))
            axis.set_major_formatter(FixedFormatter([label for _, label in ticks]))
        elif not log:
            across = axis is axes.xaxis
            degrees = across and "degree" in spec.xlabel
            steps = [1, 2, 5, 10]
            axis.set_major_locator(
                MaxNLocator("auto" if across else 6, steps=steps, integer=degrees)
            )
        elif (view := axis.get_view_interval())[1] < 30 * view[0]:  # It has too few powers of ten.
            even = MaxNLocator(5, steps=[1, 2, 5, 10])
            axis.set_major_locator(even if view[1] < 8 * view[0] else LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 6)))
    if spec.bare:
        axes.set_axis_off()
        axes.set_aspect(1)
    elif plot.clim is None:
        axes.grid()
        axes.spines[["top", "right"]].set_visible(False)
    names = {layer.role: plot.names.get(layer.role, layer.label) for layer in plot.layers}
    return {names[role]: artist for role, artist in artists.items() if names[role]}


def _title(plot: Plot, inches: float) -> str:
    """Folded to the panel. An image's note says which instant it shows, so it is kept."""
    noted = plot.clim and plot.note not in ("", plot.axes.clabel)
    parts = [plot.title + (f": {plot.note}" if noted else ""), plot.warning]
    # A space inside mathematics is no place for a break.
    whole = (re.sub(r"\$.*?\$", lambda maths: maths[0].replace(" ", ""), part) for part in parts)
    room = round(_LETTERS_AN_INCH * (inches - 0.6))
    return "\n".join(
        line
        for part in whole
        for line in textwrap.wrap(part, room + len(part) - len(plain(part)), break_long_words=False)
    )


def _legend_would_hide(plot: Plot, entries: Mapping[str, Artist], inches: float) -> bool:
    """Whether a legend inside the axes would cover the curves."""
    long = any(len(name) > _LONG_NAME for name in plot.names.values())
    return long or inches < 2.6 or len(entries) > _MAX_ENTRIES


def _legend_below(figure: Figure, entries: Mapping[str, Artist]) -> float:
    """Add one legend for the whole sheet, and return its height in inches."""
    room = round(_LETTERS_AN_INCH * figure.get_figwidth())
    names = [textwrap.fill(name, room - 8) for name in entries]
    columns = max(1, min(len(names), room // (6 + max(len(plain(name)) for name in names))))
    figure.legend(
        entries.values(), names, loc="outside lower center", ncols=columns, columnspacing=1
    )
    return 0.1 + 0.15 * math.ceil(sum(1 + name.count("\n") for name in names) / columns)


def _layer(layer: PlotLayer, plot: Plot, axes: Axes) -> Artist:
    style = STYLES[layer.role]
    if layer.kind == "image":
        assert plot.clim is not None
        values = layer.data["values"]
        image = axes.imshow(
            values,
            ListedColormap(style["cmap"]),
            vmin=plot.clim[0],
            vmax=plot.clim[1],
            extent=(*layer.data["x"], *layer.data["y"]),
            origin="lower",
            interpolation="nearest" if plot.axes.classes else "bilinear",
            interpolation_stage="data",
        )
        # A pointed end stands for the values beyond it.
        low, high = plot.clim
        slack = 1e-6 * (high - low)
        beyond = (values < low - slack).any() + 2 * (values > high + slack).any()
        ends = ("neither", "min", "max", "both")[beyond]
        bar = axes.inset_axes((1.04, 0, 0.045, 1))
        key = axes.figure.colorbar(image, cax=bar, label=plot.axes.clabel, extend=ends)
        if classes := plot.axes.classes:
            key.set_ticks(range(len(classes)), labels=classes)
        return image
    x, y = layer.data["x"], layer.data["y"]
    if layer.kind == "band":
        shade = {"color": style["fill_color"], "alpha": style["fill_alpha"], "linewidth": 0}
        return axes.fill_between(x, y, layer.data["y2"], **shade)
    if layer.kind == "dots":
        marker = _MARKERS[style.get("marker", "circle")]
        pen = {
            "linestyle": "none",
            "marker": marker,
            "markersize": _POINTS_PER_PIXEL * style["size"],
            "markeredgewidth": _POINTS_PER_PIXEL * style.get("line_width", 0),
        }
    else:
        pen = {
            "linestyle": style["line_dash"],
            "linewidth": _POINTS_PER_PIXEL * style["line_width"],
        }
    return axes.plot(x, y, color=style["color"], **pen)[0]
