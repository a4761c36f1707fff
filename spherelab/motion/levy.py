"""A Lévy process on SL(n, R), and the Markov process K on SO(n): Arafat (2017), §4.3."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits, progress
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property, read_only
from spherelab.core.display import Result, Summary
from spherelab.core.errors import AccuracyError, LimitError, SpherelabError
from spherelab.fields.instants import as_schedule
from spherelab.kernels.spectral import gegenbauer
from spherelab.motion.coefficients import ByMark
from spherelab.motion.increments import increments, knots_of
from spherelab.motion.iwasawa import Factors, iwasawa
from spherelab.motion.jumps import Jumps, draw_jumps, paths_summary
from spherelab.motion.law import Law

_POINTS_AT_ONCE = 2**14


@dataclass(frozen=True, eq=False, repr=False)
class LevyProcess(Result):
    """Paths of L = N·A·K. Their axes are (path, time, …).

    `before` and `after` have the point on the sphere at each of the `jumps`.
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
        """The mean over the paths of W_ℓ, at the angle from the `centre`: axes (time, degree)."""
        degree = limits.as_integer("degree", degree, 0, limits.FIELD_DEGREE)
        sums, batch = np.zeros((degree + 1, self.times.size)), _POINTS_AT_ONCE // self.times.size
        for start in range(0, len(self.K), batch):
            points = self.points[start : start + batch]
            apart, together = (np.linalg.norm(points + s * self.centre, axis=-1) for s in (-1, 1))
            rows = gegenbauer.iter_polynomials(
                self.law.n - 1, degree, 2 * np.arctan2(apart, together)
            )
            sums += [row.sum(axis=0) for row in rows]
        return np.asarray(sums.T / len(self.K))

    def exact_coefficients(self, degree: int) -> FloatArray:
        """What `coefficients` estimates. It needs an antisymmetric drift, and angles as sizes."""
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
    rates: ByMark = (),
    sizes: ArrayLike | Sequence[ArrayLike] | None = None,
    start: ArrayLike | None = None,
    paths: int = 1,
    step: float | None = None,
    seed: int | None = None,
) -> LevyProcess:
    """Paths of a process L on SL(n, R) with independent increments, as their Iwasawa factors.

    From `start` at time 0, L is multiplied on the right by exp(drift·dt + dG). The noise dG is
    Gaussian and traceless. Off the diagonal its entries have the variance `diffusion`²·dt, of which
    the share `stretch` is symmetric. With `stretch=0`, every increment is a rotation.

    Jumps of mark k come at the intensity `rates[k]`, a number or a function of t. `sizes[k]` is
    a matrix of determinant 1, or the angle of a turn in a uniformly random plane.

    Steps are as short as the drift and diffusion need, and no longer than `step`.
    """
    law = Law.of(n, drift, diffusion, stretch, rates, sizes, start)
    longest = math.inf if step is None else limits.as_real("step", step)
    if longest <= 0:
        raise SpherelabError(f"step must be above 0, not {longest:g}")
    return _run(law, as_schedule(times), paths, seed, longest)


def _run(law: Law, times: FloatArray, paths: object, seed: object, step: float) -> LevyProcess:
    n, count = law.n, limits.as_integer("paths", paths, 1, limits.PATHS)
    knots = knots_of(times, min(step, law.longest_step))
    held = count * n * ((2 * n + 1) * times.size + 16 * n)
    limits.require_memory(held, "use fewer paths or instants")
    jumps = draw_jumps(times, law.rates, count, seed)
    if (busiest := np.bincount(jumps.path, minlength=1).max()) > limits.JUMPS_OF_A_PATH:
        raise LimitError(
            f"a path has {busiest:,} jumps, past the limit of {limits.JUMPS_OF_A_PATH:,}; "
            "use a shorter time, or lower rates"
        )
    limits.require_memory(
        held + (8 * n * n + 16) * jumps.time.size, "use fewer paths, or lower rates"
    )

    state, ends = Factors.of(law.start, count), np.empty((2, n, jumps.time.size))
    records = [np.empty((times.size, *part.shape)) for part in vars(state).values()]
    frame = 0

    def record() -> None:
        nonlocal frame
        for kept, part in zip(records, vars(state).values(), strict=True):
            kept[frame] = part
        frame += 1

    if times[0] == 0:
        record()
    with np.errstate(over="ignore", invalid="ignore"):
        for rows, matrices, these, time in increments(law, jumps, knots):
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
