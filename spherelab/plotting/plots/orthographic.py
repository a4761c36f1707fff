"""Globes as plots, for print: values with a colour bar of any range, sites and coasts."""

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.distances import lon_lat
from spherelab.fields.grid import interpolate
from spherelab.plotting.globes.geometry import Camera, coastlines
from spherelab.plotting.plot import Axes, Limits, Plot, curve, dots, image

_PIXELS = 900


def _project_near_side(points: FloatArray, camera: Camera) -> tuple[FloatArray, FloatArray]:
    """NaN on the far side."""
    x, y, towards = (points @ axis for axis in camera.axes())
    return np.where(towards < 0, np.nan, x), y


def coastline_path() -> FloatArray:
    """All outlines as one line, broken by NaN."""
    return np.concatenate([np.vstack([each, [[np.nan] * 3]]) for each in coastlines()])


def sites_plot(sites: FloatArray, camera: Camera, coast: bool = False) -> Plot:
    turn, reach = np.linspace(0, 2 * np.pi, 361), 1.02 / camera.zoom
    layers = (
        *([curve(*_project_near_side(coastline_path(), camera), "Coast")] if coast else []),
        dots(*_project_near_side(sites, camera), "Sites"),
        curve(np.cos(turn), np.sin(turn), "Coast"),
    )
    return Plot(layers, Axes("", "", bare=True), (-reach, reach), (-reach, reach))


def sites_over_values(
    plot: Plot, values: FloatArray, camera: Camera, role: str, clim: Limits
) -> Plot:
    """A `sites_plot`, over values on a grid."""
    reach = plot.xlim[1]
    steps = reach * (2 * np.arange(_PIXELS) + 1 - _PIXELS) / _PIXELS
    x, y = np.meshgrid(steps, steps)
    inside, pixels = x**2 + y**2 <= 1, np.full(x.shape, np.nan)
    x, y = x[inside], y[inside]
    points = np.column_stack([x, y, np.sqrt(1 - (x**2 + y**2))]) @ np.array(camera.axes())
    pixels[inside] = interpolate(values, *lon_lat(points))
    under = image(pixels, plot.xlim, plot.ylim, role)
    return Plot((under, *plot.layers), plot.axes, plot.xlim, plot.ylim, clim)
