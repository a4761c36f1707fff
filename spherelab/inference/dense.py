"""Each site conditioned on all those before it: the exact Cholesky factor."""

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.distances import angle_matrix
from spherelab.inference.correlation import Correlation
from spherelab.kernels import Kernel

_ROWS = 128


class Dense:
    """Keeps the distances below the diagonal, in bands of rows."""

    def __init__(self, points: FloatArray) -> None:
        self._size = len(points)
        starts = range(0, self._size, _ROWS)
        self._bands = [angle_matrix(points[s : s + _ROWS], points[: s + _ROWS]) for s in starts]

    def factor(self, kernel: Kernel, noise: FloatArray | float) -> FloatArray:
        """Of the correlations, with `noise` on the diagonal. Raises `LinAlgError` if singular."""
        correlation = Correlation(kernel, self._size**2 // 2)
        matrix = np.zeros((self._size, self._size))
        for band in self._bands:
            rows, end = band.shape
            matrix[end - rows : end, :end] = correlation(band)
        matrix.flat[:: self._size + 1] += noise
        from scipy.linalg import cholesky

        # The transpose is in LAPACK's order, so it is factored in place.
        lower: FloatArray = cholesky(matrix.T, overwrite_a=True, check_finite=False).T
        require_regular(lower.diagonal() ** 2)
        return lower

    def whiten(
        self, kernel: Kernel, noise: FloatArray, columns: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The standardised innovations of `columns`, and each site's conditional deviation."""
        lower = self.factor(kernel, noise)
        return solve_lower(lower, columns), lower.diagonal().copy()


def solve_lower(lower: FloatArray, columns: FloatArray) -> FloatArray:
    from scipy.linalg import solve_triangular

    return np.asarray(solve_triangular(lower, columns, lower=True, check_finite=False))


def require_regular(variances: FloatArray) -> None:
    """A conditional variance this small has lost most of its digits to rounding."""
    if not variances.min() > 1e-13:
        raise np.linalg.LinAlgError
