"""The scalar jump diffusion and its change of measure: Arafat (2017), (4.16) and (4.25)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import read_only
from spherelab.core.display import Result, Summary
from spherelab.core.errors import AccuracyError, SpherelabError
from spherelab.core.formatting import (
    range_text,
)
from spherelab.fields.instants import as_schedule
from spherelab.motion.coefficients import (
    ABOVE_MINUS_ONE,
    NOT_NEGATIVE,
    ByMark,
    Coefficient,
    InTime,
    coefficients_by_mark,
    require_rates_and_sizes,
)
from spherelab.motion.jumps import Jumps, Noise, draw_jumps, paths_summary
from spherelab.motion.timeline import Timeline


@dataclass(frozen=True, eq=False, repr=False)
class JumpDiffusion(Result):
    """`values` is X, and `wiener` the Wiener process behind it. Both have axes (path, time)."""

    times: FloatArray
    values: FloatArray
    wiener: FloatArray
    jumps: Jumps
    _diffusion: Coefficient
    _rates: Sequence[Coefficient]
    _readings: FloatArray

    @property
    def seed(self) -> int:
        return self.jumps.seed

    def density(self, theta: InTime = 0, psi: ByMark | None = None) -> FloatArray:
        """dQ/dP on each path up to each instant, with axes (path, time).

        Under Q the Wiener process gains the drift `theta`, and each intensity the factor `psi`.
        Each density has its exact law together with the paths. Two with different `theta` have
        their joint law only as far as `theta` is constant between the instants.
        """
        if (_readings(self.times, self._diffusion, *self._rates) != self._readings).any():
            raise SpherelabError(
                "the diffusion or a rate has changed since the paths were drawn; "
                "in a loop, bind its variables, as in lambda t, r=r: r * t"
            )
        if psi is not None and not self._rates:
            raise SpherelabError("psi scales the rates, but this process has no jumps")
        drift = Coefficient("theta", theta)
        factors = coefficients_by_mark(
            "psi", 1 if psi is None else psi, NOT_NEGATIVE, len(self._rates)
        )
        line = Timeline.of(self.times, [self._diffusion, drift])
        normals = _normals(self.seed, self.values.shape)
        normals.append(Noise.DENSITY.of(self.seed).standard_normal(self.values.shape[::-1]).T)
        steps = _wiener_integrals(line, [self._diffusion, drift], normals)
        steps -= line.integrals(drift(line.nodes) ** 2) / 2
        for rate, factor in zip(self._rates, factors, strict=True):
            line = Timeline.of(self.times, [rate, factor])
            steps += line.integrals((1 - factor(line.nodes)) * rate(line.nodes))
        with np.errstate(divide="ignore"):  # Where ψ is 0, Q allows no jump.
            jumped = self.jumps.totals(np.log(self.jumps.read(factors)))
        return _exponential("the density", steps.cumsum(axis=1) + jumped, 1, self.times)

    def _summary(self) -> Summary:
        return paths_summary("Jump diffusion", self.jumps, ("values", range_text(self.values)))


def jump_diffusion(
    times: ArrayLike,
    *,
    drift: InTime = 0,
    diffusion: InTime = 1,
    rates: ByMark = (),
    sizes: ByMark | None = None,
    start: float = 1,
    paths: int = 1,
    seed: int | None = None,
) -> JumpDiffusion:
    """Paths of dX = X·(drift dt + diffusion dW + Σ sizes[k] dN(k)), with X = `start` at time 0.

    N(k) is a Poisson process of intensity `rates[k]`. Each coefficient is a number or a function
    of t. The paths have the exact law at `times`, however few those are. A pulse shorter than
    1/80,000 of the whole time is seen for certain only if one of `times` lies in it.
    """
    instants, first = as_schedule(times), limits.as_real("start", start)
    alpha, beta = Coefficient("drift", drift), Coefficient("diffusion", diffusion, NOT_NEGATIVE)
    intensities = coefficients_by_mark("rates", rates, NOT_NEGATIVE)
    require_rates_and_sizes(intensities, sizes)
    gammas = coefficients_by_mark(
        "sizes", () if sizes is None else sizes, ABOVE_MINUS_ONE, len(intensities)
    )
    for gamma in gammas:  # A bad size is refused whether or not a jump happens to meet it.
        gamma(np.union1d(np.linspace(0, instants[-1], 80_001), instants))
    shape = limits.as_integer("paths", paths, 1, limits.PATHS), instants.size
    limits.require_memory(10 * shape[0] * shape[1], "use fewer paths or instants")
    line = Timeline.of(instants, [alpha, beta])
    jumps = draw_jumps(instants, intensities, paths, seed)

    normals = _normals(jumps.seed, shape)
    steps = _wiener_integrals(line, [beta], normals)
    steps += line.integrals(alpha(line.nodes) - beta(line.nodes) ** 2 / 2)
    growth = steps.cumsum(axis=1) + jumps.totals(np.log1p(jumps.read(gammas)))
    wiener = _wiener_integrals(line, [], normals[:1]).cumsum(axis=1)
    values = _exponential("X", growth, first, instants)
    laws = beta, intensities, _readings(instants, beta, *intensities)
    return JumpDiffusion(instants, read_only(values), read_only(wiener), jumps, *laws)


def _readings(times: FloatArray, *coefficients: Coefficient) -> FloatArray:
    return np.array([each(np.r_[times, np.linspace(0, times[-1], 1001)]) for each in coefficients])


def _normals(seed: int, shape: tuple[int, ...]) -> list[FloatArray]:
    """One set for W, and one for what W's values at the instants leave open of ∫β dW."""
    return [Noise.WIENER.of(seed, part).standard_normal(shape[::-1]).T for part in (0, 1)]


def _wiener_integrals(
    line: Timeline, coefficients: Sequence[Coefficient], normals: Sequence[FloatArray]
) -> FloatArray:
    """∫f dW over each interval, for the last f of 1 and `coefficients`, jointly with the others.

    Gram–Schmidt makes the functions orthonormal on each interval, and then their integrals are
    the independent `normals`.
    """
    basis: list[FloatArray] = []
    for values in (np.ones_like(line.nodes), *(each(line.nodes) for each in coefficients)):
        size, loadings = np.sqrt(line.integrals(values**2)), []
        for unit in basis:
            loadings.append(line.integrals(values * unit))
            values = values - loadings[-1][line.intervals, None] * unit
        rest = np.sqrt(line.integrals(values**2))
        # A remainder of mere rounding would not be orthogonal to the functions before it.
        loadings.append(np.where(rest > 1e-8 * size, rest, 0))
        basis.append(values / np.where(loadings[-1] > 0, rest, np.inf)[line.intervals, None])
    return np.asarray(sum(loading * z for loading, z in zip(loadings, normals, strict=True)))


def _exponential(name: str, growth: FloatArray, start: float, times: FloatArray) -> FloatArray:
    with np.errstate(over="ignore"):
        half = np.exp(growth / 2)  # A small start makes room for more growth.
        values = start * half * half if start else np.zeros_like(half)
    if not (finite := np.isfinite(values).all(axis=0)).all():
        raise AccuracyError(
            f"{name} is too large for floating point by t = {times[finite.argmin()]:g}; "
            "use a shorter time"
        )
    return values
