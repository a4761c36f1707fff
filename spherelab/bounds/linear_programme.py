"""The linear programme behind a certificate, solved by HiGHS inside an exchange method.

It maximises a, subject to  base_n (1 + Σ w_j W_n(cos θ_j)) + Σ u_j W_n(cos θ_j) ≥ a·target_n.
Only a few hundred degrees and angles matter. So each round adds the degrees at which the last
solution fails, and the angles at which the last dual solution, a kernel, is furthest from 0.
One more row reserves room for all the degrees past the table.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from spherelab.bounds.verifier import EPS
from spherelab.core import progress
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SolverError

Indices = NDArray[np.intp]

_POOL, _NEW_ANGLES, _NEW_DEGREES = 1_200, 30, 100
_GROWING_ROUNDS, _PRUNING_ROUNDS, _MAX_ROUNDS = 12, 18, 80
_SLACK = 1e-5
"""Kept in each row, as a share of its size, to cover the solver's own tolerance."""
_UNIT, _LARGEST = 100, 1e4
"""Of a weight. HiGHS drops entries below 1e-9, so the columns are scaled up."""
_OPTIONS: Any = {"presolve": False, "simplex_dual_edge_weight_strategy": "devex", "time_limit": 60}


@dataclass(frozen=True)
class LinearProgramme:
    """`base` and `target` run to the last degree of the table, and are of order 1 at first."""

    c: float
    d: int
    reach: float
    """The largest angle to use."""
    first_angles: int
    base: FloatArray
    target: FloatArray
    plain: bool
    """Whether there are weights u as well."""


class Solution(NamedTuple):
    a: float
    theta: FloatArray
    u: FloatArray
    w: FloatArray


def table_degree(c: float, d: int) -> int:
    """Where the tail bound takes over: one of the degrees at which the verifier tries it.

    W_n decays most slowly on S², which therefore needs the longest table.
    """
    wanted = max(min((12_000 if d == 2 else 2_500) / c, 2**17), 200 / c, 2**11)
    return int(2 ** round(math.log2(wanted)))


def solve(problem: LinearProgramme) -> Solution:
    c, d, base, target = problem.c, problem.d, problem.base, problem.target
    last, size = base.size - 1, np.maximum(base + 1, problem.target)
    # Not evenly spaced, or all the W_n would fall into step again at some high degree.
    pool = np.geomspace(c, problem.reach, _POOL)
    spread = np.linspace(0, 1, problem.first_angles) ** 1.2
    angles = np.unique(np.round(spread * (pool.size - 1)).astype(np.intp))
    plain = angles[np.linspace(0, angles.size - 1, 5 * problem.plain).astype(np.intp)]
    low = np.arange(0, 40 / c, max(1, int(0.5 / c)))
    degrees = np.unique(np.append(low, np.geomspace(40 / c, 300 / c, 100)).astype(np.intp))
    degrees = degrees[degrees <= last]
    table: dict[int, FloatArray] = {}

    for done in range(_MAX_ROUNDS):
        progress.report("Solving", min(done, _PRUNING_ROUNDS + 3), _PRUNING_ROUNDS + 4)
        columns = np.append(plain, angles).tolist()
        table = {
            j: table[j] if j in table else _gegenbauer_table(d, last, pool[j]) for j in columns
        }
        waves = [table[j] for j in columns]
        a, weights, duals = _restricted(problem, size, degrees, pool[columns], waves, plain.size)
        u, w = np.split(weights, [plain.size])
        surplus = base * (1 + _combined(w, waves[plain.size :])) + _combined(u, waves) - a * target
        surplus /= size
        failing = np.setdiff1d(_peaks(_SLACK / 2 - surplus), degrees, assume_unique=True)
        if done >= _GROWING_ROUNDS and not failing.size:
            return _merge_angles(a, pool, (plain, u), (angles, w))
        # Prices mean more when a round has passed since the last new angles.
        if done < _GROWING_ROUNDS and done % 2:
            priced = (duals > 0) & (degrees < 2_000 / c)
            b = (duals * base[degrees] / size[degrees])[priced]
            gains = _prices(d, degrees[priced], b, pool)
            gains[angles] = 0
            angles = np.union1d(angles[w != 0], _peaks(gains)[:_NEW_ANGLES])
        if done < _PRUNING_ROUNDS:
            degrees = degrees[surplus[degrees] < 0.3]
        degrees = np.union1d(degrees, failing[:_NEW_DEGREES])
    raise SolverError(f"the exchange of degrees did not settle in {_MAX_ROUNDS} rounds")


