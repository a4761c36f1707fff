"""Each site conditioned on a few near ones: the approximation of Vecchia (1988)."""

import numpy as np

from spherelab.core import progress
from spherelab.core.array_types import FloatArray
from spherelab.core.distances import great_circle
from spherelab.inference.correlation import Correlation
from spherelab.inference.dense import Dense, require_regular
from spherelab.inference.neighbours import Indices, clusters, coarse_to_fine, nearest_earlier
from spherelab.kernels import Kernel

_BLOCK_ENTRIES = 400_000


def block_size(neighbours: int) -> int:
    return max(1, _BLOCK_ENTRIES // (neighbours + 1) ** 2)


class Block:
    """Targets that lie close together, each with the sites in its row of `near`.

    They share most pairs of sites, so each distance is kept, and evaluated, once.
    """

    def __init__(self, points: FloatArray, near: Indices, targets: FloatArray) -> None:
        width = near.shape[1]
        below, above = np.tril_indices(width, -1)
        self.near = ordered = np.sort(near, axis=1)
        pairs, again = np.unique(
            ordered[:, below] * len(points) + ordered[:, above], return_inverse=True
        )
        first, second = np.divmod(pairs, len(points))
        to_targets = great_circle(points[ordered], targets[:, None])
        self._theta = np.concatenate(
            [great_circle(points[first], points[second]), to_targets.ravel()]
        )
        # A target takes the last row. Only what lies below the diagonal is read.
        shape = len(near), width + 1, width + 1
        self._index = np.zeros(shape, np.min_scalar_type(self._theta.size))
        self._index[:, below, above] = again.reshape(len(near), below.size)
        self._index[:, -1, :-1] = pairs.size + np.arange(near.size).reshape(near.shape)

    @property
    def distances(self) -> int:
        return self._theta.size

    def predictors(
        self, correlation: Correlation, noise: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Each target's weights on its row of `near`, and the share of variance that they leave."""
        matrices = correlation(self._theta).take(self._index)
        width = self.near.shape[1]
        diagonal = np.arange(width)
        matrices[:, diagonal, diagonal] = 1 + noise[self.near]
        matrices[:, -1, -1] = 2  # More than is explained, even of a target that is at a site.
        lower = np.linalg.cholesky(matrices)
        weights = np.array(lower[:, -1, :-1], float)
        left = 1 - np.einsum("ij,ij->i", weights, weights)
        for row in reversed(range(width)):
            weights[:, row] /= lower[:, row, row]
            weights[:, :row] -= weights[:, row, None] * lower[:, row, :row]
        return weights, left

    def combined(self, weights: FloatArray, columns: FloatArray) -> FloatArray:
        return np.asarray((weights[:, None] @ columns[self.near])[:, 0])


class Vecchia:
    """Does the work of `Dense` in time and memory that grow as the number of sites."""

    def __init__(self, points: FloatArray, neighbours: int) -> None:
        order = coarse_to_fine(points)
        self._first, later = order[:neighbours], order[neighbours:]
        self._head = Dense(points[self._first])
        near = order[nearest_earlier(points[order], neighbours)]
        groups = clusters(points[later], block_size(neighbours))
        self._blocks = [
            (later[group], Block(points, near[group], points[later[group]]))
            for group in progress.track("Finding neighbours", groups, len(groups))
        ]

    def whiten(
        self, kernel: Kernel, noise: FloatArray, columns: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        white, deviations, first = np.empty_like(columns), np.empty(len(columns)), self._first
        white[first], deviations[first] = self._head.whiten(kernel, noise[first], columns[first])
        correlation = Correlation(kernel, sum(block.distances for _, block in self._blocks))
        for rows, block in self._blocks:
            weights, left = block.predictors(correlation, noise)
            require_regular(variances := left + noise[rows])
            deviations[rows] = np.sqrt(variances)
            white[rows] = (columns[rows] - block.combined(weights, columns)) / deviations[
                rows, None
            ]
        return white, deviations
