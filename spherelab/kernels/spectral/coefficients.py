"""Schoenberg coefficients, each by the most accurate method at hand."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import singledispatch

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import AccuracyError, SpherelabError
from spherelab.core.terms import Term
from spherelab.kernels import ConvolvedTaper, Kernel, Scaled, SinePower, Sum, require_kernel
from spherelab.kernels.spectral import contour, quadrature
from spherelab.kernels.spectral.cap_spectrum import cap_spectrum
from spherelab.kernels.spectral.closed_forms import closed_form
from spherelab.kernels.spectral.expansion import TOLERANCE, Expansion
from spherelab.kernels.spectral.gegenbauer import harmonic_counts, sphere_name
from spherelab.kernels.spectral.panels import EPS


def schoenberg(
    kernel: Term, d: float = 2, degree: int = 256, *, times: ArrayLike | None = None
) -> FloatArray:
    """Compute the Schoenberg coefficients b_n in ψ(θ) = Σ b_n W_n(cos θ).

    W_n is the Gegenbauer polynomial of S^d with W_n(1) = 1. It is Legendre's P_n on S², and xⁿ for
    d = ∞. So b_n is the variance in degree n, and a kernel is valid exactly when none is negative.

    Parameters
    ----------
    kernel : Kernel, Model or callable
        A kernel, a function of θ in radians, or an isotropic model.
    d : int or float
        The dimension of the sphere S^d: 1 to 100, or ``math.inf``. The Earth is S².
    degree : int
        The highest degree, up to 20,000.
    times : array_like, optional
        The instants at which to evaluate a model. A model needs them, and a kernel takes none.

    Returns
    -------
    ndarray
        For a kernel, b_0 … b_degree. For a model, its Schoenberg functions α_n(t_i, t_j), with the
        shape (degree + 1, time, time). Errors are typically below 1e-12 ψ(0).

    Raises
    ------
    AccuracyError
        If an error may pass 1e-8 ψ(0), or the kernel has no coefficients for d = ∞.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4).

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.schoenberg(sl.parse("x^2"), d=2, degree=2).round(4).tolist()
    [0.3333, 0.0, 0.6667]
    """
    return coefficients_of(kernel, d, degree, times)


@singledispatch
def coefficients_of(given: object, d: float, degree: int, times: ArrayLike | None) -> FloatArray:
    """`schoenberg` for a kernel. Models register theirs in `fields.models.validity`."""
    require_no_time(times is not None)
    kernel = require_kernel(given)
    expansion = expand(kernel, d, degree)
    if not (accurate := expansion.accurate(kernel.variance)).all():
        first = int(accurate.argmin())
        remedy = f"ask for degree {first - 1} or less, or" if first else "ask for"
        raise AccuracyError(
            f"b_{first} of {kernel} on {sphere_name(d)} cannot be computed to {TOLERANCE:g} in "
            f"double precision; {remedy} a lower dimension"
        )
    return expansion.b


def require_no_time(given: bool) -> None:
    if given:
        raise SpherelabError("times and k go with a model; a kernel of θ alone has neither")


def expand(kernel: Kernel, d: float, degree: int) -> Expansion:
    """The coefficients with their errors, however large those are."""
    d = limits.as_dimension(d)
    degree = limits.as_integer("degree", degree, 0, limits.COEFFICIENT_DEGREE)
    if d == math.inf and (obstacle := power_series_obstacle(kernel)):
        raise AccuracyError(f"{kernel} has no coefficients on S^∞: {obstacle}; use a finite d")
    expansion = _expand(kernel, d, degree)
    if not kernel.uncertainty or d == math.inf:
        return expansion
    slack = kernel.uncertainty * kernel.variance * np.sqrt(harmonic_counts(int(d), degree))
    return replace(expansion, slack=slack)


def power_series_obstacle(kernel: Kernel) -> str | None:
    """Why ψ cannot be expanded in powers of cos θ, if it cannot."""
    if kernel.known_coefficients(math.inf, 0) is not None:
        return None
    if isinstance(kernel, Scaled):
        return power_series_obstacle(kernel.kernel)
    if isinstance(kernel, Sum):
        return next(filter(None, map(power_series_obstacle, kernel.parts)), None)
    if kernel.kinks and kernel.kinks[0] < math.pi:
        return f"it is not analytic at θ = {kernel.kinks[0]:.4g}, so not a power series in cos θ"
    if not kernel.is_analytic:
        if kernel.has_custom_part:
            return "it is not known to be analytic at all complex angles with |cos θ| ≤ 1"
        return "it is singular at or near complex angles with |cos θ| ≤ 1"
    return None


def _expand(kernel: Kernel, d: float, degree: int) -> Expansion:
    if isinstance(kernel, Scaled):
        unit = _expand(kernel.kernel, d, degree)
        return Expansion(kernel.factor * unit.b, kernel.factor * unit.error)
    if isinstance(kernel, Sum):
        parts = [_expand(part, d, degree) for part in kernel.parts]
        return Expansion(np.sum([p.b for p in parts], 0), np.sum([p.error for p in parts], 0))
    if (known := kernel.known_coefficients(d, degree)) is not None:
        return Expansion(*known)
    if isinstance(kernel, ConvolvedTaper) and kernel.d == d:
        return cap_spectrum(kernel.convolution, degree)
    if (b := closed_form(kernel, d, degree)) is not None:
        error = EPS * (1024 + 8 * np.arange(degree + 1)) * abs(b)
        error[0] += 64 * EPS * isinstance(kernel, SinePower)  # Its b_0 is a difference from 1.
        return Expansion(b, error)
    if d == math.inf:
        return contour.power_series(kernel, degree)
    expansion = quadrature.on_real_axis(kernel, int(d), degree)
    if d > 2 and not expansion.accurate(kernel.variance, 1e-11).all() and kernel.is_analytic:
        return expansion.best_with(contour.on_arches(kernel, int(d), degree))
    return expansion


def curvature(kernel: Kernel) -> float:
    """Compute a kernel's curvature at the origin, −ψ″(0).

    The smaller it is, the more slowly a taper damps the correlations of near points.

    Parameters
    ----------
    kernel : Kernel or callable
        The kernel. The curvature of a Python function or a table is an estimate.

    Returns
    -------
    float
        The curvature per square radian, or infinity if ψ is not twice differentiable at 0.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.curvature(sl.WendlandC2(c=1, tau=4)), sl.curvature(sl.Exponential())
    (20.0, inf)
    """
    return float(require_kernel(kernel).curvature())


def decay_rate(kernel: Kernel, d: float) -> float | None:
    """The p in b_n ~ n^p that the roughness at the origin sets, or None if ψ is smooth there.

    A kink elsewhere can only slow the decay.
    """
    if kernel.roughness == math.inf:
        return None
    return -1 - (kernel.roughness / 2 if d == math.inf else kernel.roughness)
