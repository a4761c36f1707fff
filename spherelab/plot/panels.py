"""From plots to a user's Matplotlib axes, or to HoloViews."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from spherelab.core.errors import SpherelabError, quoted
from spherelab.core.formatting import counted
from spherelab.parsing.options import one_of
from spherelab.plotting import matplotlib_axes
from spherelab.plotting.export.render_options import as_switch
from spherelab.plotting.matplotlib_axes import typeset
from spherelab.plotting.plot import Plot

_MOST_ACROSS = 3


def given_axes(ax: Any, count: int, backend: object) -> list[Axes] | None:
    """The user's axes for `count` panels, if there are any."""
    if one_of("matplotlib", "bokeh")(str(backend), "backend") == "bokeh" and ax is not None:
        raise SpherelabError('ax applies to Matplotlib, and not to backend="bokeh"')
    if ax is None:
        return None
    found = list(np.ravel(np.array(ax, object)))
    if not all(isinstance(each, Axes) for each in found):
        raise SpherelabError(f"ax must be Matplotlib axes, not {quoted(ax)}")
    if len(found) != count:
        raise SpherelabError(f"this draws {counted(count, 'panel')}, and ax has {len(found)}")
    for each in found:
        if each.name != "rectilinear" and not is_cartopy(each):
            raise SpherelabError(
                f"ax has Matplotlib's projection {quoted(each.name)}; give plain axes or Cartopy's"
            )
    return found


def is_cartopy(axes: Axes) -> bool:
    return hasattr(getattr(axes, "projection", None), "transform_points")


def show(
    plots: Sequence[Plot],
    ax: Any,
    backend: str,
    *,
    legend: object = True,
    bar: str | None = "right",
    shares_bar: bool = False,
) -> Any:
    """Draw each plot on its axes. `bar` is where an image's colour bar goes."""
    panels, has_legend = given_axes(ax, len(plots), backend), as_switch(legend, "legend")
    if backend == "bokeh":
        from spherelab.plotting.holoviews_plots import to_holoviews  # Slow to import.

        return to_holoviews(plots, has_legend, bar is not None)
    panels = panels or _new_axes(plots)
    for plot, axes in zip(plots, panels, strict=True):
        if is_cartopy(axes) and not plot.axes.bare:
            raise SpherelabError("only a map can go on Cartopy's axes")
        _draw(plot, axes, has_legend)
        if plot.clim and bar and (axes is panels[-1] or not shares_bar):
            matplotlib_axes.colour_bar(plots if shares_bar else [plot], axes, bar == "bottom")
    if ax is not None:
        return ax
    return panels[0] if len(panels) == 1 else np.array(panels)


def _new_axes(plots: Sequence[Plot]) -> list[Axes]:
    """A figure in which each panel has about the size that rcParams give to a whole one."""
    from matplotlib import pyplot  # It chooses a backend, which a user with axes has done.

    rows = math.ceil(len(plots) / _MOST_ACROSS)
    across, (width, height) = math.ceil(len(plots) / rows), rcParams["figure.figsize"]
    if plots[0].clim and np.ptp(plots[0].xlim) > 1.5 * np.ptp(plots[0].ylim):
        height = 0.62 * width
    size = width * (1 + 0.7 * (across - 1)), height * (1 + 0.8 * (rows - 1))
    figure = pyplot.figure(figsize=size, layout="constrained")
    return [figure.add_subplot(rows, across, index + 1) for index in range(len(plots))]


def _draw(plot: Plot, axes: Axes, has_legend: bool) -> None:
    before = (axes.get_xlim(), axes.get_ylim())
    keeps_frame, adds = is_cartopy(axes), axes.has_data() and not plot.clim
    earlier = list(axes.lines)
    entries = matplotlib_axes.draw(plot, axes, keep_frame=keeps_frame)
    if keeps_frame:
        axes.set(xlim=before[0], ylim=before[1])
    elif adds:
        _take_in(axes, *before)
    if plot.title:
        axes.set_title(typeset(plot.title))
    if has_legend and entries:
        _legend(plot, axes, entries, earlier)


def _take_in(axes: Axes, *ranges: tuple[float, float]) -> None:
    """Widen the limits to those of what was drawn before."""
    for name, (low, high) in zip("xy", ranges, strict=True):
        start, end = getattr(axes, f"get_{name}lim")()
        if low > 0 or getattr(axes, f"get_{name}scale")() != "log":
            start = min(start, low)
        getattr(axes, f"set_{name}lim")(start, max(end, high))


def _legend(
    plot: Plot, axes: Axes, entries: Mapping[str, Artist], earlier: Sequence[Artist]
) -> None:
    """A legend of all that the axes hold. A heading that no longer fits all goes into the names."""
    keys = {name: artist for name, artist in entries.items() if artist.axes is None}
    old, heading = axes.get_legend(), typeset(plot.heading)
    if old and (old_heading := old.get_title().get_text()) != heading:
        for line in filter(matplotlib_axes.starts_series, axes.lines):
            shared = old_heading if line in earlier else heading
            line.set_label(", ".join(filter(None, [shared, str(line.get_label())])))
        heading = ""
    handles, names = axes.get_legend_handles_labels()
    found = dict(zip(names, handles, strict=True)) | keys
    matplotlib_axes.add_legend(plot, axes, found, heading)
