"""Square roots of covariance matrices in time."""

import numpy as np

from spherelab._types import FloatArray
from spherelab.spectral.panels import EPS

# Smaller variances have lost digits to underflow, and add nothing to any field.
_NEGLIGIBLE = 1e-290


def covariance_root(matrix: FloatArray) -> FloatArray:
    """A with A Aᵀ = `matrix`, continuous in the entries.

    These matrices are numerically singular, which rules out Cholesky. The symmetric root is
    taken of the correlations, so that an instant of tiny variance keeps its relative accuracy.
    """
    variances = np.diagonal(matrix)
    live = variances > _NEGLIGIBLE
    if not live.any():
        return np.zeros_like(matrix)
    deviations = np.sqrt(np.where(live, variances, 0))
    inverse = np.divide(1, deviations, out=np.zeros_like(deviations), where=live)
    values, vectors = np.linalg.eigh(matrix * inverse * inverse[:, None])
    # The root would magnify eigenvalues that are only rounding from 1e-16 to 1e-8.
    values -= 8 * EPS * values[-1]
    vectors = vectors[:, values > 0]
    return np.asarray((deviations[:, None] * vectors * np.sqrt(values[values > 0])) @ vectors.T)
