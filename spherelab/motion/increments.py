"""The matrices by which each path's L is multiplied on the right, in their order."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.errors import LimitError
from spherelab.motion.iwasawa import Rows
from spherelab.motion.jumps import Jumps, Noise
from spherelab.motion.law import Law
from spherelab.motion.matrices import diagonal, exponential

# In entries of matrices. The jumps of many steps are cut together, which saves Python's time,
# but only as many steps are exponentiated together as fit a core's cache.
_DRAWN_AT_ONCE, _EXPONENTIATED_AT_ONCE = 2**19, 2**14
_BATCH_FACTOR_IN_FLOAT32 = 4
"""So many times more are exponentiated together in single precision."""
_MAX_CACHED_NORMALS = 2**22
"""The most normal numbers that are cached for the next step of a drag."""

Indices = NDArray[np.intp]


class Increment(NamedTuple):
    rows: Rows
    matrices: FloatArray
    """With axes (row, column, path)."""
    jumps: Indices | None = None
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


def increments(
    law: Law, jumps: Jumps, knots: FloatArray, dtype: Any = np.float64
) -> Iterator[Increment]:
    """A step is one exponential. A path that jumps in it takes the parts before its jumps first."""
    cutter, size = _Cutter(law, jumps, knots), law.n**2 * jumps.paths
    at_once = _EXPONENTIATED_AT_ONCE * (_BATCH_FACTOR_IN_FLOAT32 if dtype == np.float32 else 1)
    drawn, batch = (max(1, most // size) for most in (_DRAWN_AT_ONCE, at_once))
    shape = knots.size - 1, law.n, law.n, jumps.paths
    # A drag asks for the same numbers at each of its steps.
    is_kept = dtype == np.float32 and math.prod(shape) <= _MAX_CACHED_NORMALS
    all_normals = (_kept_normals if is_kept else _iter_normals)(jumps.seed, shape, drawn)
    for first, normals in zip(range(0, knots.size - 1, drawn), all_normals, strict=True):
        spans = np.diff(knots[first : first + drawn + 1])
        roots = np.sqrt(spans)[:, None].astype(dtype)
        noise = np.multiply(np.moveaxis(normals, 0, 2), roots, order="C", dtype=dtype)
        left = np.repeat(spans[:, None].astype(dtype), jumps.paths, axis=1)
        before = cutter.cut(first, noise, left)
        for start in range(0, spans.size, batch):
            part = slice(start, start + batch)
            whole = exponential(law.exponent(noise[:, :, part], left[part]))
            for step, matrices in enumerate(np.moveaxis(whole, 2, 0), first + start):
                yield from before.get(step, ())
                yield Increment(slice(None), matrices, time=knots[step + 1])


def _iter_normals(seed: int, shape: tuple[int, ...], steps: int) -> Iterator[NDArray[Any]]:
    """An array of that shape, so many steps at a time."""
    wiener = Noise.WIENER.of(seed)
    for first in range(0, shape[0], steps):
        yield wiener.standard_normal((min(steps, shape[0] - first), *shape[1:]))


@memoize(16, mib=32)
def _kept_normals(seed: int, shape: tuple[int, ...], steps: int) -> list[NDArray[Any]]:
    return [each.astype(np.float32) for each in _iter_normals(seed, shape, steps)]


class _Cutter:
    """Cuts a step's noise at each jump, by a Brownian bridge."""

    def __init__(self, law: Law, jumps: Jumps, knots: FloatArray) -> None:
        self._law, self._jumps, self._knots = law, jumps, knots
        self._bridge, self._planes = Noise.BRIDGE.of(jumps.seed), _planes(law, jumps)
        self._step = np.searchsorted(knots[1:], jumps.time)
        self._rank = _ranks(jumps.path * knots.size + self._step)
        self._order = np.argsort(self._step, kind="stable")
        self._sorted_steps = self._step[self._order]

    def cut(self, first: int, noise: FloatArray, left: FloatArray) -> dict[int, list[Increment]]:
        """For each step from `first` on, its increments up to the last jumps in it.

        Their share is taken out of `noise` and the time `left`, whose last axes are (step, path).
        """
        law, jumps = self._law, self._jumps
        found: dict[int, list[Increment]] = defaultdict(list)
        due = self._order[slice(*np.searchsorted(self._sorted_steps, [first, first + len(left)]))]
        due = due[np.argsort(self._rank[due], kind="stable")]
        # Every path's first jump in a step, then every second one, and so on.
        for these in (due[part] for part in _runs(self._rank[due])):
            step, path, time = self._step[these], jumps.path[these], jumps.time[these]
            span = time - (jumps.time[these - 1] if self._rank[these[0]] else self._knots[step])
            rest = self._knots[step + 1] - time
            share = span / np.where(span > 0, span + rest, 1)
            loose = self._bridge.standard_normal((law.n, law.n, these.size))
            taken = share * noise[:, :, step - first, path] + np.sqrt(share * rest) * loose
            noise[:, :, step - first, path] -= taken
            left[step - first, path] = rest
            ways, turns = exponential(law.exponent(taken, span)), self._turns(these)
            for part in _runs(step):
                found[int(step[part.start])] += [
                    Increment(path[part], ways[..., part]),
                    Increment(path[part], turns[..., part], these[part]),
                ]
        return found

    def _turns(self, these: Indices) -> FloatArray:
        result = np.empty((self._law.n, self._law.n, these.size))
        for mark in np.unique(marks := self._jumps.mark[these]):
            if isinstance(size := self._law.sizes[mark], float):
                u, v = self._planes[..., these[marks == mark]]
                turn = np.sin(size) * (u[:, None] * v - v[:, None] * u)
                turn += (np.cos(size) - 1) * (u[:, None] * u + v[:, None] * v)
                diagonal(turn)[...] += 1
            else:
                turn = size[..., None]
            result[..., marks == mark] = turn
        return result


def _planes(law: Law, jumps: Jumps) -> FloatArray:
    """Two orthonormal vectors for each turn. A path's j-th keeps them when the rate changes."""
    planes = np.zeros((2, law.n, jumps.time.size))
    for mark, size in enumerate(law.sizes):
        if isinstance(size, float) and (path := jumps.path[jumps.mark == mark]).size:
            rank = _ranks(path)
            shape = (int(rank.max()) + 1, jumps.paths, 2, law.n)
            limits.require_memory(float(np.prod(shape)), "use fewer paths, or lower rates")
            pairs = Noise.PLANES.of(jumps.seed, mark).standard_normal(shape)[rank, path]
            u, v = pairs.transpose(1, 2, 0)
            for _ in range(2):
                u /= np.linalg.norm(u, axis=0)
                v -= (u * v).sum(axis=0) * u
            planes[..., jumps.mark == mark] = u, v / np.linalg.norm(v, axis=0)
    return planes


def _ranks(keys: Indices) -> Indices:
    """How many equal ones come before each of some sorted keys."""
    return np.arange(keys.size) - np.searchsorted(keys, keys)


def _runs(keys: Indices) -> Iterator[slice]:
    """Of equal ones, among sorted keys."""
    edges = [*np.flatnonzero(np.diff(keys, prepend=-1)).tolist(), keys.size]
    return map(slice, edges, edges[1:])
