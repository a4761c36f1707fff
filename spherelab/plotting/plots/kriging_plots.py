"""A fit beside its data: the covariance, and the kriged values as a map and as globes."""

from dataclasses import replace

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.distances import lon_lat
from spherelab.inference.analysis import Analysis
from spherelab.io import predictions
from spherelab.plotting.globes.geometry import Camera
from spherelab.plotting.labels import literal
from spherelab.plotting.plot import Axes, Limits, Plot, curve, dots, image
from spherelab.plotting.plots import orthographic
from spherelab.plotting.plots.field_plots import map_plot
from spherelab.plotting.scales import span

_MAX_DOTS, _LONGEST_NAME = 3000, 30


def colour_spans(analysis: Analysis) -> dict[str, Limits]:
    """Of the mean and the standard deviation. The pointed bars stand for a few extreme values."""
    values, sd = analysis.fit.observations.value, analysis.region.sd
    low, middle, high = np.quantile(values, [0.03, 0.5, 0.97])
    half = max(high - middle, middle - low) or np.ptp(values)
    low, high = max(middle - half, values.min()), min(middle + half, values.max())
    return {"mean": span(low, high), "sd": span(sd.min(), sd.max())}


def _name(analysis: Analysis) -> str:
    name = " ".join(analysis.fit.observations.name.split())
    return literal(name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…")


def covariance_plot(analysis: Analysis) -> Plot:
    fit, seen = analysis.fit, analysis.empirical
    theta = seen.reach * np.linspace(0, 1, 201) ** 2
    fitted = fit.variance * fit.kernel(theta)
    layers = (
        curve(theta, fitted, "Kernel"),
        curve(theta, fitted - seen.absorbed, "Guide"),
        dots(seen.theta, seen.covariance, "Readings"),
    )
    both = np.concatenate([fitted, fitted - seen.absorbed, seen.covariance])
    margin = 0.06 * np.ptp(both) or 0.1 * fit.variance
    table = {"theta": seen.theta, "empirical": seen.covariance, "pairs": seen.pairs}
    table["fitted"] = fit.variance * fit.kernel(seen.theta)
    table["fitted_less_mean"] = table["fitted"] - seen.absorbed
    axes = Axes("distance $θ$ (radians)", "covariance")
    ylim = both.min() - margin, both.max() + margin
    # On screen a legend would cover the curves of so small a plot.
    note = "dots: empirical; line: fit; dashes: less mean"
    names = {"Kernel": "fitted", "Guide": "less mean", "Readings": "empirical"}
    return Plot(layers, axes, (0, seen.reach), ylim, note=note, names=names, table=table)


def _coasts(west: float) -> tuple[FloatArray, FloatArray]:
    """With longitudes from `west` on, and broken where they wrap."""
    lon, lat = lon_lat(orthographic.coastline_path())
    lon = (lon - west) % 360 + west
    return np.where(abs(np.diff(lon, prepend=lon[0])) > 180, np.nan, lon), lat


def mean_map(analysis: Analysis, sites: bool, coast: bool) -> Plot:
    """The whole sphere, or the region of the sites."""
    region, data = analysis.region, analysis.fit.observations
    clim = colour_spans(analysis)["mean"]
    if region is analysis.globe:
        plot, west, shown = map_plot(region.mean, "Kriged", clim), -180.0, 0
    else:
        (left, right), (bottom, top) = (
            (x[0] - (x[1] - x[0]) / 2, x[-1] + (x[1] - x[0]) / 2) for x in (region.lon, region.lat)
        )
        cells = image(region.mean, (left, right), (bottom, top), "Kriged")
        axes = Axes("longitude (°E)", "latitude (°N)")
        plot = Plot((cells,), axes, (left, right), (bottom, top), clim)
        west, shown = (left + right) / 2 - 180, _MAX_DOTS * sites
    rows = np.random.default_rng(0).permutation(len(data))[:shown]
    layers = (
        *plot.layers,
        curve(*(_coasts(west) if coast else (np.empty(0), np.empty(0))), "Coast"),
        dots((data.lon[rows] - west) % 360 + west, data.lat[rows], "Sites"),
    )
    table = predictions.table(analysis.fit, region)
    return replace(plot, layers=layers, axes=replace(plot.axes, clabel=""), table=table)


def globe_plot(analysis: Analysis, name: str, camera: Camera, sites: bool, coast: bool) -> Plot:
    """Of the "mean" or the "sd"."""
    points = analysis.fit.observations.sites.points
    outline = orthographic.sites_plot(points if sites else points[:0], camera, coast)
    values, role = getattr(analysis.globe, name), "Kriged" if name == "mean" else "Variance"
    plot = orthographic.sites_over_values(
        outline, values, camera, role, colour_spans(analysis)[name]
    )
    axes = replace(plot.axes, clabel=_name(analysis))
    return replace(plot, axes=axes, table=predictions.table(analysis.fit, analysis.globe))
