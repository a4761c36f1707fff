"""The matrices by which each path's L is multiplied on the right, in their order."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spherelab import limits
from spherelab._types import FloatArray
from spherelab.errors import LimitError
from spherelab.motion.iwasawa import Rows
from spherelab.motion.jumps import Jumps, Noise
from spherelab.motion.law import Law
from spherelab.motion.matrices import diagonal, exponential

_ENTRIES_AT_ONCE = 2**14
"""With few paths, many steps are exponentiated together. More would overflow a core's cache."""


class Increment(NamedTuple):
    rows: Rows
    matrices: FloatArray
    """With axes (row, column, path)."""
    jumps: NDArray[np.intp] | None = None
    """Which jumps these are, if they are jumps."""
    time: float | None = None
    """The time that all paths have reached after this one, if they have."""


def knots_of(times: FloatArray, longest: float) -> FloatArray:
    """Time 0, the instants, and even steps between them."""
    edges = np.union1d(0, times)
    steps = np.maximum(np.ceil(np.diff(edges) / longest * (1 - 1e-9)), 1)
    if steps.sum() > limits.STEPS:
        raise LimitError(
            f"this takes {steps.sum():.3g} steps, past the limit of {limits.STEPS:,}; "
            "use a shorter time, less drift or diffusion, or a longer step"
        )
    return np.interp(np.arange(steps.sum() + 1), np.r_[0, steps.cumsum()], edges)


def increments(law: Law, jumps: Jumps, knots: FloatArray) -> Iterator[Increment]:
    """A step is one exponential. At a jump, a Brownian bridge cuts its noise in two."""
    bridge, turns = Noise.BRIDGE.of(jumps.seed), _Turns(law, jumps)
    rounds = _rounds(jumps, knots)
    for step, (noise, whole) in enumerate(_steps(law, jumps, np.diff(knots))):
        end = knots[step + 1]
        if due := rounds.get(step):
            now, cut = np.full(jumps.paths, knots[step]), jumps.path[due[0]]
            for these in due:
                rows = jumps.path[these]
                span, left = jumps.time[these] - now[rows], end - now[rows]
                share = span / np.where(left > 0, left, 1)
                loose = bridge.standard_normal((law.n, law.n, rows.size))
                part = share * noise[..., rows] + np.sqrt(span * (1 - share)) * loose
                noise[..., rows] -= part
                now[rows] = jumps.time[these]
                yield Increment(rows, exponential(law.exponent(part, span)))
                yield Increment(rows, turns.matrices(these), these)
            whole[..., cut] = exponential(law.exponent(noise[..., cut], end - now[cut]))
        yield Increment(slice(None), whole, time=end)


def _rounds(jumps: Jumps, knots: FloatArray) -> dict[int, list[NDArray[np.intp]]]:
    """For each step with jumps: every path's first one in it, then every second one, and so on."""
    step = np.searchsorted(knots[1:], jumps.time)
    stay = jumps.path * knots.size + step
    rank = np.arange(step.size) - np.searchsorted(stay, stay)
    order = np.lexsort((rank, step))
    starts = np.flatnonzero(np.diff(step[order], prepend=-1) | np.diff(rank[order], prepend=-1))
    rounds = defaultdict(list)
    for these in np.split(order, starts)[1:]:
        rounds[int(step[these[0]])].append(these)
    return rounds


def _steps(law: Law, jumps: Jumps, spans: FloatArray) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Each step's noise, and its increment if no jump comes between."""
    wiener, shape = Noise.WIENER.of(jumps.seed), (law.n, law.n, jumps.paths)
    batch = max(1, _ENTRIES_AT_ONCE // int(np.prod(shape)))
    for start in range(0, spans.size, batch):
        span = spans[start : start + batch, None]
        normals = np.moveaxis(wiener.standard_normal((span.size, *shape)), 0, 2)
        noise = np.ascontiguousarray(normals) * np.sqrt(span)
        whole = exponential(law.exponent(noise, span))
        yield from zip(np.moveaxis(noise, 2, 0), np.moveaxis(whole, 2, 0), strict=True)


class _Turns:
    """The jumps' matrices. A path's j-th jump of a mark keeps its plane when the rate changes."""

    def __init__(self, law: Law, jumps: Jumps) -> None:
        self._law, self._mark = law, jumps.mark
        self._planes = np.zeros((2, law.n, jumps.time.size))
        for mark, size in enumerate(law.sizes):
            if isinstance(size, float) and (path := jumps.path[jumps.mark == mark]).size:
                rank = np.arange(path.size) - np.searchsorted(path, path)
                shape = (int(rank.max()) + 1, jumps.paths, 2, law.n)
                limits.require_memory(float(np.prod(shape)), "use fewer paths, or lower rates")
                pairs = Noise.PLANES.of(jumps.seed, mark).standard_normal(shape)[rank, path]
                u, v = pairs.transpose(1, 2, 0)
                for _ in range(2):
                    u /= np.linalg.norm(u, axis=0)
                    v -= (u * v).sum(axis=0) * u
                self._planes[..., jumps.mark == mark] = u, v / np.linalg.norm(v, axis=0)

    def matrices(self, jumps: NDArray[np.intp]) -> FloatArray:
        result = np.empty((self._law.n, self._law.n, jumps.size))
        for mark in np.unique(marks := self._mark[jumps]):
            if isinstance(size := self._law.sizes[mark], float):
                u, v = self._planes[..., jumps[marks == mark]]
                turn = np.sin(size) * (u[:, None] * v - v[:, None] * u)
                turn += (np.cos(size) - 1) * (u[:, None] * u + v[:, None] * v)
                diagonal(turn)[...] += 1
            else:
                turn = size[..., None]
            result[..., marks == mark] = turn
        return result
