"""The two figures of the simulation study."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from spherelab.inference.nested import random_sites
from spherelab.inference.study_design import MODELS, SEED
from spherelab.plotting.globes.geometry import Camera
from spherelab.plotting.plot import Axes, Plot, curve
from spherelab.plotting.plots.kernel_plots import kernel_plot
from spherelab.plotting.plots.orthographic import sites_plot
from spherelab.plotting.printing import plot_sheet
from spherelab.plotting.sheet import Sheet

_ROLES = ("Kernel", "Other", "Third")
_NAMES = ("multiquadric", "sine power", "exponential")
_VALUES = ("$δ = 0.95$", "$α = 0.74$", "$c = 1/3$")


def setting() -> Sheet:
    globes = [
        replace(sites_plot(random_sites(count, SEED), Camera(20, 20, 1)), title=f"$n = {count}$")
        for count in (100, 800, 2000)
    ]
    curves = [
        replace(kernel_plot(model.kernel), title=f"{name}, {value}")
        for model, name, value in zip(MODELS.values(), _NAMES, _VALUES, strict=True)
    ]
    tables = [{"model": name, **plot.table} for name, plot in zip(MODELS, curves, strict=True)]
    return plot_sheet([*globes, *curves], 3, tables)


def variances(summary: Mapping[str, Any]) -> Sheet:
    """From the columns of `inference.study.summary`."""
    sites = np.asarray(summary["sites"])

    def panel(name: str, title: str) -> Plot:
        rows = zip(summary[f"{name}_relative"], _ROLES, _NAMES, strict=True)
        layers = tuple(curve(sites, *row) for row in rows)
        axes = Axes("number of sites $n$", "relative sample variance")
        return Plot(layers, axes, (0, math.ceil(1.02 * sites[-1])), (0, 1.04), title=title)

    plots = [panel("scale", "scale: $δ$, $α$ and $c$"), panel("variance", "variance $σ^2$")]
    return plot_sheet(plots, 2, [summary])
