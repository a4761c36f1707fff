"""The integral behind I2, however often it is repeated.

Taking ∫ v φ(v) dv from t to ∞ κ times over is one integral, against v ((v² − t²)/2)^(κ−1)/(κ−1)!.
"""

import math

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.errors import SpherelabError
from spherelab.core.formulas.tree import ANGULAR, Expr
from spherelab.core.formulas.values import evaluate_at_angles, finite_factors, on_grid
from spherelab.kernels.spectral.panels import gauss_rule, sample_adaptively

_PROBES = np.array([0, 0.01, 0.1, 0.7, 1.9, 3])
_ROWS = 256


def integrate_over_lag(formula: Expr, count: int, theta: FloatArray, t: FloatArray) -> FloatArray:
    in_space, in_time, mixed = finite_factors(formula)
    rest = in_time * mixed
    edges = _edges(rest, count)
    inside = np.log(t[(t > math.exp(edges[0])) & (t < math.exp(edges[-1]))])
    u, weights = gauss_rule(np.union1d(edges, inside))
    v = np.exp(u)
    beyond = np.maximum(v[:, None] - t, 0) * (v[:, None] + t) / 2
    matrix = (weights * v**2)[:, None] * np.where(beyond > 0, beyond ** (count - 1), 0)
    angles = theta if rest.names & ANGULAR else np.zeros(1)
    batches = np.array_split(angles, 1 + angles.size // _ROWS)
    total = np.concatenate([on_grid(rest, batch, {"t": v}) @ matrix for batch in batches])
    return np.asarray(
        evaluate_at_angles(in_space, theta)[:, None] * total / math.factorial(count - 1)
    )


@memoize(64)
def _edges(formula: Expr, count: int) -> FloatArray:
    """Panels in log v, in which a slow algebraic tail is as easy as a fast one."""
    probes = _PROBES if formula.names & ANGULAR else _PROBES[:1]
    probes = probes[np.isfinite(on_grid(formula, probes, {"t": np.array([0.73])})[:, 0])]

    def integrand(u: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.asarray(
                on_grid(formula, probes, {"t": np.exp(u)}).T * np.exp(2 * count * u)[:, None]
            )

    ladder = np.arange(-140, 300 / count, 0.5)
    sizes = abs(integrand(ladder)).max(axis=1, initial=0)
    # Far out, a formula that has long since vanished can turn into ∞ times 0.
    known = np.flatnonzero(np.cumsum(~np.isfinite(sizes) & (ladder > 0)) == 0)
    sizes = np.nan_to_num(sizes[known])
    if not sizes.max() > 0 or sizes[-8:].max() > 1e-10 * sizes.max():
        raise SpherelabError(
            "∫ v φ(v) dv does not converge, or too slowly: φ must fall faster than 1/t² as t grows"
        )
    first, last = ladder[np.flatnonzero(sizes > 1e-17 * sizes.max())[[0, -1]]]
    last = min(last + 0.5, ladder[known[-1]])
    edges = np.linspace(first - 0.5, last, 2 + int((last - first) / 4))
    return sample_adaptively(lambda u: integrand(u) / sizes.max(), edges, 1, 1e-16).edges
