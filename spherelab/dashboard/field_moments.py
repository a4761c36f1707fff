"""The four plots under the globes of the Fields view."""

from collections import deque

import numpy as np

from spherelab.dashboard import layout
from spherelab.dashboard.components.live_plot import LivePlot
from spherelab.dashboard.field_settings import FieldSettings
from spherelab.dashboard.formatting import number, subscript
from spherelab.fields import moments
from spherelab.fields.grid import Grid
from spherelab.viz import field_plots

_MAP_GRID = Grid(91, 180)
_CELLS = 64


class MomentPlots:
    """Exact moments of the truncated fields."""

    def __init__(self) -> None:
        self._alpha, self._variance, self._map, self._correlation = (LivePlot() for _ in range(4))
        pairs = (self._alpha, self._variance), (self._map, self._correlation)
        self.panel = layout.band(3, *(layout.pair(a.panel, b.panel) for a, b in pairs))
        self._maps_of: object = None

    def draw(self, state: FieldSettings, final: bool) -> None:
        base, weights, degree = state.model.model, state.model.weights, state.degree
        first, last = state.times.instants[0], state.times.instants[-1]
        span = (first, last) if last - first > 1e-6 else (first - 0.5, first + 0.5)
        edges = np.linspace(*span, _CELLS + 1)
        plain, weighted = (moments.mean_variance(base, w, edges, degree) for w in (None, weights))
        curves = field_plots.variance_plot(edges, plain, weighted, state.now)
        self._variance.show(curves, rescale=final)
        self._variance.caption("Variance against time")
        if not final:  # The images wait for the slider to be let go, to keep the drag quick.
            return

        t = (edges[:-1] + edges[1:]) / 2
        alpha = deque(base.functions(t[:, None], t, state.ell), maxlen=1)[0]
        self._alpha.show(field_plots.schoenberg_plot(span, alpha))
        self._alpha.caption(f"α{subscript(state.ell)}(t₁, t₂)", "Schoenberg function")

        point, now = (state.point_lon, state.point_lat), state.now
        if self._maps_of == (key := (state.model, degree, now, point, state.point_on)):
            return
        self._maps_of = key
        variance = moments.variances_on_grid(base, weights, np.array([now]), degree, _MAP_GRID)
        self._map.show(field_plots.variance_map_plot(variance[0]))
        self._map.caption("Variance", f"anisotropic, t = {number(now, 3)}")
        clicked = weights if state.point_on == "anisotropic" else None
        correlation = moments.correlations_on_grid(base, clicked, point, now, degree, _MAP_GRID)
        self._correlation.show(field_plots.correlation_map_plot(correlation, point))
        self._correlation.caption("Correlation with +", f"{state.point_on}, t = {number(now, 3)}")
