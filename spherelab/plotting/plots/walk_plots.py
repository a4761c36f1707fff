"""A walk: the function and its coefficients before and after, and the way that it took."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from spherelab.kernels.spectral.expansion import Expansion
from spherelab.plotting.distance_units import ANGLE_TICKS
from spherelab.plotting.plot import Axes, Plot, curve, dots, image
from spherelab.plotting.plots.field_plots import cell_centres
from spherelab.plotting.plots.kernel_plots import Scale, coefficient_plot
from spherelab.plotting.scales import round_up
from spherelab.walks.steps import Step, multipliers
from spherelab.walks.walk import Walk

ANGLES = math.pi * np.linspace(0, 1, 201) ** 2
_CELLS = 96, 64


def unit(rung: Walk) -> float:
    """The value at the origin, by which all is drawn. An uncorrected montée may have none."""
    return start if (start := float(rung.kernel(0))) > 1e-9 or rung.k is None else 1.0


def _labelled(rungs: Sequence[Walk]) -> dict[str, tuple[str, Walk]]:
    """By role, in the order of drawing."""
    roles = {"Start": ("start", rungs[0])} if len(rungs) > 2 else {}
    roles |= {"Before": ("before", rungs[-2])} if len(rungs) > 1 else {}
    return roles | {"Kernel": ("after" if len(rungs) > 1 else "start", rungs[-1])}


def function_plot(rungs: Sequence[Walk]) -> Plot:
    roles = _labelled(rungs)
    values = {word: rung.kernel(ANGLES) / unit(rung) for word, rung in roles.values()}
    layers = tuple(curve(ANGLES, values[word], role, word) for role, (word, _) in roles.items())
    top = round_up(max(1, *(float(each.max()) for each in values.values())) * (1 - 1e-6))
    lowest = min(float(each.min()) for each in values.values())
    bottom = 0 if lowest > -0.03 else -round_up(max(-lowest * (1 - 1e-6), 0.5))
    label = "$φ(θ, 0)$" if rungs[0].k else "$ψ(θ)$"
    axes = Axes("distance $θ$ (radians)", label, xticks=ANGLE_TICKS, legend="top_right")
    names = {role: f"{word}, {rung.target}" for role, (word, rung) in roles.items()}
    ylim = (bottom - 0.04 * top, 1.04 * top)
    return Plot(layers, axes, (0, math.pi), ylim, names=names, table={"theta": ANGLES, **values})


def coefficients_plot(shown: Sequence[tuple[Walk, Expansion]], scale: Scale) -> Plot:
    """Of the last rung or two, each on its own sphere."""
    (first, _), (last, after) = shown[0], shown[-1]
    plot = coefficient_plot([expansion for _, expansion in shown[::-1]], [1] * len(shown), scale)
    if len(shown) > 1:
        plot = plot.named("", ["after", "before"], on_screen=True)
    table = {key.replace("pinned_", "before_"): column for key, column in plot.table.items()}
    spaces = " → ".join(dict.fromkeys([first.target, last.target]))
    unknown = not np.isfinite(after.error).any()
    return replace(
        plot,
        table=table,
        note=spaces + ", at t = 0" * bool(last.k),
        warning="none: it is not known as a power series in cos θ" * unknown,
    )


def ladder_plot(rungs: Sequence[Walk], steps: Sequence[Step]) -> Plot:
    """The dimensions after each step. S^∞ stands one above all that are finite."""
    at = np.arange(float(len(rungs)))
    d = np.array([rung.d for rung in rungs], float)
    k = np.array([rung.k or math.nan for rung in rungs], float)
    finite = [int(each) for each in (*d, *k) if math.isfinite(each)] or [0]
    heights = np.where(np.isfinite(d), d, max(finite) + 1)
    low, high = max(min(finite) - 1, 1), max(*finite, int(heights.max()), 3) + 1
    ticks = [(n, f"{n}") for n in range(low, high + 1, 1 + (high - low) // 8)]
    if np.isinf(d).any():
        ticks = [*(each for each in ticks if each[0] <= max(finite)), (max(finite) + 1, "∞")]
    layers = [
        curve(at, heights, "Kernel", "sphere, d" * bool(rungs[0].k)),
        dots(at, heights, "Rungs"),
    ]
    if rungs[0].k:
        layers += [curve(at, k, "Comparison", "lags, k"), dots(at, k, "LagRungs")]
    roomy = len(steps) < (2 if rungs[0].k else 3)
    names = enumerate(["start", *(each.title if roomy else each.arrow for each in steps)])
    legend: Literal["top_right"] | None = "top_right" if rungs[0].k else None
    axes = Axes(
        "", "dimension", xticks=tuple(names), yticks=tuple(ticks), legend=legend, fixed=True
    )
    table = {"step": np.arange(at.size), "d": d, **({"k": k} if rungs[0].k else {})}
    xlim = (-0.35, max(at.size - 1, 2) * (1.6 if legend else 1) + 0.35)
    return Plot(tuple(layers), axes, xlim, (low - 0.4, high + 0.2), table=table)


def factors_plot(step: Step | None, d: float, degree: int) -> Plot:
    """By what the last step multiplies each degree, before the result is scaled."""
    n = np.arange(degree + 1.0)
    acts = step is not None and not step.keeps_kernel
    factors = multipliers(step, d, degree) if step and acts else np.full(n.size, math.nan)
    shown = factors > 0
    sizes = factors[shown] if acts else np.ones(1)
    layers = (dots(n[shown], factors[shown], "Positive"),)
    note = "the kernel stays as it is" if step else "no step yet"
    if step and acts:
        note = f"degree n goes to n{('', ' + 1', ' − 1')[step.shift]}"
    xlim, ylim = (-0.02 * degree, 1.02 * degree), (sizes.min() / 2, sizes.max() * 2)
    ticks = tuple((each, str(each)) for each in (0, degree // 2, degree))
    table = {"n": np.arange(n.size), "factor": factors}
    return Plot(
        layers,
        Axes("degree $n$", "factor", logy=True, xticks=ticks),
        xlim,
        ylim,
        note=note,
        table=table,
    )


def heat_map(rung: Walk, longest: float) -> Plot:
    theta, t = cell_centres((0, math.pi), _CELLS[0]), cell_centres((0, longest), _CELLS[1])
    values = rung.kernel(theta, t[:, None]) / unit(rung)  # type: ignore[call-arg]
    top = round_up(max(float(abs(values).max()) * (1 - 1e-6), 1))
    # Print keeps an image's proportions, so t is drawn on a scale of its own.
    height = 2.2
    cells = image(values, (0, math.pi), (0, height), "Correlation")
    lags = tuple((share * height, f"{share * longest:g}") for share in (0, 0.5, 1))
    axes = Axes(
        "distance $θ$",
        "lag $t$",
        xticks=ANGLE_TICKS[::2],
        yticks=lags,
        clabel="$φ(θ, t)$",
        yvalues=((0, 0), (height, longest)),
    )
    table = {"theta": theta, "t": t[:, None], "phi": values}
    return Plot(
        (cells,), axes, (0, math.pi), (0, height), (-top, top), note=rung.target, table=table
    )
