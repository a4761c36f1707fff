"""The best convolution of two functions on a cap whose coefficients are all nonnegative.

Write μ_n = n(n+d−1), and μ_1 < … < μ_K for the poles: the eigenvalues of K modes of the cap. The
transform of mode k is G/(μ − μ_k), with one G for all. So with Q = Π(μ − μ_k), any polynomial P of
degree 2K − 2 gives a kernel with b_n ∝ h(n, d) G² P(μ_n)/Q(μ_n)², which has the support of a
convolution. If the zeros of P come in pairs of neighbouring whole degrees, no b_n is negative.
Such P are the vertices of a linear programme, and the search is the simplex method on them.
"""

import numpy as np

from spherelab.core.array_types import FloatArray


def eigenvalue(n: FloatArray, d: int) -> FloatArray:
    return n * (n + d - 1)


def degree_of(mu: FloatArray, d: int) -> FloatArray:
    """The real n ≥ 0 whose eigenvalue is `mu`."""
    return np.asarray(np.sqrt(mu + (d - 1) ** 2 / 4) - (d - 1) / 2)


def best_zeros(poles: FloatArray, norms: FloatArray, costs: FloatArray, d: int) -> FloatArray:
    """The degrees at which P vanishes when the mean of `costs` under the `masses` is least.

    `norms` are the squared norms of the modes. The result ascends, pair after pair.
    """
    steps = 2 * np.arange(poles.size - 1)
    # Each pair starts around its pole, and clear of the pair before.
    lows = np.maximum.accumulate(np.floor(degree_of(poles[1:], d)) - steps) + steps
    zeros: FloatArray = np.column_stack([lows, lows + 1]).ravel().astype(np.float64)
    while zeros.size:
        factors, scales = _factors(poles, zeros, d)
        ones = np.ones((poles.size, 1))
        before = np.cumprod(np.hstack([ones, factors]), axis=1)
        after = np.cumprod(np.hstack([ones, factors[:, ::-1]]), axis=1)[:, -2::-1]
        targets = _pivots(zeros)
        # Column i has zero i moved to its target. The last has nothing moved.
        before[:, :-1] *= after * (poles[:, None] - eigenvalue(targets, d)) / scales
        means = (costs * norms) @ before / (norms @ before)
        means[:-1][targets < 1] = np.inf
        best = int(means.argmin())
        if means[best] > means[-1] - 1e-12 * abs(means[-1]):
            break
        zeros[best] = targets[best]
        zeros.sort()
    return zeros


def residues(poles: FloatArray, zeros: FloatArray, d: int) -> tuple[FloatArray, FloatArray]:
    """The two functions, as weights of the modes. One takes the lower zero of each pair."""
    factors, _ = _factors(poles, zeros, d)
    return factors[:, 0::2].prod(axis=1), factors[:, 1::2].prod(axis=1)


def masses(poles: FloatArray, norms: FloatArray, zeros: FloatArray, d: int) -> FloatArray:
    """Each mode's share of ψ(0). The modes are orthogonal, so these add up to 1."""
    first, second = residues(poles, zeros, d)
    return np.asarray(first * second * norms / (first * second @ norms))


def _factors(poles: FloatArray, zeros: FloatArray, d: int) -> tuple[FloatArray, FloatArray]:
    """Row k has the factors of P(μ_k)/Q′(μ_k)², each near 1; and their denominators."""
    gaps = poles[:, None] - poles[1:]
    np.fill_diagonal(gaps[1:], poles[1:] - poles[0])
    scales = np.repeat(gaps, 2, axis=1)
    return (poles[:, None] - eigenvalue(zeros, d)) / scales, scales


def _pivots(zeros: FloatArray) -> FloatArray:
    """Where each zero can go, so that every run of neighbours keeps an even length."""
    starts = np.diff(zeros, prepend=-np.inf) > 1
    run = np.cumsum(starts) - 1
    bottoms, tops = zeros[starts], zeros[np.roll(starts, -1)]
    return np.asarray(np.where(np.arange(zeros.size) % 2, bottoms[run] - 1, tops[run] + 1))
