"""Square roots of covariance matrices in time."""

import numpy as np
import scipy

from spherelab.core.array_types import FloatArray
from spherelab.kernels.spectral.panels import EPS

# Smaller variances have lost digits to underflow, and add nothing to any field.
_NEGLIGIBLE = 1e-290
_WORTH_FACTORING = 24
_SMALLEST_PIVOTS = 32 * EPS, 512 * EPS
"""The second is for entries whose own rounding is above the first."""


def covariance_roots(matrices: FloatArray) -> FloatArray:
    """For each matrix of a stack, A with A Aᵀ = that matrix, continuous in the entries.

    These matrices are numerically singular, which rules out plain Cholesky, and a pivoted factor
    jumps when its pivots change. So the root is the symmetric one. It is taken of the
    correlations, so that an instant of tiny variance keeps its relative accuracy.
    """
    variances, size = np.diagonal(matrices, axis1=1, axis2=2), matrices.shape[1]
    live = variances > _NEGLIGIBLE
    deviations = np.sqrt(np.where(live, variances, 0))
    inverse = np.divide(1, deviations, out=np.zeros_like(deviations), where=live)
    correlations = matrices * inverse[:, None] * inverse[..., None]
    factors, ranks = _low_rank_factors(correlations)
    roots = np.zeros_like(matrices)
    for rank in set(ranks.tolist()) - {0}:
        alike = ranks == rank
        # With C = L Lᵀ, the small matrix LᵀL has C's eigenvalues, and L maps the vectors over.
        factor = factors[alike, :, :rank] if rank < size else None
        values, vectors = np.linalg.eigh(
            correlations[alike] if factor is None else factor.mT @ factor
        )
        # The root would magnify eigenvalues that are only rounding from 1e-16 to 1e-8.
        gains = np.sqrt(np.maximum(values - 8 * EPS * values[:, -1:], 0))
        if factor is not None:
            vectors = factor @ vectors
            np.divide(gains, values, out=gains, where=gains > 0)
        roots[alike] = (deviations[alike, :, None] * vectors * gains[:, None]) @ vectors.mT
    return roots


def _low_rank_factors(correlations: FloatArray) -> tuple[FloatArray, np.ndarray]:
    """L with L Lᵀ = C to rounding, and its number of columns: all of them if there is no gain."""
    count, size, _ = correlations.shape
    factors, ranks = np.zeros_like(correlations), np.full(count, size)
    for pivot in _SMALLEST_PIVOTS if size >= _WORTH_FACTORING else ():
        if not (left := np.flatnonzero(ranks == size)).size:
            break
        pivoted = [scipy.linalg.lapack.dpstrf(correlations[i].T, pivot, lower=1) for i in left]
        packed, order, found, _ = map(np.array, zip(*pivoted, strict=True))
        if found.min() > (widest := min(found.max(), int(0.8 * size))):
            break
        used = np.tri(size, widest, dtype=bool) & (np.arange(widest) < found[:, None, None])
        factors[left[:, None], order - 1, :widest] = np.where(used, packed[..., :widest], 0)
        # Errors in the entries can leave a matrix indefinite, and small pivots magnify that.
        tried = factors[left, :, :widest]
        residuals = abs(tried @ tried.mT - correlations[left]).max(axis=(1, 2))
        ranks[left] = np.where((found <= widest) & (residuals <= 16 * pivot), found, size)
    return factors, ranks
