"""The state of the Kernels view."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property, memoize
from spherelab.core.errors import AccuracyError, SpherelabError
from spherelab.core.formatting import round_numbers_in
from spherelab.fields.grid import Grid
from spherelab.fields.simulation import Sample
from spherelab.io import csv_files
from spherelab.kernels import Kernel, Proof
from spherelab.kernels.spectral.coefficients import decay_rate, expand
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.kernels.spectral.gegenbauer import sphere_name
from spherelab.kernels.spectral.validity import check, theorem, verdict_from_expansion
from spherelab.kernels.spectral.validity_map import paths_of
from spherelab.kernels.spectral.verdict import Verdict
from spherelab.parsing import options
from spherelab.plotting import labels
from spherelab.plotting.plot import Plot
from spherelab.plotting.plots import validity_plots
from spherelab.plotting.plots.kernel_plots import (
    Scale,
    captured_plot,
    coefficient_plot,
    kernel_plot,
)
from spherelab.plotting.scales import colour_limit
from spherelab.views.base import Attachment, GlobeFields, GlobeState, python_call, python_source
from spherelab.views.settings import Control, seed_setting, setting
from spherelab.views.term_limits import SPHERES, read_dimension, read_kernel

MAX_DEGREE = 2048
_DEGREES = (8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, MAX_DEGREE)
SAMPLE_DEGREE, SAMPLE_GRID = 64, Grid(81, 160)
SLOPES = {"The kernel's own": "auto", "None": "off"} | {
    f"n^−{power}": f"-{power}" for power in (1.5, 2, 3, 4, 6)
}


def _names(text: str, name: str) -> str:
    return ",".join(each.strip() for each in text.split(","))


@dataclass(frozen=True)
class KernelSettings(GlobeState):
    kernel: Kernel = setting("askey(c=1.25, tau=2)", read_kernel, sampling=True)
    d: float = setting("2", read_dimension)
    degree: int = setting(
        "256", options.integer(2, MAX_DEGREE), Control("N, highest degree", _DEGREES, "advanced")
    )
    scale: Scale = setting("loglog", options.one_of("linear", "log", "loglog"))
    slope: str = setting("auto", options.one_of(*SLOPES.values()))
    pin: Kernel | None = setting("none", options.optional(read_kernel))
    pin_d: float = setting("2", read_dimension)
    seed: int = seed_setting()
    map: str | None = setting("none", options.optional(_names), in_every_link=False)

    view = "kernels"
    pictures = ("kernel", "coefficients", "captured", "map", "facts", "sample")
    plots: ClassVar = {
        "kernel": "The kernel",
        "coefficients": "Schoenberg coefficients",
        "captured": "Variance captured",
    }

    def __post_init__(self) -> None:
        if self.map:
            paths_of(self.kernel, self.map.split(","))
            vars(self)["plots"] = {**self.plots, "map": "Validity map"}

    @property
    def expansion(self) -> Expansion:
        return _expansion(self.kernel, self.d, self.degree)[0]

    @property
    def obstacle(self) -> str:
        """Why there are no coefficients. Empty if there are."""
        return _expansion(self.kernel, self.d, self.degree)[1]

    @cached_property
    def verdict(self) -> Verdict:
        if self.obstacle:
            return check(self.kernel, self.d, self.degree)
        return verdict_from_expansion(self.kernel, self.d, self.expansion)

    @cached_property
    def shares(self) -> FloatArray:
        return self.expansion.captured(self.kernel.variance)

    @property
    def reference_slope(self) -> float | None:
        if self.obstacle or self.slope == "off":
            return None
        return decay_rate(self.kernel, self.d) if self.slope == "auto" else float(self.slope)

    @cached_property
    def theorems(self) -> list[Proof | None]:
        """One for each of `SPHERES`, or none at all for a spectrum that is too long for that."""
        quick = (self.kernel.last_degree or 0) <= 64
        return [theorem(self.kernel, d) for d in SPHERES if quick]

    def precompute(self, final: bool = True) -> Self:
        for name in KernelSettings.plots:
            self.cached_plot(name)
        _ = self.verdict, self.theorems, self.globe_titles()
        return self

    def plot(self, name: str) -> Plot:
        if name == "map":
            assert self.map
            plot = validity_plots.map_plot(self.kernel, self.map.split(","), self.d)
            return replace(plot, title=f"Validity on {labels.sphere(self.d)}")
        kernel, pin = self.kernel, self.pin
        pinned = _expansion(pin, self.pin_d, self.degree)[0] if pin else None
        title, note, warning = self.plots[name], "", self.obstacle
        if name == "kernel":
            plot, warning = kernel_plot(kernel, pin), ""
            note = f"pinned: {pin} on {sphere_name(self.pin_d)}" if pin else ""
        elif name == "coefficients":
            slope = self.reference_slope
            plot = coefficient_plot(self.expansion, kernel.variance, self.scale, slope, pinned)
            title += f" on {labels.sphere(self.d)}"
        else:
            plot = captured_plot(
                self.shares, pinned.captured(pin.variance) if pinned and pin else None
            )
            if self.expansion.first_negative is not None:
                warning = "no true variance: some $b_n$ < 0"
        return replace(plot, title=title, note=note, warning=warning, names=self._names())

    def _names(self) -> dict[str, str]:
        if self.pin is None:
            return {}
        mine, pinned = round_numbers_in(str(self.kernel)), round_numbers_in(str(self.pin))
        if self.d != self.pin_d:
            mine += f" on {labels.sphere(self.d)}"
            pinned += f" on {labels.sphere(self.pin_d)}"
        return {"Kernel": mine, "Positive": mine, "Pinned": pinned}

    def origin(self) -> dict[str, Any]:
        return {"model": str(self.kernel), "seed": self.seed}

    def globe_titles(self) -> tuple[str, ...]:
        if proof := theorem(self.kernel, 2):
            return ("Sample",) if proof.valid else ()
        return ("Sample",) if self.kernel.has_custom_part and self.on_s2.status != "invalid" else ()

    @cached_property
    def on_s2(self) -> Verdict:
        return self.verdict if self.d == 2 else replace(self, d=2).verdict

    def attachments(self) -> dict[str, Attachment]:
        witness = Attachment("Witness: points and weights", "csv", self._write_witness)
        return {"witness": witness} if self.verdict.status == "invalid" else {}

    def _write_witness(self, path: Path) -> None:
        if not (witness := self.verdict.witness):
            raise SpherelabError("no points with a measurably negative eigenvalue were found")
        columns = {f"x{axis}": column for axis, column in enumerate(witness.points.T, 1)}
        origin = {"model": str(self.kernel), "eigenvalue": witness.eigenvalue}
        csv_files.write([columns | {"weight": witness.weights}], path, origin)

    def globes(self, nside: int | None = None) -> GlobeFields:
        where = {"nside": nside} if nside else {"grid": SAMPLE_GRID}
        sample = Sample.of(self.kernel, None, SAMPLE_DEGREE, seed=self.seed, **where)
        return GlobeFields({"Sample": sample.frames()}, self._picture())

    def _picture(self) -> dict[str, float]:
        return self.camera | {"limit": colour_limit(self.kernel.variance)}

    def computation(self) -> list[str]:
        kernel, d = (
            python_source("kernel"),
            python_source("float('inf')") if self.d == math.inf else self.d,
        )
        lines = [
            python_call("kernel = sl.parse", str(self.kernel)),
            python_call("verdict = sl.check", kernel, d=d, degree=self.degree),
        ]
        # `schoenberg` refuses the degrees that the plot leaves out as noise.
        known = int(np.argmin([*self.expansion.accurate(self.kernel.variance), False]))
        if known:
            lines.append(python_call("b = sl.schoenberg", kernel, d=d, degree=known - 1))
        if self.globe_titles():
            draw = {"degree": SAMPLE_DEGREE, "grid": tuple(SAMPLE_GRID), "seed": self.seed}
            lines.append(python_call("sample = sl.simulate", kernel, **draw))
            lines += [
                "",
                python_call("sl.render", python_source("sample"), "sample.html", **self._picture()),
            ]
        return lines


@memoize(64, mib=16)
def _expansion(kernel: Kernel, d: float, degree: int) -> tuple[Expansion, str]:
    """The coefficients, or none and the reason."""
    try:
        return expand(kernel, d, degree), ""
    except AccuracyError:
        unknown = Expansion(np.zeros(degree + 1), np.full(degree + 1, math.inf))
        known = "is not known to be" if kernel.has_custom_part else "is not"
        return unknown, f"none: ψ {known} a power series in cos θ"
