"""Certified bounds: the solver proposes weights, and the verifier says what they prove."""

from __future__ import annotations

import math
from decimal import ROUND_FLOOR, Context, Decimal
from functools import singledispatch
from os import PathLike

import numpy as np

from spherelab.bounds import linear_programme, verifier
from spherelab.bounds.certificates import Certificate, TuranBounds, certifiable_dimension
from spherelab.bounds.curvature import as_support, curvature_bounds
from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import CertificateError, LimitError, SolverError, SpherelabError, quoted
from spherelab.kernels.caps.search import eigenvalue

# The best weights crowd at the multiples of c. Those past the eighth add little.
_REACH = 8.3


def certify_curvature(c: float, d: float = 2) -> Certificate:
    """Prove a lower bound on the least curvature a_d^c that a taper can have.

    a_d^c is the infimum of −ψ″(0) over the valid kernels on S^d with ψ(0) = 1 that vanish from the
    distance c on. A linear programme finds the proof, which takes some seconds.

    Parameters
    ----------
    c : float
        The support, in radians, from 0.001 to π.
    d : int
        The sphere S^d, from 2 to 100.

    Returns
    -------
    Certificate
        The bound, as `lower`, with the weights that prove it. It has passed `verify_certificate`.

    Raises
    ------
    SolverError
        If the linear programme is not solved.

    Examples
    --------
    >>> import spherelab as sl
    >>> lower, upper = sl.certify_curvature(c=3.0).lower, sl.curvature(sl.FlatTaper(c=3.0))
    >>> lower <= upper < 1.002 * lower
    True
    """
    c, d = certifiable(c, d)
    if c == math.pi:  # κ_n + (−1)ⁿ/2 ≥ 1/2, and (1 + cos θ)/2 attains that.
        a, theta, u, w = 0.5, np.array([c]), np.array([0.5]), np.zeros(1)
    else:
        scale, n = (
            curvature_bounds(c, d).upper_cap,
            np.arange(linear_programme.table_degree(c, d) + 1.0),
        )
        base, reach = eigenvalue(n, d) / (d * scale), min(math.pi, _REACH * c)
        a, theta, u, w = linear_programme.solve(
            linear_programme.LinearProgramme(c, d, reach, 80, base, n**0, plain=True)
        )
        a, u = a * scale, u * scale
    return Certificate(c, d, _proved(c, d, theta, u, w, a), theta, u, w)


def turan_bounds(c: float, d: float = 2) -> TuranBounds:
    """Bound the Turán constant T, the largest mean over the sphere that a taper can have.

    T is the supremum of the coefficient b_0 over the valid kernels on S^d with ψ(0) = 1 that vanish
    from the distance c on. A linear programme finds the upper bound, which takes some seconds.

    Parameters
    ----------
    c : float
        The support, in radians, from 0.001 to π.
    d : int
        The sphere S^d, from 2 to 100.

    Returns
    -------
    TuranBounds
        The bounds. The upper one has passed `verify_certificate`.

    Raises
    ------
    SolverError
        If the linear programme is not solved.

    Examples
    --------
    >>> from math import pi
    >>> import spherelab as sl
    >>> round(sl.turan_bounds(c=pi).upper, 6)
    0.5
    """
    c, d = certifiable(c, d)
    if c == math.pi:
        a, theta, w = 2.0, np.array([c]), np.ones(1)
    else:
        ones = np.ones(linear_programme.table_degree(c, d) + 1)
        # Here the weights must cover all of [c, π], more finely than c.
        count, first = min(max(80, int(40 / c)), 240), np.eye(1, ones.size)[0]
        problem = linear_programme.LinearProgramme(c, d, math.pi, count, ones, first, plain=False)
        a, theta, _, w = linear_programme.solve(problem)
    return TuranBounds(c, d, -_proved(c, d, theta, w / a, None, -1 / a), theta, w / a)


def verify_certificate(
    certificate: Certificate | TuranBounds | str | PathLike[str],
) -> Certificate | TuranBounds:
    """Check that a certificate proves its bound, for every degree.

    The check is in floating point, with a derived margin for rounding. It shares no arithmetic with
    the solver that found the certificate.

    Parameters
    ----------
    certificate : Certificate, TuranBounds or path-like
        The certificate, or the JSON file that `save` wrote of it.

    Returns
    -------
    Certificate or TuranBounds
        The certificate.

    Raises
    ------
    CertificateError
        If it does not prove its bound.

    Examples
    --------
    >>> from math import pi
    >>> import spherelab as sl
    >>> sl.save(sl.certify_curvature(c=pi), "certificate.json")
    >>> round(sl.verify_certificate("certificate.json").lower, 6)
    0.5
    """
    found = as_certificate(certificate)
    verify(found)
    return found


@singledispatch
def as_certificate(given: object) -> Certificate | TuranBounds:
    """A certificate as it is. `io.certificates` registers its reader for a path."""
    if not isinstance(given, Certificate | TuranBounds):
        raise SpherelabError(f"{quoted(given)} is not the name of a file, nor a certificate")
    return given


def certifiable(c: object, d: object) -> tuple[float, int]:
    support, dimension = as_support(c), certifiable_dimension(d)
    if support < limits.MIN_CERTIFIED_SUPPORT:
        raise LimitError(
            f"the support {support:g} is below the limit of {limits.MIN_CERTIFIED_SUPPORT:g} "
            "for a certificate, whose degrees grow as 1/c"
        )
    return support, dimension


def verify(certificate: Certificate | TuranBounds) -> None:
    """Raise `CertificateError` unless the certificate proves its bound."""
    c, d, theta, u = certificate.c, certificate.d, certificate.theta, certificate.u
    if isinstance(certificate, Certificate):
        claim, w, need = f"a ≥ {certificate.lower}", certificate.w, certificate.lower
    else:
        claim, w, need = f"T ≤ {certificate.upper}", None, -certificate.upper
    try:
        verifier.least_value(c, d, theta, u, w, need)
    except CertificateError as error:
        raise CertificateError(f"the certificate does not prove {claim}: {error}") from None


def _proved(
    c: float, d: int, theta: FloatArray, u: FloatArray, w: FloatArray | None, promised: float
) -> float:
    """What the verifier makes of the weights, rounded down to the nine digits that are printed."""
    try:
        value = verifier.least_value(c, d, theta, u, w, promised - 1e-6 * abs(promised))
    except CertificateError as error:
        raise SolverError(f"the verifier rejected the solver's certificate: {error}") from error
    # The small step down lets a machine that rounds differently agree.
    return float(Context(9, ROUND_FLOOR).plus(Decimal(value - 1e-10 * abs(value))))
