"""Plots for print, side by side on a sheet with their titles and legends."""

import math
import re
from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from spherelab.io.csv_files import ColumnTable
from spherelab.plotting import matplotlib_axes
from spherelab.plotting.labels import MATHEMATICS, plain
from spherelab.plotting.plot import Plot
from spherelab.plotting.sheet import MILLIMETRE, Sheet

_NARROWEST_PANEL = 40 * MILLIMETRE
_TALLEST = 225 * MILLIMETRE
_LETTERS_AN_INCH = 17
_LONG_NAME, _MAX_ENTRIES = 16, 3


def plot_sheet(
    plots: Sequence[Plot], columns: int = 1, tables: Sequence[ColumnTable] = (), title: str = ""
) -> Sheet:
    """Plots in rows of `columns`, or of fewer where the figure is narrow. `title` is over all."""

    def draw(figure: Figure) -> None:
        width = figure.get_figwidth()
        across = max(n for n in range(1, columns + 1) if n == 1 or _fits(width, n, columns))
        panel = width / across
        rows = [plots[start : start + across] for start in range(0, len(plots), across)]
        heights = [max(_height(plot, panel) for plot in row) for row in rows]
        letters = [f"({letter}) " for letter in ascii_lowercase] if len(plots) > 1 else [""]
        titles = [_title(letters[n], plot, panel) for n, plot in enumerate(plots)]
        breaks = [each.count("\n") for each in titles]
        folds = sum(max(breaks[start : start + across]) for start in range(0, len(plots), across))
        height = min(sum(heights) + 0.62 * len(rows) + 0.16 * folds, _TALLEST)
        shared, heading = dict[str, Artist](), ""
        cells = figure.add_gridspec(len(rows), across, height_ratios=heights)
        for index, plot in enumerate(plots):
            axes = figure.add_subplot(cells[index])
            entries = matplotlib_axes.draw(plot, axes)
            if plot.clim:
                matplotlib_axes.colour_bar([plot], [axes])
            if entries and _legend_would_hide(plot, entries, panel):
                shared, heading = shared | entries | shared, heading or plot.heading
            elif entries:
                matplotlib_axes.add_legend(plot, axes, entries, plot.heading)
            axes.set_title(titles[index], loc="left")
        if title:
            lines = _folded(title, round(0.85 * _LETTERS_AN_INCH * width))
            figure.suptitle(lines)
            height += 0.2 * len(lines.splitlines())
        figure.set_figheight(height + (_legend_below(figure, shared, heading) if shared else 0))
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


def _title(letter: str, plot: Plot, inches: float) -> str:
    """Folded to the panel. An image's note says which instant it shows, so it is kept."""
    noted = plot.clim and plot.note not in ("", plot.axes.clabel)
    title = ": ".join(filter(None, [plot.title, plot.subject]))
    parts = [letter + title + (f": {plot.note}" if noted else ""), plot.warning]
    room = round(_LETTERS_AN_INCH * (inches - 0.45))
    return "\n".join(_folded(part, room) for part in parts if part)


def _folded(text: str, letters: int) -> str:
    """In lines of about that many letters as printed, with no break in a formula or at its sign."""
    whole = MATHEMATICS.sub(lambda maths: maths[0].replace(" ", ""), text)
    lines: list[str] = []
    for word in re.split(r"(?<![=<]) (?![=<])", whole):
        if lines and len(plain(f"{lines[-1]} {word}")) <= letters:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return "\n".join(lines)


def _legend_would_hide(plot: Plot, entries: Mapping[str, Artist], inches: float) -> bool:
    """Whether a legend inside the axes would cover the curves."""
    long = any(len(plain(name)) > _LONG_NAME for name in entries if name in plot.names.values())
    return long or inches < 2.6 or len(entries) > _MAX_ENTRIES


def _legend_below(figure: Figure, entries: Mapping[str, Artist], heading: str) -> float:
    """Add one legend for the whole sheet, and return its height in inches."""
    room = round(_LETTERS_AN_INCH * figure.get_figwidth())
    names = [_folded(name, room - 8) for name in entries]
    columns = max(1, min(len(names), room // (6 + max(len(plain(name)) for name in names))))
    spacing: dict[str, Any] = {
        "ncols": columns,
        "columnspacing": 1,
        "title": _folded(heading, room),
    }
    figure.legend(entries.values(), names, loc="outside lower center", **spacing)
    lines = math.ceil(sum(1 + name.count("\n") for name in names) / columns)
    return 0.1 + 0.15 * (lines + bool(heading))
