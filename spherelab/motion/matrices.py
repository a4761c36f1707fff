"""Many small matrices at once, with axes (row, column, …).

For 3 × 3 matrices this layout is many times as fast as scipy and LAPACK, which take them singly.
"""

import math

import numpy as np

from spherelab.core.array_types import FloatArray

_TAYLOR = np.array([1 / math.factorial(power) for power in range(12)]).reshape(4, 3)
_REACH = 0.25
"""Up to this norm, the twelve terms are exact to rounding."""


def product(first: FloatArray, second: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("ij...,jk...->ik...", first, second))


def diagonal(matrices: FloatArray) -> FloatArray:
    """A view that can be written to."""
    return np.asarray(np.einsum("ii...->i...", matrices))


def exponential(matrices: FloatArray) -> FloatArray:
    """By scaling and squaring, with the series summed in powers of the cube."""
    norm = math.sqrt(np.einsum("ij...,ij...->...", matrices, matrices).max())
    halvings = math.ceil(math.log2(max(norm / _REACH, 1)))
    first = matrices / 2**halvings if halvings else matrices
    square = product(first, first)
    cube, total = product(square, first), None
    # Single precision needs only the first six terms.
    rows = _TAYLOR[:2] if matrices.dtype == np.float32 else _TAYLOR
    for constant, linear, quadratic in rows[::-1].tolist():
        terms = linear * first + quadratic * square
        diagonal(terms)[...] += constant
        total = terms if total is None else terms + product(total, cube)
    assert total is not None
    for _ in range(halvings):
        total = product(total, total)
    return total


def rq(matrices: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A triangle with a positive diagonal, and orthonormal rows. Gram–Schmidt, from the last."""
    upper, rows = np.zeros_like(matrices), matrices.copy()
    for index in reversed(range(len(rows))):
        row, done = rows[index], rows[index + 1 :]
        # The second pass keeps the rows orthogonal to rounding, whatever the condition.
        for _ in range(2 if len(done) else 0):
            shares = np.einsum("ij...,j...->i...", done, row)
            row -= np.einsum("i...,ij...->j...", shares, done)
            upper[index, index + 1 :] += shares
        upper[index, index] = np.sqrt(np.einsum("j...,j...->...", row, row))
        row /= upper[index, index]
    return upper, rows
