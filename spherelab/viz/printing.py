"""Plots for print: the same HoloViews elements and styles as on screen, drawn by Matplotlib.

HoloViews' own Matplotlib renderer is not used. It switches the global backend, turns pyplot's
interactive mode off and clears `rcParams`, which would disturb a notebook and other threads.
"""

import textwrap
from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

import holoviews as hv
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator, MaxNLocator, NullLocator
from matplotlib.transforms import offset_copy

from spherelab.io.tables import Table
from spherelab.viz.plot import STYLES, Plot
from spherelab.viz.sheet import MILLIMETRE, Sheet

_POINTS_PER_PIXEL = 0.55
_NARROWEST_PANEL = 55 * MILLIMETRE
_MARKERS = {"circle": "o", "inverted_triangle": "v", "cross": "+"}
_LONG_NAME = 16


def plot_sheet(plots: Sequence[Plot], columns: int = 1, tables: Sequence[Table] = ()) -> Sheet:
    """Plots in rows of `columns`, or of fewer where the figure is narrow."""

    def draw(figure: Figure) -> None:
        width = figure.get_figwidth()
        across = max(n for n in range(1, columns + 1) if n == 1 or _fits(width, n, columns))
        panel = width / across
        rows = [plots[start : start + across] for start in range(0, len(plots), across)]
        heights = [max(_shape(plot) for plot in row) * (panel - 0.55) for row in rows]
        notes = sum(max(_lines_below(plot, panel) for plot in row) for row in rows)
        figure.set_figheight(sum(heights) + 0.62 * len(rows) + 0.15 * notes)
        cells = figure.add_gridspec(len(rows), across, height_ratios=heights)
        for index, plot in enumerate(plots):
            axes = figure.add_subplot(cells[index])
            _draw(plot, axes, panel)
            noted = plot.clim and plot.note not in ("", plot.axes.clabel)
            title = plot.title + (f": {plot.note}" if noted else "")
            if plot.warning:
                title += f"\n{plot.warning}"
            if len(plots) > 1:
                axes.set_title(f"({ascii_lowercase[index]}) {title}", loc="left")
            elif plot.clim or plot.warning:  # An image has no axis that says what it shows.
                axes.set_title(title, loc="left")
        # Axes of fixed shape move when first laid out, and their labels could end up cut off.
        if any(plot.clim for plot in plots):
            figure.draw_without_rendering()

    return Sheet(draw, "single" if len(plots) == 1 else "double", tables)


def _fits(width: float, across: int, columns: int) -> bool:
    return columns % across == 0 and width / across >= _NARROWEST_PANEL


def _shape(plot: Plot) -> float:
    """The height of a panel's axes, over the width that is left for them and a colour bar."""
    (left, right), (bottom, top) = plot.xlim, plot.ylim
    return 0.8 * (top - bottom) / (right - left) if plot.clim else 0.68


def _draw(plot: Plot, axes: Axes, inches: float) -> None:
    spec = plot.axes
    axes.set(xlabel=spec.xlabel, ylabel=spec.ylabel, axisbelow=True)
    axes.set(xscale="log" if spec.logx else "linear", yscale="log" if spec.logy else "linear")
    axes.set(xlim=plot.xlim, ylim=plot.ylim, autoscale_on=False)
    artists = {layer.group: _layer(layer, plot, axes) for layer in plot.layers if len(layer)}
    entries = {name: artists[role] for role, name in _entries(plot, inches).items()}
    for axis, ticks, log in (
        (axes.xaxis, spec.xticks, spec.logx),
        (axes.yaxis, spec.yticks, spec.logy),
    ):
        axis.set_minor_locator(NullLocator())
        if ticks:
            axis.set_major_locator(FixedLocator([at for at, _ in ticks]))
            axis.set_major_formatter(FixedFormatter([label for _, label in ticks]))
        elif not log:
            axis.set_major_locator(
                MaxNLocator(7, steps=[1, 2, 5, 10], integer=_counts(plot, axis.axis_name))
            )
    if plot.clim is None:
        axes.grid()
        axes.spines[["top", "right"]].set_visible(False)
    if _lines_below(plot, inches):
        below = offset_copy(axes.transAxes, axes.get_figure(root=True), y=-24, units="points")
        place: dict[str, Any] = {"bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        axes.legend(entries.values(), entries, loc="upper center", **place)
    elif entries:
        axes.legend(entries.values(), entries, loc="best").set_in_layout(False)


def _entries(plot: Plot, inches: float) -> dict[str, str]:
    """The legend's text for each role that can be seen, wrapped to the panel."""
    names = {e.group: plot.names.get(e.group, e.label) for e in plot.layers if len(e)}
    return {role: textwrap.fill(name, round(14 * inches)) for role, name in names.items() if name}


def _lines_below(plot: Plot, inches: float) -> int:
    """The lines of a legend that goes below its plot, as a kernel's text would hide the curves."""
    if all(len(name) <= _LONG_NAME for name in plot.names.values()):
        return 0
    return sum(1 + name.count("\n") for name in _entries(plot, inches).values())


def _counts(plot: Plot, axis: str) -> bool:
    """Whether an axis counts degrees, which have no fractions."""
    return axis == "x" and "degree" in plot.axes.xlabel


def _layer(layer: hv.Element, plot: Plot, axes: Axes) -> Artist:
    style = STYLES[layer.group]
    if isinstance(layer, hv.Image):
        assert plot.clim is not None
        left, bottom, right, top = layer.bounds.lbrt()
        image = axes.imshow(
            layer.dimension_values(2, flat=False),
            ListedColormap(style["cmap"]),
            vmin=plot.clim[0],
            vmax=plot.clim[1],
            extent=(left, right, bottom, top),
            origin="lower",
            interpolation="bilinear",
            interpolation_stage="data",
        )
        bar = axes.inset_axes((1.04, 0, 0.045, 1))
        axes.figure.colorbar(image, cax=bar, label=plot.axes.clabel)
        return image
    x, y = layer.data["x"], layer.data["y"]
    if isinstance(layer, hv.Area):
        shade = {"color": style["fill_color"], "alpha": style["fill_alpha"], "linewidth": 0}
        return axes.fill_between(x, y, layer.data["y2"], **shade)
    if isinstance(layer, hv.Scatter):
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
