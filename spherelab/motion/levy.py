"""A Lévy process on SL(n, R), and the Markov process K on SO(n): Arafat (2017), §4.3."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits, progress
from spherelab.core.array_types import FloatArray, Seed
from spherelab.core.cache import cached_property, read_only
from spherelab.core.display import Result, Summary
from spherelab.core.errors import AccuracyError, LimitError, SpherelabError
from spherelab.fields.instants import as_schedule
from spherelab.kernels.spectral import gegenbauer
from spherelab.motion.coefficients import OnePerMark
from spherelab.motion.increments import increments, knots_of
from spherelab.motion.iwasawa import Factors, LastRows, iwasawa
from spherelab.motion.jumps import Jumps, draw_jumps, paths_summary
from spherelab.motion.law import Law

_POINTS_AT_ONCE = 2**14


@dataclass(frozen=True, eq=False, repr=False)
class LevyProcess(Result):
    """Paths of a process L = N·A·K on SL(n, R), as `levy_process` returns them.

    Unless it is said otherwise, the axes of the arrays are (path, time, …).

    Attributes
    ----------
    times : ndarray
        The instants at which the paths are read.
    K : ndarray
        The rotations.
    points : ndarray
        The last row of each K, which is a point on the unit sphere.
    log_A : ndarray
        The logarithms of the diagonal of A. Like K, they never overflow.
    N, A, L : ndarray
        The other two factors, and the product. Reading one that overflows raises `AccuracyError`.
    jumps : Jumps
        The jumps of all paths.
    before, after : ndarray
        The point just before and just after each jump, with the axes (jump, coordinate).
    centre : ndarray
        Where the drift alone takes the point, with the axes (time, coordinate).
    steps : int
        The number of time steps that were taken.
    law : object
        The arguments that define the process. ``str`` writes them out.
    seed : int
        The seed that gives these paths again.

    Examples
    --------
    >>> import spherelab as sl
    >>> process = sl.levy_process([1], diffusion=0, seed=1)
    >>> process.points.round(6).tolist()
    [[[0.0, 0.0, 1.0]]]
    """

    times: FloatArray
    K: FloatArray
    log_A: FloatArray
    jumps: Jumps
    before: FloatArray
    after: FloatArray
    steps: int
    law: Law
    _shear: FloatArray

    @property
    def seed(self) -> int:
        return self.jumps.seed

    @property
    def points(self) -> FloatArray:
        """The last row of K: a Markov process on the unit sphere."""
        return self.K[..., -1, :]

    @property
    def N(self) -> FloatArray:
        return self._in_range("N", self._shear)

    @property
    def A(self) -> FloatArray:
        with np.errstate(over="ignore"):
            scales = self._in_range("A", np.exp(self.log_A))
        return scales[..., None] * np.eye(self.law.n)

    @property
    def L(self) -> FloatArray:
        with np.errstate(over="ignore", invalid="ignore"):
            return self._in_range("L", self._shear * np.exp(self.log_A[..., None, :]) @ self.K)

    def _in_range(self, name: str, values: FloatArray) -> FloatArray:
        finite = np.isfinite(values).all(axis=(0, *range(2, values.ndim)))
        if not finite.all():
            raise AccuracyError(
                f"{name} is too large for floating point by t = {self.times[finite.argmin()]:g}; "
                "K and log_A are not"
            )
        return values

    @cached_property
    def centre(self) -> FloatArray:
        """Where the drift alone takes the point, with axes (time, coordinate)."""
        still = replace(self.law, diffusion=0.0, rates=(), sizes=())
        knots, way = knots_of(self.times, still.longest_step), [iwasawa(still.start)[2][-1]]
        for increment in increments(still, draw_jumps(self.times, (), 1, 0), knots):
            moved = way[-1] @ increment.matrices[..., 0]
            way.append(moved / math.hypot(*moved))
        return read_only(np.array(way)[np.searchsorted(knots, self.times)])

    def coefficients(self, degree: int) -> FloatArray:
        """Compute the mean of W_ℓ(cos θ) over the paths, with θ the angle from the `centre`.

        W_ℓ is the Gegenbauer polynomial with W_ℓ(1) = 1. For n = 3 it is Legendre's P_ℓ.

        Parameters
        ----------
        degree : int
            The highest degree ℓ, up to 1,024.

        Returns
        -------
        ndarray
            The means, with the axes (time, degree).

        Examples
        --------
        >>> import spherelab as sl
        >>> sl.levy_process([1], diffusion=0, seed=1).coefficients(2).round(6).tolist()
        [[1.0, 1.0, 1.0]]
        """
        degree = limits.as_integer("degree", degree, 0, limits.FIELD_DEGREE)
        sums, batch = np.zeros((degree + 1, self.times.size)), _POINTS_AT_ONCE // self.times.size
        centre = self.centre.astype(self.K.dtype)
        for start in range(0, len(self.K), batch):
            points = self.points[start : start + batch]
            apart, together = (np.linalg.norm(points + s * centre, axis=-1) for s in (-1, 1))
            rows = gegenbauer.iter_polynomials(
                self.law.n - 1, degree, 2 * np.arctan2(apart, together)
            )
            sums += [row.sum(axis=0) for row in rows]
        return np.asarray(sums.T / len(self.K))

    def exact_coefficients(self, degree: int) -> FloatArray:
        """Compute the expectations that `coefficients` estimates.

        They are known only if the drift is antisymmetric and the sizes of the jumps are angles.

        Parameters
        ----------
        degree : int
            The highest degree ℓ, up to 1,024.

        Returns
        -------
        ndarray
            The expectations, with the axes (time, degree).

        Examples
        --------
        >>> import spherelab as sl
        >>> sl.levy_process([1], diffusion=1, seed=1).exact_coefficients(1).round(4).tolist()
        [[1.0, 0.3679]]
        """
        degree = limits.as_integer("degree", degree, 0, limits.FIELD_DEGREE)
        return self.law.exact_coefficients(self.times, self.jumps.expected, degree)

    def _summary(self) -> Summary:
        heading = f"Lévy process on SL({self.law.n}, R)"
        return paths_summary(heading, self.jumps, ("law", str(self.law)))


def levy_process(
    times: ArrayLike,
    n: int = 3,
    *,
    drift: ArrayLike | None = None,
    diffusion: float = 1,
    stretch: float = 0.5,
    rates: OnePerMark = (),
    sizes: ArrayLike | Sequence[ArrayLike] | None = None,
    start: ArrayLike | None = None,
    paths: int = 1,
    step: float | None = None,
    seed: Seed | None = None,
) -> LevyProcess:
    """Draw paths of a Lévy process L on the matrices SL(n, R), and of the point that it moves.

    In each short time, L is multiplied on the right by exp(drift·dt + dG), where dG is a Gaussian
    matrix of trace 0. L is kept as its Iwasawa factors N·A·K. The last row of the rotation K is a
    Markov process on the unit sphere in R^n.

    Parameters
    ----------
    times : array_like
        Up to 2,000 increasing instants at which to read the process, which starts at time 0.
    n : int
        The size of the matrices, from 2 to 101. With 3, the point moves on S².
    drift : array_like, optional
        An n × n matrix of trace 0, per unit of time. An antisymmetric one turns the sphere.
    diffusion : float
        Off its diagonal, the entries of dG have the variance diffusion²·dt.
    stretch : float
        The share of that variance which lies in the symmetric part of dG, from 0 to 1. At 0, the
        noise only rotates.
    rates : float, callable or list of these
        For each type of mark, the expected number of jumps per unit of time.
    sizes : float, array_like or list of these, optional
        For each type of mark, a matrix of determinant 1, or the angle in radians of a turn in a
        uniformly random plane.
    start : array_like, optional
        L at time 0, of determinant 1. By default it is the identity, whose point is the north pole.
    paths : int
        The number of independent paths.
    step : float, optional
        The longest time step. Steps are in any case as short as the drift and diffusion need.
    seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        From 0 to 2⁶³ − 1. By default a fresh one is drawn, which the result records.
        A generator or a sequence supplies such a number, and the result records that.

    Returns
    -------
    LevyProcess
        The paths. `render` draws them if n is 3, and `save` writes them as a table.

    References
    ----------
    Arafat (2017), thesis, §4.3.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.levy_process([0.5, 1], diffusion=0.3, rates=2, sizes=0.5, paths=10, seed=1).points.shape
    (10, 2, 3)
    """
    law = Law.of(n, drift, diffusion, stretch, rates, sizes, start)
    longest = math.inf if step is None else limits.as_real("step", step)
    if longest <= 0:
        raise SpherelabError(f"step must be above 0, not {longest:g}")
    return _run(law, as_schedule(times), paths, seed, longest)


def points_of_process(law: Law, times: FloatArray, paths: int, seed: int) -> LevyProcess:
    """The same paths as `levy_process` gives, for a picture. `LastRows` says what they keep."""
    return _run(law, times, paths, seed, math.inf, LastRows)


def _require_work(products: int, n: int) -> None:
    """Steps and paths may each be within their limits, and yet take days together."""
    if products * n**3 > limits.MATRIX_WORK:
        raise LimitError(
            f"this takes {products:.3g} steps over all paths, past the limit of "
            f"{limits.MATRIX_WORK / n**3:.3g} for n = {n}; use fewer paths, a shorter time, "
            "less drift or diffusion, or a longer step"
        )


def _run(
    law: Law,
    times: FloatArray,
    paths: object,
    seed: object,
    step: float,
    kept: type[Factors] = Factors,
) -> LevyProcess:
    n, count = law.n, limits.as_integer("paths", paths, 1, limits.PATHS)
    knots = knots_of(times, min(step, law.longest_step))
    held = count * n * ((2 * n + 1) * times.size + 16 * n)
    limits.require_memory(held, "use fewer paths or instants")
    _require_work((knots.size - 1) * count, n)
    jumps = draw_jumps(times, law.rates, count, seed)
    if (busiest := np.bincount(jumps.path, minlength=1).max()) > limits.JUMPS_OF_A_PATH:
        raise LimitError(
            f"a path has {busiest:,} jumps, past the limit of {limits.JUMPS_OF_A_PATH:,}; "
            "use a shorter time, or lower rates"
        )
    limits.require_memory(
        held + (8 * n * n + 16) * jumps.time.size, "use fewer paths, or lower rates"
    )

    _require_work((knots.size - 1) * count + 2 * jumps.time.size, n)
    state, ends = kept.of(law.start, count), np.empty((2, n, jumps.time.size))
    records = [np.empty((times.size, *part.shape), part.dtype) for part in vars(state).values()]
    frame = 0

    def record() -> None:
        nonlocal frame
        for history, part in zip(records, vars(state).values(), strict=True):
            history[frame] = part
        frame += 1

    if times[0] == 0:
        record()
    with np.errstate(over="ignore", invalid="ignore"):
        for rows, matrices, these, time in increments(law, jumps, knots, state.rotation.dtype):
            if these is not None:
                ends[0][:, these] = state.rotation[-1][:, rows]
            state.multiply(rows, matrices)
            if these is not None:
                ends[1][:, these] = state.rotation[-1][:, rows]
            elif frame < times.size and time == times[frame]:
                record()
                progress.report("Moving", frame, times.size)
    shear, log_scales, rotation = (np.moveaxis(read_only(each), -1, 0) for each in records)
    before, after = read_only(ends).swapaxes(1, 2)
    return LevyProcess(
        times, rotation, log_scales, jumps, before, after, knots.size - 1, law, shear
    )
