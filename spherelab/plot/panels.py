"""From plots to a user's Matplotlib axes, or to HoloViews."""

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from spherelab.core.errors import SpherelabError, quoted
from spherelab.core.formatting import counted
from spherelab.parsing.options import one_of
from spherelab.plotting import matplotlib_axes
from spherelab.plotting.export.render_options import as_switch
from spherelab.plotting.labels import plain
from spherelab.plotting.matplotlib_axes import typeset
from spherelab.plotting.plot import Axes as AxesSpec
from spherelab.plotting.plot import Plot

_MOST_ACROSS = 3
_DRAWN = WeakKeyDictionary[Axes, tuple[AxesSpec, str, bool]]()
"""The labels and the subject of what was last drawn on each axes, and whether it is an image."""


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
    pen: Mapping[str, Any] = MappingProxyType({}),
) -> Any:
    """Draw each plot on its axes.

    `bar` is where an image's colour bar goes, and `pen` has properties for the lines of series.
    """
    panels, has_legend = given_axes(ax, len(plots), backend), as_switch(legend, "legend")
    _require_line_properties(pen, backend)
    if backend == "bokeh":
        from spherelab.plotting.holoviews_plots import to_holoviews  # Slow to import.

        bars = [bar is not None and (plot is plots[-1] or not shares_bar) for plot in plots]
        return to_holoviews(plots, has_legend, bars)
    panels = panels or _new_axes(plots)
    for plot, axes in zip(plots, panels, strict=True):
        _require_fitting(plot, axes)
    for plot, axes in zip(plots, panels, strict=True):
        _draw(plot, axes, has_legend, pen)
        if plot.clim and bar and not shares_bar:
            matplotlib_axes.colour_bar([plot], [axes], bar == "bottom")
    if bar and shares_bar:
        matplotlib_axes.colour_bar(plots, panels, bar == "bottom")
    if ax is not None:
        return ax
    return panels[0] if len(panels) == 1 else np.array(panels)


def _require_line_properties(pen: Mapping[str, Any], backend: str) -> None:
    if pen and backend == "bokeh":
        raise SpherelabError(f"{next(iter(pen))} applies to Matplotlib; use the result's opts")
    try:
        Line2D([], []).set(**pen)
    except (AttributeError, TypeError, ValueError) as error:
        raise SpherelabError(f"{', '.join(pen)} cannot be set on a line: {error}") from None


def _require_fitting(plot: Plot, axes: Axes) -> None:
    """What an earlier call drew must stay true under this plot's labels."""
    if is_cartopy(axes) and not plot.axes.bare:
        raise SpherelabError("only a map can go on Cartopy's axes")
    if not axes.has_data() or axes not in _DRAWN:
        return
    spec, subject, is_image = _DRAWN[axes]
    own = plot.title or plot.subject
    if is_image or plot.clim:
        raise SpherelabError("a map or a heat map needs axes of its own; clear ax, or give others")
    if spec.xlabel != plot.axes.xlabel:
        held = f"a plot against {plain(spec.xlabel)}"
    elif (spec.logx, spec.logy) != (plot.axes.logx, plot.axes.logy):
        held = "a plot on another scale"
    elif subject and own and subject != own:
        held = quoted(plain(subject))
    else:
        return
    raise SpherelabError(f"ax already has {held}; give all in one call, or use other axes")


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


def _draw(plot: Plot, axes: Axes, has_legend: bool, pen: Mapping[str, Any]) -> None:
    before, earlier = {"x": axes.get_xlim(), "y": axes.get_ylim()}, list(axes.lines)
    shared = {"x": axes.get_shared_x_axes(), "y": axes.get_shared_y_axes()}
    in_use = [
        name for name in "xy" if any(each.has_data() for each in shared[name].get_siblings(axes))
    ]
    subject = _DRAWN[axes][1] if axes.has_data() and axes in _DRAWN else ""
    _DRAWN[axes] = plot.axes, plot.title or plot.subject or subject, bool(plot.clim)
    entries = matplotlib_axes.draw(plot, axes, keep_frame=is_cartopy(axes))
    for line in axes.lines[len(earlier) :] if pen else ():
        is_curve = matplotlib_axes.starts_series(line)
        line.set(**{key: pen[key] for key in pen if is_curve or key in ("color", "c", "alpha")})
    if is_cartopy(axes):
        axes.set(xlim=before["x"], ylim=before["y"])
    for name in in_use if not plot.clim else ():
        _take_in(axes, name, *before[name])
    if plot.title:
        axes.set_title(typeset(plot.title))
    if has_legend and entries:
        _legend(plot, axes, entries, earlier)


def _take_in(axes: Axes, name: str, low: float, high: float) -> None:
    """Widen an axis to the limits of what was drawn before, here or on a panel that shares it."""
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
