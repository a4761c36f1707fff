"""A HoloViews plot that keeps up with a slider."""

from threading import Lock
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from bokeh.document import Document
from bokeh.models import FixedTicker, SaveTool
from bokeh.models.annotations.legends import ColorBar

from spherelab.core import private_api
from spherelab.core.formatting import number
from spherelab.dashboard import theme
from spherelab.dashboard.components.text import caption
from spherelab.plotting.labels import plain
from spherelab.plotting.plot import Look, Plot

# Only in this mode does it use the document that it is given.
_RENDERER = hv.Store.renderers["bokeh"].instance(mode="server")
# HoloViews numbers its options in one global table, and Bokeh 3.10 draws visitors in threads.
_RENDERING = Lock()


class LivePlot:
    """Renders a `Plot` once, then refills its data sources while its layers stay the same.

    A DynamicMap would redo ranges and options for each layer at each step of a drag.
    """

    def __init__(self, name: str, look: Look) -> None:
        self._caption, self._look = caption(name), look
        self._shown: Plot | None = None
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=(0, 6))
        self.panel = pn.Column(self._caption, self._pane, sizing_mode="stretch_both")
        self._structure: object = None
        self._limits: object = None
        self._rendered: Any = None

    def restyle(self, look: Look) -> None:
        if look != self._look:
            self._look = look
            if self._shown:
                self.show(self._shown)

    def show(self, plot: Plot, *, rescale: bool = True) -> None:
        """Without `rescale`, as during a drag, the axes hold still."""
        self._shown = plot
        self._caption.display("caption", plain(plot.title), plain(plot.warning or plot.note))
        roles = [(type(layer), layer.group, layer.label) for layer in plot.layers]
        structure = self._look, plot.axes, roles
        limits = plot.xlim, plot.ylim, plot.clim
        if structure != self._structure:
            # HoloViews sets a theme on Bokeh's current document, which in a widget's callback can
            # be another visitor's, or a closed one. So it gets a document of its own.
            with _RENDERING:
                self._rendered = _RENDERER.get_plot(plot.styled(self._look), Document())
            _style_figure(self._rendered.state, self._look, interactive=plot.clim is None)
            self._structure, self._limits = structure, limits
            self._set_colours(plot)
        # The legend names only what can be seen.
        present = {plain(layer.label) for layer in plot.layers if len(layer)}
        for legend in self._rendered.state.legend:
            for item in legend.items:
                item.visible = item.label.value in present
        sources = private_api.data_sources(self._rendered)
        for layer, source in zip(plot.layers, sources, strict=True):
            data = columns(layer)
            if not all(_same(source.data.get(key), column) for key, column in data.items()):
                source.data = data
        if rescale and limits != self._limits:
            self._limits = limits
            figure = self._rendered.state
            for axis, (start, end) in ((figure.x_range, plot.xlim), (figure.y_range, plot.ylim)):
                axis.update(start=start, end=end, reset_start=start, reset_end=end)
            self._set_colours(plot)
        # Last, or a change to a new figure could reach the browser before the figure does.
        if self._pane.object is not self._rendered.state:
            self._pane.object = self._rendered.state

    def set_caption(self, title: str, note: str) -> None:
        """Change the caption alone, while the next plot is on its way."""
        self._caption.display("caption", title, note)

    def _set_colours(self, plot: Plot) -> None:
        if plot.clim is None:
            return
        low, high = plot.clim
        labels = {tick: number(tick) for tick in (low, (low + high) / 2, high)}
        labels = dict(enumerate(plot.axes.classes)) or labels
        for bar in self._rendered.state.select(ColorBar):
            bar.color_mapper.update(low=low, high=high)
            bar.ticker.ticks = list(labels)
            # Bokeh makes room for longer labels only when the bar itself changes.
            bar.major_label_overrides = labels


def columns(layer: hv.Element) -> dict[str, Any]:
    """A layer's data, as HoloViews lays it out for Bokeh."""
    if isinstance(layer, hv.Image):
        left, bottom, right, top = layer.bounds.lbrt()
        frame = {"x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
        return {"image": [layer.dimension_values(2, flat=False)], **frame}
    x, y = layer.data["x"], layer.data["y"]
    if isinstance(layer, hv.Area):
        x, y = np.concatenate([x, x[::-1]]), np.concatenate([layer.data["y2"], y[::-1]])
    return {"x": x, "y": y}


def _same(old: Any, new: Any) -> bool:
    return old is not None and np.array_equal(old, new, equal_nan=True)


def _style_figure(figure: Any, look: Look, interactive: bool) -> None:
    """The screen's finish: few ticks, and a toolbar that stays out of the way."""
    figure.update(sizing_mode="stretch_both", min_border=6, min_border_right=12)
    # HoloViews defaults to WebGL, which is far slower than a plain canvas without a GPU.
    figure.output_backend = "canvas"
    ticks = theme.of_labels(look, "major_label") | {"major_tick_line_alpha": 0}
    for axis in figure.axis:
        axis.update(**ticks, **theme.of_labels(look, "axis_label", strong=True))
        axis.update(axis_line_alpha=0, minor_tick_line_alpha=0, axis_label_standoff=8)
        if hasattr(axis.ticker, "desired_num_ticks"):
            axis.ticker.desired_num_ticks = 5 if interactive and look.scale == 1 else 3
    for bar in figure.select(ColorBar):
        bar.update(ticker=FixedTicker(), background_fill_alpha=0, **ticks)
    for legend in figure.legend:
        legend.update(styles={"font-size": "calc(6px + 7px * var(--type, 1))"}, padding=4, margin=6)
        if legend.location == "top_right":
            legend.styles["margin-top"] = "20px"  # Clear of the toolbar.
    clear = ":host { background: none !important; }"
    figure.toolbar.update(logo=None, autohide=True, active_scroll=None, stylesheets=[clear])
    # The caption's button saves a better picture than Bokeh's tool.
    figure.tools = [tool for tool in figure.tools if not isinstance(tool, SaveTool)]
    figure.update(toolbar_inner=True, toolbar_location="above" if interactive else None)
    if not interactive:
        figure.toolbar.update(active_drag=None, tools=[])
