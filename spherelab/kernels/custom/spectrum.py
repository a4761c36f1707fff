"""A kernel given by finitely many Schoenberg coefficients."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits, object_store
from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.cache import cached_property, memoize
from spherelab.core.errors import LimitError, SpherelabError
from spherelab.core.formulas import exact
from spherelab.core.terms import number_text
from spherelab.kernels import Kernel, Proof, probing
from spherelab.kernels.spectral import gegenbauer
from spherelab.kernels.spectral.connection import connect, connect_exactly
from spherelab.kernels.spectral.panels import EPS


def as_coefficients(values: ArrayLike) -> FloatArray:
    b = limits.finite_array("the coefficients", values)
    if b.ndim != 1 or not b.size:
        raise SpherelabError("the coefficients must be a flat list of at least one number")
    if b.size > limits.COEFFICIENT_DEGREE + 1:
        raise LimitError(
            f"degree {b.size - 1:,} is past the limit of {limits.COEFFICIENT_DEGREE:,}"
        )
    if abs(b).max() > limits.MAGNITUDE:
        raise LimitError(f"b_{abs(b).argmax()} is past the limit of {limits.MAGNITUDE:g}")
    return b + 0.0


@dataclass(frozen=True, init=False)
class Spectrum(Kernel):
    """A kernel given by finitely many Schoenberg coefficients, ψ(θ) = Σ b_n W_n(cos θ).

    W_n is the Gegenbauer polynomial of S^d with W_n(1) = 1, which on S² is Legendre's P_n. So b_n
    is the variance in degree n.

    Parameters
    ----------
    b : array_like
        The coefficients from degree 0 on, to degree 20,000 at most. Their sum must be positive. A
        negative one is kept as it is, and makes the kernel invalid on S^d.
    d : int or float
        The sphere S^d that they belong to: 1 to 100, or ``math.inf``.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4).

    Examples
    --------
    >>> import spherelab as sl
    >>> k = sl.Spectrum([1, 2, 0.5])
    >>> float(k(0)), sl.check(k).status
    (3.5, 'valid')
    """

    b: tuple[float, ...]
    d: float

    custom = True
    title = "Coefficients"
    latex = r"\psi(\theta) = \sum_n b_n W_n(\cos\theta)"

    def __init__(self, b: ArrayLike, d: float = 2) -> None:
        object.__setattr__(self, "b", tuple(as_coefficients(b).tolist()))
        object.__setattr__(self, "d", limits.as_dimension(d))
        below = np.flatnonzero(self.array < 0)
        cause = f", whose entry at degree {below[0]} is negative," if below.size else ""
        probing.require_variance(f"the spectrum{cause}", self.variance)

    @classmethod
    def from_power(cls, cl: ArrayLike, first: int = 0) -> Self:
        """Make the kernel on S² that has an angular power spectrum, by b_ℓ = (2ℓ + 1) C_ℓ/4π.

        Parameters
        ----------
        cl : array_like
            The C_ℓ, in healpy's convention, for consecutive degrees.
        first : int
            The degree of the first entry. Lower degrees have no power.

        Returns
        -------
        Spectrum
            The kernel, in the units of `cl`.

        Examples
        --------
        >>> import math
        >>> import spherelab as sl
        >>> [round(b, 9) for b in sl.Spectrum.from_power([4 * math.pi], first=2).b]
        [0.0, 0.0, 5.0]
        """
        start = limits.as_integer("first", first, 0, limits.COEFFICIENT_DEGREE)
        power = np.pad(as_coefficients(cl), (start, 0))
        return cls((2 * np.arange(power.size) + 1) * power / (4 * math.pi))

    @cached_property
    def array(self) -> FloatArray:
        return np.array(self.b)

    def __str__(self) -> str:
        numbers = ", ".join(map(number_text, self.b[: object_store.LONGEST_TEXT]))
        if len(numbers) > object_store.LONGEST_TEXT:
            key = object_store.store(self, self.array.tobytes() + repr(self.d).encode())
            return f"spectrum(data={key})"
        return f"spectrum({numbers}{'' if self.d == 2 else f', d={number_text(self.d)}'})"

    def __repr__(self) -> str:
        return f"Spectrum({np.array2string(self.array, separator=', ', threshold=20)}, d={self.d})"

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        return gegenbauer.series(self.array, self.d, z)

    def known_coefficients(self, d: float, degree: int) -> tuple[FloatArray, FloatArray]:
        return connect(self.array, self.d, d, degree)

    def proof(self, d: float) -> Proof | None:
        return _proof(self, d)

    def curvature(self) -> float:
        return float(gegenbauer.eigenvalues(self.d, np.arange(float(len(self.b)))) @ self.array)

    @property
    def roughness(self) -> float:
        return math.inf

    @cached_property
    def variance(self) -> float:
        return math.fsum(self.b)

    @property
    def is_analytic(self) -> bool:
        return False

    @property
    def noise(self) -> float:
        return 8 * EPS * math.sqrt(len(self.b)) * float(abs(self.array).sum()) / self.variance

    @property
    def last_degree(self) -> int:
        return int(np.flatnonzero(self.array)[-1])


def finite_proof(b: Sequence[Fraction | float], d: float) -> Proof:
    """The verdict on a polynomial whose coefficients on S^d are all known."""
    sphere, below = gegenbauer.sphere_name(d), [n for n, value in enumerate(b) if value < 0]
    if not below:
        reason = f"it has finitely many coefficients on {sphere}, and none is negative"
        return Proof(True, f"{reason} (Schoenberg's theorem)", strict=False)
    more = f", as are {len(below) - 1:,} more" if len(below) > 2 else ""
    more = f", as is b_{below[1]}" if len(below) == 2 else more
    reason = (
        f"b_{below[0]} = {float(b[below[0]]):.3g} is negative on {sphere}, at degree {below[0]}"
    )
    return Proof(False, reason + more, degree=below[0])


@memoize(256, mib=8)
def _proof(kernel: Spectrum, d: float) -> Proof | None:
    if d == kernel.d or (d < kernel.d and min(kernel.b) >= 0):
        return finite_proof(kernel.b, d)
    b, error = kernel.known_coefficients(d, kernel.last_degree)
    if ((abs(b) > error) | (error == 0)).all():
        return finite_proof(b.tolist(), d)
    if kernel.last_degree <= exact.MAX_DEGREE:
        return finite_proof(connect_exactly([*map(exact.decimal, kernel.b)], kernel.d, d), d)
    if (b < -error).any():
        return finite_proof(np.where(abs(b) > error, b, 0).tolist(), d)
    if kernel.b[last := kernel.last_degree] < 0:
        return Proof(False, f"its last coefficient, b_{last}, is negative on every sphere")
    return None
