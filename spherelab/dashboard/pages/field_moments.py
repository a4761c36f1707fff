"""The four plots under the globes of the Fields view."""

from collections.abc import Callable

from spherelab.dashboard.components import layout
from spherelab.dashboard.components.live_plot import LivePlot
from spherelab.views.fields import FieldSettings


class MomentPlots:
    """Exact moments of the truncated fields."""

    def __init__(self, live_plot: Callable[[str], LivePlot]) -> None:
        self._plots = {name: live_plot(name) for name in FieldSettings.plots}
        panels = [plot.panel for plot in self._plots.values()]
        self.panel = layout.band(3, layout.pair(*panels[:2]), layout.pair(*panels[2:]))
        self._drawn_from: dict[str, object] = {}

    def draw(self, state: FieldSettings, final: bool) -> None:
        self._plots["variance"].show(state.cached_plot("variance"), rescale=final)
        if not final:  # The images wait for the slider to be let go, to keep the drag quick.
            return
        instant = state.model, state.degree, state.now
        inputs = {
            "alpha": (state.model.model, state.span, state.ell),
            "variance-map": instant,
            "correlation": (instant, state.point_lon, state.point_lat, state.point_on),
        }
        for name, key in inputs.items():
            if self._drawn_from.get(name) != key:
                self._plots[name].show(state.cached_plot(name))
                self._drawn_from[name] = key
