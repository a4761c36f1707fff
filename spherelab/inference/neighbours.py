"""An order of sites from coarse to fine, and each site's nearest ones."""

import numpy as np
from numpy.typing import NDArray

from spherelab.core.array_types import FloatArray

Indices = NDArray[np.intp]


def coarse_to_fine(points: FloatArray) -> Indices:
    """Close to the max-min order of Guinness (2018), in n log n.

    Each round shrinks a grid of cubes, and takes one point from every cube that has none yet.
    """
    order = np.random.default_rng(0).permutation(len(points))
    taken, side = 0, 2.0
    while taken < len(points) and side > 2e-6:
        cubes = ((points[order] + 1) / side).astype(np.int64)
        _, first = np.unique(cubes @ np.array([1, 2**21, 2**42]), return_index=True)
        new = np.sort(first[first >= taken])
        rest = np.setdiff1d(np.arange(taken, len(points)), new, assume_unique=True)
        order[taken:] = order[np.concatenate([new, rest])]
        taken, side = taken + new.size, side / 1.5
    return order


def nearest_earlier(points: FloatArray, count: int) -> Indices:
    """For each point after the first `count`, the `count` nearest among those before it."""
    from scipy.spatial import KDTree

    found = np.empty((len(points), count), np.intp)
    start = count
    while start < len(points):
        end = min(start + start // 2 + 1, start + 2**14, len(points))
        tree, waiting, asked = KDTree(points[:end]), np.arange(start, end), count
        while waiting.size:
            asked = min(2 * asked, end)
            near = np.reshape(tree.query(points[waiting], asked)[1], (waiting.size, asked))
            earlier = near < waiting[:, None]
            enough = earlier.sum(axis=1) >= count
            keep = earlier & (earlier.cumsum(axis=1) <= count) & enough[:, None]
            found[waiting[enough]] = near[keep].reshape(-1, count)
            waiting = waiting[~enough]
        start = end
    return found[count:]


def clusters(points: FloatArray, size: int) -> list[Indices]:
    """The points, in groups of up to `size` that lie close together."""
    from scipy.spatial import KDTree

    order = np.asarray(KDTree(points).indices)
    return [order[start : start + size] for start in range(0, order.size, size)]
