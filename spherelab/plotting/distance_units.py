"""Plots against a distance, in radians, in degrees or in kilometres on the Earth."""

import math
from dataclasses import replace
from typing import NamedTuple

from spherelab.core.distances import EARTH_RADIUS_KM
from spherelab.plotting.plot import Plot, Ticks


class Unit(NamedTuple):
    per_radian: float
    name: str
    suffix: str


UNITS = {
    "rad": Unit(1, "radians", ""),
    "deg": Unit(180 / math.pi, "degrees", "°"),
    "km": Unit(EARTH_RADIUS_KM, "km", " km"),
}
ANGLE_TICKS: Ticks = tuple(
    (k * math.pi / 4, label) for k, label in enumerate(["$0$", "$π/4$", "$π/2$", "$3π/4$", "$π$"])
)


def in_unit(plot: Plot, unit: str) -> Plot:
    """`plot`, whose horizontal axis is in radians, in another unit."""
    if unit == "rad":
        return plot
    factor, axes = UNITS[unit].per_radian, plot.axes
    ticks = tuple((at, str(at)) for at in range(0, 181, 45)) if unit == "deg" else None
    label = axes.xlabel.replace("(radians)", f"({UNITS[unit].name})")
    return replace(
        plot,
        layers=tuple(
            replace(each, data={**each.data, "x": factor * each.data["x"]}) for each in plot.layers
        ),
        axes=replace(axes, xlabel=label, xticks=axes.xticks and ticks),
        xlim=(factor * plot.xlim[0], factor * plot.xlim[1]),
    )
