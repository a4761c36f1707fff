"""Two covariances, and how far apart their Gaussian measures are, degree by degree."""

import math
from dataclasses import replace

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.inference.equivalence import Equivalence
from spherelab.kernels import Kernel
from spherelab.plotting.plot import Axes, Limits, Plot, curve, dots
from spherelab.plotting.plots.kernel_plots import kernel_plot
from spherelab.plotting.scales import round_up

_DEGREE = "degree $n$"


def covariances_plot(first: Kernel, second: Kernel) -> Plot:
    plot = kernel_plot([first, second])
    theta, one, two = plot.table.values()
    layers = (curve(theta, one, "Kernel", "first"), curve(theta, two, "Other", "second"))
    axes = replace(plot.axes, ylabel="covariance", legend="top_right")
    return replace(
        plot, layers=layers, axes=axes, table={"theta": theta, "first": one, "second": two}
    )


def _drawable(values: FloatArray) -> FloatArray:
    return np.where((values > 1e-100) & (values < 1e100), values, np.nan)


def _decades(values: FloatArray, most: int) -> Limits:
    """Whole powers of ten about the values, and no more than `most` from 1."""
    powers = np.log10(values[np.isfinite(values)])
    low, high = math.floor(powers.min(initial=0)), math.ceil(powers.max(initial=1))
    return 10.0 ** max(low, -most), 10.0 ** min(high, most)


def ratio_plot(found: Equivalence, degree: int) -> Plot:
    n, logarithm = np.arange(found.degree + 1), np.log(_drawable(found.ratio))
    # The first few degrees can be far from 1, but only the tail matters.
    tail = abs(logarithm[n.size // 32 :])
    half = round_up(max(1.2 * tail[np.isfinite(tail)].max(initial=0), 0.01))
    layers = (curve([0, degree], [0, 0], "Guide"), dots(n, logarithm, "Positive"))
    axes = Axes(_DEGREE, "log(first / second)")
    return Plot(layers, axes, (0, degree), (-half, half), table={"n": n, "ratio": found.ratio})


def sums_plot(found: Equivalence, degree: int) -> Plot:
    n, sums, kl = np.arange(found.degree + 1), _drawable(found.partial_sums), _drawable(found.kl)
    layers = (
        curve(n, sums, "Kernel", "partial sum"),
        curve(n, kl, "Divergence", "Kullback–Leibler"),
    )
    low, high = _decades(np.concatenate([sums[1:], kl[1:]]), 12)
    axes = Axes(_DEGREE, "sum up to $n$", logy=True, legend="bottom_right")
    table = {"n": n, "partial_sums": found.partial_sums, "kl": found.kl}
    return Plot(layers, axes, (0, degree), (max(low, 1e-4), high), table=table)


def affinity_plot(found: Equivalence, degree: int) -> Plot:
    n = np.arange(found.degree + 1)
    layers, table = (curve(n, found.hellinger, "Kernel"),), {"n": n, "hellinger": found.hellinger}
    return Plot(
        layers, Axes(_DEGREE, "affinity up to $n$"), (0, degree), (-0.03, 1.03), table=table
    )


BY_DEGREE = {"ratio": ratio_plot, "sums": sums_plot, "affinity": affinity_plot}
