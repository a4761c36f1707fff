"""The simulation study of Arafat (2017), §2.4: do estimates sharpen as sites fill the sphere?

The likelihood of every replicate and every number of sites comes from one factorisation for each
value of the scale. It is analytic in the scale, so Chebyshev interpolation finds each maximum.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from threading import Lock
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from cachetools import LRUCache, cached
from numpy.polynomial import chebyshev

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError
from spherelab.inference import nested_sites
from spherelab.inference.dense import Dense
from spherelab.inference.ranges import Axis, axes_of
from spherelab.kernels import Exponential, Kernel, Multiquadric, SinePower

if TYPE_CHECKING:
    import xarray as xr

SITES = (100, 200, 400, 800, 1200, 1600, 2000)
REPLICATES, SEED = 1000, 1
NODES = 40


class StudyModel(NamedTuple):
    """`span` is where the scale is sought."""

    kernel: Kernel
    scale: str
    span: tuple[float, float]

    @property
    def axis(self) -> Axis:
        return axes_of(self.kernel, [self.scale])[0]

    def value(self, place: float) -> float:
        """The scale at a place from −1 to 1."""
        axis = self.axis
        low, high = map(axis.stretched, self.span)
        return axis.value(low + (high - low) * (place + 1) / 2)


MODELS = {
    "multiquadric": StudyModel(Multiquadric(0.95, 0.5), "delta", (0.82, 0.999)),
    "sine_power": StudyModel(SinePower(0.74), "alpha", (0.1, 1.6)),
    "exponential": StudyModel(Exponential(1 / 3), "c", (0.03, 4)),
}
Task = tuple[str, int]
"""A model, and one of its nodes."""
TASKS: list[Task] = [(name, node) for name in MODELS for node in range(NODES)]
_PLACES = chebyshev.chebpts1(NODES)


@dataclass(frozen=True)
class Design:
    sites: tuple[int, ...]
    replicates: int
    seed: int

    @classmethod
    def of(cls, sites: Any, replicates: Any, seed: Any) -> "Design":
        listed = np.atleast_1d(limits.finite_array("sites", sites))
        sizes = tuple(limits.as_integer("a number of sites", n, 10, 5_000) for n in listed.flat)
        if not sizes or (np.diff(sizes) <= 0).any():
            raise SpherelabError("the numbers of sites must increase, as in 100, 200, 400")
        count = limits.as_integer("replicates", replicates, 2, 100_000)
        held = 8 * sizes[-1] * (count + sizes[-1]) + 2 * len(TASKS) * len(sizes) * count
        limits.require_memory(held, "use fewer replicates or sites")
        return cls(sizes, count, limits.as_integer("seed", seed, 0, limits.SEED))


THESIS = Design(SITES, REPLICATES, SEED)


@cached(LRUCache(1), lock=Lock())
def _setting(design: Design, name: str) -> tuple[Dense, FloatArray]:
    """Each worker draws these itself, so that only a task's name and its result travel."""
    solver = Dense(nested_sites.random_sites(design.sites[-1], design.seed))
    seed = [design.seed, 1 + list(MODELS).index(name)]
    return solver, nested_sites.random_fields(solver, MODELS[name].kernel, design.replicates, seed)


def compute(design: Design, task: Task) -> FloatArray:
    name, node = task
    model = MODELS[name]
    solver, fields = _setting(design, name)
    kernel = model.kernel.replaced(model.axis.path, model.value(_PLACES[node]))
    return nested_sites.profile(solver, kernel, fields, design.sites)


def clear_cache() -> None:
    _setting.cache_clear()


def _estimates(model: StudyModel, size: int, rows: FloatArray) -> list[FloatArray]:
    """Of the scale and the variance, from a row of `nested_sites.profile` for each node."""
    variances = chebyshev.chebfit(_PLACES, np.log(rows[:, 1:] / size), NODES - 1)
    losses = size * variances + chebyshev.chebfit(_PLACES, rows[:, :1], NODES - 1)
    grid = np.linspace(-1, 1, 401)
    place = grid[(chebyshev.chebvander(grid, NODES - 1) @ losses).argmin(axis=0)]
    low, high = np.clip([place - 0.005, place + 0.005], -1, 1)
    slopes = chebyshev.chebder(losses)
    for _ in range(40):
        rising = chebyshev.chebval(place := (low + high) / 2, slopes, tensor=False) > 0
        low, high = np.where(rising, low, place), np.where(rising, place, high)
    scale = np.array([model.value(each) for each in place])
    return [scale, np.exp(chebyshev.chebval(place, variances, tensor=False)), abs(place) > 1 - 1e-9]


def assemble(design: Design, parts: Mapping[Task, FloatArray]) -> "xr.Dataset":
    import xarray as xr  # Slow to import.

    found = np.array(
        [
            [
                _estimates(model, size, np.array([parts[name, node][row] for node in range(NODES)]))
                for row, size in enumerate(design.sites)
            ]
            for name, model in MODELS.items()
        ]
    )
    axes, (scale, variance, at_edge) = ("model", "sites", "replicate"), np.moveaxis(found, 2, 0)
    return xr.Dataset(
        {"scale": (axes, scale), "variance": (axes, variance), "at_edge": (axes, at_edge > 0)},
        {"model": list(MODELS), "sites": list(design.sites), "replicate": range(design.replicates)},
        {"model": "; ".join(str(each.kernel) for each in MODELS.values()), "seed": design.seed},
    )


def summary(result: "xr.Dataset") -> dict[str, Any]:
    """Columns over models and sizes. A relative variance is a share of the model's largest."""
    table: dict[str, Any] = {"model": result.model.values[:, None], "sites": result.sites.values}
    for name in ("scale", "variance"):
        estimates = result[name].values
        spread = estimates.var(axis=2, ddof=1)
        table[f"{name}_mean"], table[f"{name}_sd"] = estimates.mean(axis=2), np.sqrt(spread)
        table[f"{name}_iqr"] = np.subtract(*np.percentile(estimates, [75, 25], axis=2))
        table[f"{name}_relative"] = spread / spread.max(axis=1, keepdims=True)
    return table | {"at_edge": result.at_edge.values.sum(axis=2)}
