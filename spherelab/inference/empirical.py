"""The covariance that the data show by themselves, to set beside a fitted one."""

from typing import NamedTuple

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.distances import angle_matrix
from spherelab.inference.correlation import Correlation
from spherelab.inference.estimates import Fit

_MAX_ROWS, _BINS, _MIN_PAIRS = 1500, 24, 10


class Empirical(NamedTuple):
    """For each bin of distance: its mean distance, the covariance, and its number of pairs.

    Under the fit, each covariance is expected to fall short by `absorbed`, since taking out the
    mean takes out some of the field too.
    """

    theta: FloatArray
    covariance: FloatArray
    pairs: FloatArray
    reach: float
    absorbed: float


def empirical_covariance(fit: Fit) -> Empirical:
    """The variance of the residuals, less their semivariogram. Many rows are thinned at random."""
    data, sites = fit.observations, fit.observations.sites
    rows = np.random.default_rng(0).permutation(len(data))[:_MAX_ROWS]
    residuals = data.value[rows] - fit.mean_at(data.lon[rows], data.lat[rows])
    points, below = sites.points[sites.of_row[rows]], np.tril_indices(rows.size, -1)
    theta = angle_matrix(points, points)[below]
    halves = (residuals[below[0]] - residuals[below[1]]) ** 2 / 2
    # Far pairs are few, and all at the region's rim. Near ones matter most, so their bins are fine.
    reach = float(np.quantile(theta[theta > 0], 0.7)) if theta.any() else 1.0
    bins = (_BINS * (theta / reach) ** (2 / 3)).astype(int)
    pairs, distance, semivariance = (
        np.bincount(bins.clip(max=_BINS), each, _BINS)[:_BINS] for each in (None, theta, halves)
    )
    kept = pairs >= min(_MIN_PAIRS, max(pairs.max(), 1))
    covariance = halves.mean() - semivariance[kept] / pairs[kept]
    absorbed = fit.variance * float(Correlation(fit.kernel, theta.size)(theta).mean())
    return Empirical(
        distance[kept] / pairs[kept], covariance, pairs[kept].astype(float), reach, absorbed
    )
