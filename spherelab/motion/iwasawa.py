"""The Iwasawa factors L = N·A·K: of given matrices, and of a product that is never formed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import AccuracyError, SpherelabError
from spherelab.motion.matrices import diagonal, product, rq

Rows = NDArray[np.intp] | slice
"""Some of the paths."""

_DEPENDENT = 1e-13


def iwasawa(matrices: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Split square matrices into their Iwasawa factors, so that N @ A @ K gives them back.

    Parameters
    ----------
    matrices : array_like
        One matrix or a stack, of shape (…, n, n). Each determinant must be positive.

    Returns
    -------
    N : ndarray
        Upper triangular, with ones on the diagonal.
    A : ndarray
        Diagonal and positive.
    K : ndarray
        A rotation.

    Raises
    ------
    AccuracyError
        If a matrix is singular to within rounding.

    References
    ----------
    Arafat (2017), thesis, §4.3.

    Examples
    --------
    >>> import spherelab as sl
    >>> N, A, K = sl.iwasawa([[2, 3], [0, 0.5]])
    >>> N.round(6).tolist(), A.round(6).tolist()
    ([[1.0, 6.0], [0.0, 1.0]], [[2.0, 0.0], [0.0, 0.5]])
    """
    given = limits.finite_array("the matrix", matrices)
    if given.ndim < 2 or given.shape[-1] != given.shape[-2] or not given.shape[-1]:
        raise SpherelabError(f"the matrix must be square, not of shape {given.shape}")
    lengths = abs(given).max(axis=-1, keepdims=True)
    with np.errstate(all="ignore"):
        factors = rq(np.moveaxis(given / lengths, (-2, -1), (0, 1)))
        upper, rotation = (np.moveaxis(each, (0, 1), (-2, -1)) for each in factors)
        if not (np.diagonal(upper, 0, -2, -1) > _DEPENDENT).all():
            raise AccuracyError(
                "the matrix is singular to rounding, so its factors are lost; "
                "for a long product, levy_process carries the factors themselves"
            )
        if (np.linalg.det(rotation) < 0).any():
            raise SpherelabError("the determinant is negative, so K would be no rotation")
        upper = upper * lengths
        scales = np.diagonal(upper, 0, -2, -1)[..., None, :]
        shear = upper / scales
    if not np.isfinite(shear).all():
        raise AccuracyError("a factor of the matrix is too large for floating point")
    return shear, scales * np.eye(given.shape[-1]), rotation


@dataclass
class Factors:
    """N, the logarithm of A's diagonal, and K, of one product for each path on the last axis."""

    shear: FloatArray
    log_scales: FloatArray
    rotation: FloatArray

    @classmethod
    def of(cls, start: FloatArray, paths: int) -> Self:
        shear, scales, rotation = iwasawa(start)
        parts = shear, np.log(np.diag(scales)), rotation
        return cls(*(np.repeat(part[..., None], paths, axis=-1) for part in parts))

    def multiply(self, rows: Rows, increments: FloatArray) -> None:
        """With K·g = N′A′K′, the factors of L·g are N·(A N′ A⁻¹), A·A′ and K′.

        So K′ depends on K alone. N may overflow, which the caller must allow.
        """
        upper, self.rotation[..., rows] = rq(product(self.rotation[..., rows], increments))
        scales, logs = diagonal(upper), self.log_scales[:, rows]
        moved = np.where(upper == 0, 0, upper / scales * np.exp(logs[:, None] - logs))
        self.shear[..., rows] = product(self.shear[..., rows], moved)
        self.log_scales[:, rows] += np.log(scales)


class LastRows(Factors):
    """Only K's last row and A's last entry, which move by themselves at a fraction of the work.

    The last row of L is that entry times that row, since N is upper triangular. They are
    for a picture, and so in single precision.
    """

    @classmethod
    def of(cls, start: FloatArray, paths: int) -> Self:
        whole = Factors.of(start, paths)
        parts = whole.shear[:0], whole.log_scales[-1:], whole.rotation[-1:]
        single: Any = [part.astype(np.float32) for part in parts]
        return cls(*single)

    def multiply(self, rows: Rows, increments: FloatArray) -> None:
        moved = product(self.rotation[..., rows], increments)
        length = np.sqrt(np.einsum("ij...,ij...->...", moved, moved))
        self.rotation[..., rows] = moved / length
        self.log_scales[:, rows] += np.log(length)
