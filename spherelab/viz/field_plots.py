"""The exact moments that go beside a field's globes."""

import holoviews as hv
import numpy as np

from spherelab._types import FloatArray
from spherelab.fields.grid import Grid
from spherelab.viz.plot import Axes, Limits, Plot, curve, dots
from spherelab.viz.scales import round_up

# The ticks carry the units, which leaves the room to the map.
_MAP_AXES = Axes(
    "",
    "",
    xticks=((-120, "120°W"), (0, "0°"), (120, "120°E")),
    yticks=((-60, "60°S"), (0, "0°"), (60, "60°N")),
)


def schoenberg_plot(span: Limits, alpha: FloatArray) -> Plot:
    """α_ℓ(t₁, t₂), given at the centres of equal cells over `span` in both times."""
    bounds = (span[0], span[0], span[1], span[1])
    image = hv.Image(alpha[::-1], bounds=bounds, group="Schoenberg")
    return Plot((image,), Axes("time t₁", "time t₂"), span, span, (0, round_up(alpha.max())))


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
    return Plot(layers, Axes("time t", "mean variance"), (times[0], times[-1]), (0, top))


def variance_map_plot(variance: FloatArray) -> Plot:
    """A variance on a grid."""
    clim = (0, round_up(variance.max()))
    return Plot((_map_image(variance, "Variance"),), _MAP_AXES, (-180, 180), (-90, 90), clim)


def correlation_map_plot(correlation: FloatArray, point: tuple[float, float]) -> Plot:
    """The correlation with the value at `point`, (lon, lat), on a grid."""
    layers = (_map_image(correlation, "Correlation"), dots([point[0]], [point[1]], "Point"))
    return Plot(layers, _MAP_AXES, (-180, 180), (-90, 90), (-1, 1))


def _map_image(values: FloatArray, role: str) -> hv.Image:
    grid = Grid(*values.shape)
    east, north = 180 + 180 / grid.nlon, 90 + 90 / (grid.nlat - 1)
    # The column at −180 is repeated at 180, and each cell is centred on its grid point.
    closed = np.hstack([values, values[:, :1]])
    return hv.Image(closed[::-1], bounds=(-east, -north, east, north), group=role)