def _restricted(
    problem: LinearProgramme,
    size: FloatArray,
    degrees: Indices,
    theta: FloatArray,
    waves: list[FloatArray],
    plain: int,
) -> tuple[float, FloatArray, FloatArray]:
    """The optimum over some degrees and angles, its weights, and the price of each degree."""
    from scipy.optimize import linprog  # Slow to import.

    rows = np.append(degrees, problem.base.size - 1)
    n, sine = rows[:, None], np.sin(theta)
    signed = np.array([wave[rows] for wave in waves]).T
    # The verifier's margin for rounding, and in the last row its envelope, go with |weight|.
    unsigned = 2 * EPS * (16 * n * np.minimum(n, 1 / sine) + 16 + theta.size)
    before = np.array([wave[-2] for wave in waves])
    energy = np.hypot(signed[-1] - np.cos(theta) * before, sine * before)
    unsigned[-1], signed[-1] = np.minimum(1, (energy + 3 * unsigned[-1]) / sine), 0
    factors = _UNIT * np.where(np.arange(theta.size) < plain, 1, problem.base[n])
    matrix = [problem.target[n], factors * (unsigned - signed), factors * (unsigned + signed)]
    for method in ("highs-ds", "highs-ipm"):
        result = linprog(
            np.append(-1, np.zeros(2 * theta.size)),
            A_ub=np.hstack(matrix) / size[n],
            b_ub=problem.base[rows] / size[rows] - _SLACK,
            bounds=[(None, None)] + 2 * theta.size * [(0, _LARGEST / _UNIT)],
            method=method,
            options=_OPTIONS,
        )
        if result.status == 0 and result.x is not None:
            up, down = np.split(_UNIT * result.x[1:], 2)
            return float(result.x[0]), up - down, -result["ineqlin"].marginals[:-1]
    raise SolverError(f"HiGHS did not solve the linear programme: {result.message}")


def _gegenbauer_table(d: int, degree: int, theta: float) -> FloatArray:
    """W_0(cos θ) … W_degree(cos θ), by the recurrence that is scaled to a unit diagonal."""
    n = np.arange(degree + 1.0)
    bands = np.ones((3, degree + 1), order="F")
    bands[1], bands[2] = -(1 + n / (n + d - 1)) * math.cos(theta), (n + 1) / (n + d)
    return np.asarray(scipy.linalg.lapack.dtbtrs(bands, 1.0 * (n == 0), uplo="L", diag="U")[0])


def _combined(weights: FloatArray, waves: list[FloatArray]) -> FloatArray:
    terms = (weight * wave for weight, wave in zip(weights, waves, strict=False))
    return sum(terms, np.zeros_like(waves[0]))


def _prices(d: int, degrees: Indices, b: FloatArray, pool: FloatArray) -> FloatArray:
    """|Σ b_n W_n| at each angle, beside the size of W_n there."""
    last = int(degrees.max(initial=1))
    sums = np.array([b @ _gegenbauer_table(d, last, theta)[degrees] for theta in pool])
    return np.asarray(abs(sums) * (np.sin(pool) + pool[0] / 10) ** (min(d - 1, 4) / 2))


def _peaks(values: FloatArray) -> Indices:
    """Where `values` has a positive local maximum, the highest first."""
    padded = np.pad(values, 1)
    found = np.flatnonzero((values > 0) & (values >= padded[:-2]) & (values >= padded[2:]))
    return found[np.argsort(-values[found])]


def _merge_angles(a: float, pool: FloatArray, *weights: tuple[Indices, FloatArray]) -> Solution:
    """One list of angles for u and w together."""
    dense = np.zeros((2, pool.size))
    for row, (where, values) in zip(dense, weights, strict=True):
        row[where] = values
    used = dense.any(axis=0)
    return Solution(a, pool[used], dense[0, used], dense[1, used])
