"""Growing sets of random sites. One Cholesky factor holds those of all its leading sets."""

from collections.abc import Sequence

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.inference.dense import Dense, solve_lower
from spherelab.kernels import Kernel


def random_sites(count: int, seed: int) -> FloatArray:
    """Uniform on S². A smaller count gives the first of the same sites."""
    points = np.random.default_rng([seed, 0]).standard_normal((count, 3))
    return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))


def random_fields(
    solver: Dense, kernel: Kernel, count: int, seed: Sequence[int], noise: float = 0
) -> FloatArray:
    """A column for each field, with variance 1. Fewer sites get the first rows of the same."""
    lower = solver.factor(kernel, noise)
    return np.asarray(lower @ np.random.default_rng(seed).standard_normal((len(lower), count)))


def profile(
    solver: Dense, kernel: Kernel, fields: FloatArray, sizes: Sequence[int], noise: float = 0
) -> FloatArray:
    """A row for each size: log det R, then yᵀR⁻¹y for each field, with R the correlations."""
    lower = solver.factor(kernel, noise)
    terms = np.column_stack([2 * np.log(lower.diagonal()), solve_lower(lower, fields) ** 2])
    return np.asarray(terms.cumsum(axis=0)[np.array(sizes) - 1])
