"""The exact moments that go beside a field's globes."""

from collections import deque
from dataclasses import replace

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.fields.grid import Grid
from spherelab.fields.models.base import Isotropic
from spherelab.plotting.plot import Axes, Limits, Plot, PlotLayer, curve, dots, image
from spherelab.plotting.plots.map_plots import lon_lat_axes
from spherelab.plotting.scales import round_up


def cell_centres(span: Limits, cells: int) -> FloatArray:
    edges = np.linspace(*span, cells + 1)
    return (edges[:-1] + edges[1:]) / 2


def schoenberg_plot(model: Isotropic, ell: int, span: Limits, cells: int) -> Plot:
    """α_ℓ(t₁, t₂), at the centres of equal cells over `span` in both times."""
    t = cell_centres(span, cells)
    alpha = deque(model.schoenberg_functions(t[:, None], t, ell), maxlen=1)[0]
    top, signed = round_up(abs(alpha).max()), bool(alpha.min() < -1e-6 * alpha.max())
    heat = image(alpha, span, span, "Correlation" if signed else "Schoenberg")
    axes = Axes("time $t_1$", "time $t_2$", clabel="Schoenberg function")
    table = {"t1": t, "t2": t[:, None], "alpha": alpha}
    clim = -top if signed else 0, top
    return Plot((heat,), axes, span, span, clim, f"$α_{{{ell}}}(t_1, t_2)$", table=table)


def variance_plot(
    times: FloatArray, isotropic: FloatArray, anisotropic: FloatArray, now: float
) -> Plot:
    """Both fields' variance, averaged over the sphere, against time."""
    top = 1.05 * round_up(max(isotropic.max(), anisotropic.max()))
    layers = (
        curve(times, isotropic, "Isotropic"),
        curve(times, anisotropic, "Anisotropic"),
        curve([now, now], [0, 100 * top], "Cursor"),
    )
    return Plot(
        layers,
        Axes("time $t$", "mean variance"),
        (times[0], times[-1]),
        (0, top),
        names={"Isotropic": "isotropic", "Anisotropic": "anisotropic"},
        table={"time": times, "isotropic": isotropic, "anisotropic": anisotropic},
    )


def variance_map_plot(variance: FloatArray) -> Plot:
    """A variance on a grid."""
    return map_plot(variance, "Variance", (0, round_up(variance.max())))


def correlation_map_plot(correlation: FloatArray, point: tuple[float, float]) -> Plot:
    """The correlation with the value at `point`, (lon, lat), on a grid."""
    return map_plot(correlation, "Correlation", (-1, 1), dots([point[0]], [point[1]], "Point"))


def map_plot(values: FloatArray, role: str, clim: Limits, *marks: PlotLayer) -> Plot:
    grid, name = Grid(*values.shape), role.lower()
    axes = replace(lon_lat_axes(-180, 180), clabel=name)
    table = {"lon": grid.lon, "lat": grid.lat[:, None], name: values}
    return Plot((_map_image(values, role), *marks), axes, (-180, 180), (-90, 90), clim, table=table)


def _map_image(values: FloatArray, role: str) -> PlotLayer:
    grid = Grid(*values.shape)
    east, north = 180 + 180 / grid.nlon, 90 + 90 / (grid.nlat - 1)
    # The column at −180 is repeated at 180, and each cell is centred on its grid point.
    closed = np.hstack([values, values[:, :1]])
    return image(closed, (-east, east), (-north, north), role)
