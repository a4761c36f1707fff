"""Certified bounds: the solver proposes weights, and the verifier says what they prove."""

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
    """A lower bound on the least curvature a_d^c, with the weights that prove it.

    The bound has passed `verify_certificate`. This takes some seconds, and raises `SolverError`
    if the linear programme fails.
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
    """Bounds on the largest b_0 of a valid ψ on S^d with ψ(0) = 1 that vanishes from c on.

    The upper bound has passed `verify_certificate`. Time and errors are as in `certify_curvature`.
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
    """."""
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
