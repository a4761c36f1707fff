"""The state of the Curvature view."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

from spherelab import limits, readers
from spherelab.extremal.bounds import CurvatureBounds, checked_support, curvature_bounds
from spherelab.state.base import State, call
from spherelab.state.settings import setting
from spherelab.text import parse_number
from spherelab.viz import labels
from spherelab.viz.curvature_plots import bounds_plot
from spherelab.viz.plot import Plot


def _support(text: str, name: str) -> float:
    return checked_support(parse_number(text, name, angle=True))


@dataclass(frozen=True)
class CurvatureSettings(State):
    d: int = setting("2", readers.whole(1, limits.DIMENSION))
    c: float = setting("1", _support)
    scale: str = setting("log", readers.one_of("log", "scaled"))

    view = "curvature"
    plots: ClassVar = {"bounds": "Bounds on the least curvature"}

    @cached_property
    def bounds(self) -> CurvatureBounds:
        return curvature_bounds(self.c, self.d)

    def plot(self, name: str) -> Plot:
        plot = bounds_plot(self.bounds, self.scale == "scaled")
        return replace(plot, title=f"{self.plots[name]} on {labels.sphere(self.d)}")

    def origin(self) -> dict[str, Any]:
        return {}

    def computation(self) -> list[str]:
        return [call("bounds = sl.curvature_bounds", c=self.c, d=self.d), ""]
