"""Carrying a stationary field on for ever, one block of evenly spaced frames after another.

Each block of a harmonic's coefficients is drawn given the block before it. So two neighbouring
blocks have exactly the model's law, and by induction every block has the law of the first. This is
exact at all lags for a Markov or a periodic covariance. Otherwise `Continuation.error` measures it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from spherelab.core import limits, progress
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property
from spherelab.fields.models.base import Source

_NUGGETS = 1e-13 * 30.0 ** np.arange(12)
"""Smooth covariances make singular matrices, so the first of these that helps is mixed in."""
_DOUBLINGS = 12
_MOST_DOUBLES = 2**25
_BLOCKS = tuple(2**n for n in range(4, 11))
TOLERANCE = 1e-4


class Transition:
    """For one source, next = gain · last + deviation · noise_root · noise.

    Harmonics with the same correlation in time share a `gain` and a `noise_root`.
    """

    def __init__(self, source: Source, step: float, block: int, degree: int) -> None:
        self._source, self._step, self._block, self._degree = source, step, block, degree
        self._variances, correlations, self._ends = self._correlations(np.arange(2.0 * block))
        _, self._members, self._group = np.unique(
            correlations.round(14), return_index=True, return_inverse=True, axis=0
        )
        self._distinct = correlations[self._members]

    @property
    def doubles(self) -> int:
        """The size of its matrices, which are not made until they are needed."""
        return 2 * len(self._distinct) * self._block**2

    def _correlations(self, lags: FloatArray) -> tuple[FloatArray, FloatArray, list[int]]:
        """A variance and a row for each degree or harmonic, and where each degree's rows end."""
        t = self._step * np.append(0, lags)
        rows = list(self._source.harmonic_functions(t, 0 * t, self._degree))
        alpha = np.concatenate(rows)
        live = alpha[:, :1] > 1e-290
        correlations = np.divide(
            alpha[:, 1:], alpha[:, :1], np.zeros_like(alpha[:, 1:]), where=live
        )
        correlations[:, lags == 0] = 1
        return np.where(live, alpha[:, :1], 0)[:, 0], correlations, [*np.cumsum([*map(len, rows)])]

    @cached_property
    def _matrices(self) -> tuple[FloatArray, FloatArray]:
        limits.require_memory(self.doubles + 16 * self._block**2, "use a lower degree or block")
        steps = progress.track("Preparing", self._distinct, len(self._distinct))
        gains, noise_roots = zip(*map(_conditioned, steps), strict=True)
        return np.array(gains), np.array(noise_roots)

    def next(self, last: FloatArray, random: np.random.Generator) -> FloatArray:
        """Both blocks have the shape (index, frame). The noise is read in order of degree."""
        (gains, noise_roots), result = self._matrices, np.empty_like(last)
        for ell, (start, end) in enumerate(zip([0, *self._ends], self._ends, strict=False)):
            rows, group = slice(ell**2, (ell + 1) ** 2), self._group[start:end]
            noise = random.standard_normal(last[rows].shape)
            noise *= np.sqrt(4 * math.pi / (2 * ell + 1) * self._variances[start:end, None])
            if group.size == 1:
                result[rows] = last[rows] @ gains[group[0]].T + noise @ noise_roots[group[0]].T
            else:
                both = gains[group] @ last[rows, :, None] + noise_roots[group] @ noise[..., None]
                result[rows] = both[..., 0]
        return result

    def error(self) -> float:
        """The largest error of the covariance at a sample of lags, as a share of the variance."""
        size, gains = self._block, self._matrices[0]
        picked = np.unique(np.linspace(0, size - 1, 16).astype(int))
        # Each column is the covariance of a block with the last frame of the first one.
        first = self._distinct[:, size - 1 :: -1, None]
        implied, blocks, power = [], [], gains
        for doubling in range(_DOUBLINGS):
            implied += [(power @ first)[:, picked, 0], (gains @ (power @ first))[:, picked, 0]]
            blocks += [2**doubling, 2**doubling + 1]
            power = power @ power
            power[abs(power) < 1e-100] = 0  # Denormal numbers are slow.
        lags = (size * (np.array(blocks)[:, None] - 1) + picked + 1).ravel().astype(float)
        gaps = abs(np.hstack(implied)[self._group] - self._correlations(lags)[1])
        shares = self._variances / np.repeat(*[np.diff([0, *self._ends])] * 2)
        return float((shares @ gaps).max() / shares.sum()) if shares.any() else 0.0


def _conditioned(correlation: FloatArray) -> tuple[FloatArray, FloatArray]:
    """From the correlation at the lags of two blocks, the second's law given the first."""
    size, matrix = correlation.size // 2, scipy.linalg.toeplitz(correlation)
    for nugget in _NUGGETS * abs(correlation).sum():
        root, failed = scipy.linalg.lapack.dpotrf(
            (matrix + nugget * np.eye(2 * size)) / (1 + nugget), lower=1
        )
        if not failed:
            break
    gain = scipy.linalg.solve_triangular(root[:size, :size], root[size:, :size].T, "T", lower=True)
    return gain.T, root[size:, size:]


@dataclass(frozen=True)
class Continuation:
    """The transitions of a model's sources. One that stands still has none."""

    transitions: tuple[Transition | None, ...]
    block: int

    @classmethod
    def of(
        cls, sources: Sequence[Source], degrees: Sequence[int], step: float, block: int
    ) -> "Continuation":
        pairs = zip(sources, degrees, strict=True)
        found = (None if s.is_static else Transition(s, step, block, n) for s, n in pairs)
        return cls(tuple(found), block)

    @classmethod
    def best(cls, sources: Sequence[Source], degrees: Sequence[int], step: float) -> "Continuation":
        """The shortest block whose error is within `TOLERANCE`, or else the best that fits."""
        best, harmonics = cls.of(sources, degrees, step, _BLOCKS[0]), (max(degrees) + 1) ** 2
        for block in _BLOCKS[1:]:
            if best.error <= TOLERANCE or block * harmonics > _MOST_DOUBLES:
                break
            longer = cls.of(sources, degrees, step, block)
            if sum(each.doubles for each in longer.transitions if each) > _MOST_DOUBLES:
                break
            best = min(best, longer, key=lambda each: each.error)
        return best

    @cached_property
    def error(self) -> float:
        return max((each.error() for each in self.transitions if each), default=0.0)

    def next(self, last: Sequence[FloatArray], seed: int, number: int) -> list[FloatArray]:
        """Each source's coefficients in the block `number`, from those in the block before."""

        def random(term: int) -> np.random.Generator:
            return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0, term, number)))

        pairs = enumerate(zip(self.transitions, last, strict=True))
        return [each.next(block, random(term)) if each else block for term, (each, block) in pairs]
