"""The globally supported families. Citations are to Gneiting (2013)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy

from spherelab.core import limits
from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.terms import Parameter, named, parameter
from spherelab.kernels.base import Family, Proof
from spherelab.kernels.bessel import bessel_k

RANGE = Parameter("c", "range", (0.02, 5), angle=True)
OWN_SPHERE = Parameter(
    "d", "sphere it is made for", (1, 10), 1, at_most=limits.DIMENSION, whole=True
)
# Far higher powers make a step at θ = c so steep that quadrature could miss it.
SMOOTHNESS = Parameter("α", "smoothness", (0.05, 2), step=0.01, at_most=100)


def _monotone(condition: str) -> Proof:
    return Proof(
        True,
        f"{condition} is completely monotone, hence valid on every sphere "
        "(Gneiting 2013, Theorem 7)",
        strict=True,
    )


def _too_smooth(condition: str) -> Proof:
    return Proof(
        False,
        f"with {condition} it is smoother at the origin than at the antipode, hence invalid on "
        "every sphere (Gneiting 2013, Theorem 8)",
    )


def _unless_even(power: float) -> float:
    return math.inf if power % 2 == 0 else power


def _curvature_of_power(alpha: float, at_two: float) -> float:
    """−ψ″(0) where 1 − ψ starts with θ^α."""
    return math.inf if alpha < 2 else at_two if alpha == 2 else 0.0


def _log_one_plus_power(u: Numbers, power: float) -> Numbers:
    """log(1 + u^power), without overflow."""
    logarithm = np.log(u)
    # Complex multiplication would turn log 0 into NaN.
    exponent = np.where(u == 0, -math.copysign(math.inf, power), power * logarithm)
    large = exponent.real > 0
    small_part = scipy.special.log1p(np.exp(np.where(large, -exponent, exponent)))
    return np.asarray(np.where(large, exponent, 0) + small_part)


@named("exponential", "Exponential")
@dataclass(frozen=True)
class Exponential(Family):
    """The exponential kernel, ψ(θ) = exp(−θ/c).

    Its fields are continuous but rough. It is valid on every sphere.

    Parameters
    ----------
    c : float
        The range, in radians. `parse` takes other units, as in ``c=20deg`` or ``c=1500km``.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4), Table 1.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.Exponential(c=0.5)([0, 0.5]).round(4).tolist()
    [1.0, 0.3679]
    """

    c: float = parameter(0.5, RANGE)

    latex = r"\psi(\theta) = e^{-\theta/c}"
    formula_text = "exp(-theta/c)"
    valid_range = "every d"

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        return np.exp(-z / self.c)

    def proof(self, d: float) -> Proof:
        return _monotone("the exponential")

    def is_valid_in_euclidean(self, dimension: float) -> bool:
        return True

    @property
    def roughness(self) -> float:
        return 1


@named("powered_exponential", "Powered exponential")
@dataclass(frozen=True)
class PoweredExponential(Family):
    """The powered exponential kernel, ψ(θ) = exp(−(θ/c)^α).

    Parameters
    ----------
    c : float
        The range, in radians. `parse` takes other units, as in ``c=20deg`` or ``c=1500km``.
    alpha : float
        The smoothness, up to 100. The kernel is valid on every sphere for α ≤ 1, and on none above.
        So the Gaussian, α = 2, needs `chordal`.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4), equation 35.

    Examples
    --------
    >>> import spherelab as sl
    >>> gaussian = sl.PoweredExponential(c=1, alpha=2)
    >>> sl.check(gaussian).status, sl.check(sl.chordal(gaussian)).status
    ('invalid', 'valid')
    """

    c: float = parameter(1.0, RANGE)
    alpha: float = parameter(0.8, SMOOTHNESS)

    latex = r"\psi(\theta) = \exp\left(-(\theta/c)^{\alpha}\right)"
    formula_text = "exp(-(theta/c)^alpha)"
    valid_range = "α ≤ 1, every d"

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        return np.exp(-((z / self.c) ** self.alpha))

    def proof(self, d: float) -> Proof:
        return _monotone("with α ≤ 1 it") if self.alpha <= 1 else _too_smooth("α > 1")

    def is_valid_in_euclidean(self, dimension: float) -> bool:
        return self.alpha <= 2

    def curvature(self) -> float:
        return _curvature_of_power(self.alpha, 2 / self.c**2)

    @property
    def roughness(self) -> float:
        return _unless_even(self.alpha)


@named("matern", "Matérn")
@dataclass(frozen=True)
class Matern(Family):
    """The Matérn kernel, ψ(θ) = 2^(1−ν)/Γ(ν) (θ/c)^ν K_ν(θ/c).

    K_ν is the modified Bessel function of the second kind. At ν = ½ this is `Exponential`.

    Parameters
    ----------
    c : float
        The range, in radians. `parse` takes other units, as in ``c=20deg`` or ``c=1500km``.
    nu : float
        The smoothness, up to 50. The kernel is valid on every sphere for ν ≤ ½, and on none above.
        Inside `chordal` it is valid for any ν.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4), equation 36, whose constant is corrected here.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.Matern(c=0.5, nu=0.5)([0, 0.5]).round(4).tolist()
    [1.0, 0.3679]
    """

    c: float = parameter(0.7, RANGE)
    nu: float = parameter(0.5, Parameter("ν", "smoothness", (0.05, 3), step=0.025, at_most=50))

    latex = r"\psi(\theta) = \frac{2^{1-\nu}}{\Gamma(\nu)}\,(\theta/c)^{\nu} K_{\nu}(\theta/c)"
    formula_text = "2^(1 - nu)/gamma(nu)*(theta/c)^nu*besselk(nu, theta/c)"
    valid_range = "ν ≤ ½, every d"
    ranked_as = ("{name}", "chordal({name})")  # Only with the chord may it be smooth.

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        u, nu = z / self.c, self.nu
        value = 2 * (u / 2) ** nu * bessel_k(nu, u) / scipy.special.gamma(nu)
        # K_ν leaves the range of doubles only where ψ is within rounding of these limits.
        near_origin = 1 - u**2 / (4 * (nu - 1)) if nu > 2 else 1
        return np.where(np.isfinite(value), value, np.where(abs(u) < 1, near_origin, 0))

    def proof(self, d: float) -> Proof:
        return _monotone("with ν ≤ ½ it") if self.nu <= 0.5 else _too_smooth("ν > ½")

    def is_valid_in_euclidean(self, dimension: float) -> bool:
        return True

    def curvature(self) -> float:
        return 1 / (2 * (self.nu - 1) * self.c**2) if self.nu > 1 else math.inf

    @property
    def roughness(self) -> float:
        # At whole ν the term is θ^2ν log θ, which is not smooth either.
        return 2 * self.nu


@named("cauchy", "Generalised Cauchy")
@dataclass(frozen=True)
class Cauchy(Family):
    """The generalised Cauchy kernel, ψ(θ) = (1 + (θ/c)^α)^(−τ/α).

    It falls as a power of the distance, so far points stay correlated.

    Parameters
    ----------
    c : float
        The range, in radians. `parse` takes other units, as in ``c=20deg`` or ``c=1500km``.
    alpha : float
        The smoothness, up to 100. The kernel is valid on every sphere for α ≤ 1, and on none above.
    tau : float
        The power by which it falls at long distances.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4), equation 37.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.Cauchy(c=1, alpha=1, tau=2)([0, 1, 3]).round(4).tolist()
    [1.0, 0.25, 0.0625]
    """

    c: float = parameter(0.5, RANGE)
    alpha: float = parameter(0.9, SMOOTHNESS)
    tau: float = parameter(2.0, Parameter("τ", "tail", (0.1, 10), step=0.1))

    latex = r"\psi(\theta) = \left(1 + (\theta/c)^{\alpha}\right)^{-\tau/\alpha}"
    formula_text = "(1 + (theta/c)^alpha)^(-tau/alpha)"
    valid_range = "α ≤ 1, every d"

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        return np.exp(-self.tau / self.alpha * _log_one_plus_power(z / self.c, self.alpha))

    def proof(self, d: float) -> Proof:
        return _monotone("with α ≤ 1 it") if self.alpha <= 1 else _too_smooth("α > 1")

    def is_valid_in_euclidean(self, dimension: float) -> bool:
        return self.alpha <= 2

    def curvature(self) -> float:
        return _curvature_of_power(self.alpha, self.tau / self.c**2)

    @property
    def roughness(self) -> float:
        return _unless_even(self.alpha)

    @property
    def is_analytic(self) -> bool:
        return self.alpha <= 3  # The branch points lie at arg θ = ±π/α.


@named("dagum", "Dagum")
@dataclass(frozen=True)
class Dagum(Family):
    """The Dagum kernel, ψ(θ) = 1 − ((θ/c)^τ / (1 + (θ/c)^τ))^(α/τ).

    It is proved valid on every sphere for α ≤ τ ≤ 1.

    Parameters
    ----------
    c : float
        The range, in radians. `parse` takes other units, as in ``c=20deg`` or ``c=1500km``.
    alpha : float
        The smoothness, up to 100: 1 − ψ starts as θ^α.
    tau : float
        The power by which it falls at long distances, up to 100.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4), Table 1.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.Dagum(c=1, alpha=1, tau=1)([0, 1, 3]).round(4).tolist()
    [1.0, 0.5, 0.25]
    """

    c: float = parameter(1.0, RANGE)
    alpha: float = parameter(0.6, SMOOTHNESS)
    tau: float = parameter(0.9, Parameter("τ", "tail", (0.05, 2), step=0.01, at_most=100))

    latex = (
        r"\psi(\theta) = 1 - \left(\frac{(\theta/c)^{\tau}}{1 + (\theta/c)^{\tau}}\right)"
        r"^{\alpha/\tau}"
    )
    formula_text = "1 - ((theta/c)^tau/(1 + (theta/c)^tau))^(alpha/tau)"
    valid_range = "α ≤ τ ≤ 1, every d"

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        logarithm = _log_one_plus_power(z / self.c, -self.tau)
        return np.where(z == 0, 1, -scipy.special.expm1(-self.alpha / self.tau * logarithm))

    def proof(self, d: float) -> Proof | None:
        # At α = τ, which Table 1 leaves out, this is the Cauchy kernel 1/(1 + (θ/c)^τ).
        return _monotone("with α ≤ τ ≤ 1 it") if self.alpha <= self.tau <= 1 else None

    def is_valid_in_euclidean(self, dimension: float) -> bool:
        return self.alpha <= self.tau <= 2

    def curvature(self) -> float:
        return _curvature_of_power(self.alpha, 2 / self.c**2)

    @property
    def roughness(self) -> float:
        return min(_unless_even(self.alpha), _unless_even(self.alpha + self.tau))

    @property
    def is_analytic(self) -> bool:
        return self.tau <= 3  # The branch points lie at arg θ = ±π/τ.


_POWER_SERIES = Proof(
    True,
    "it is a power series in cos θ with no negative term, hence valid on every sphere "
    "(Schoenberg's theorem)",
)


@named("multiquadric", "Multiquadric")
@dataclass(frozen=True)
class Multiquadric(Family):
    """The multiquadric kernel, ψ(θ) = (1 − δ)^2τ / (1 + δ² − 2δ cos θ)^τ.

    Its fields are infinitely smooth. It is valid on every sphere.

    Parameters
    ----------
    delta : float
        The sharpness, between 0 and 1. The nearer it is to 1, the shorter the range.
    tau : float
        The shape, above 0.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4), equation 16.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.schoenberg(sl.Multiquadric(delta=0.5, tau=0.5), degree=3).round(6).tolist()
    [0.5, 0.25, 0.125, 0.0625]
    """

    delta: float = parameter(0.7, Parameter("δ", "sharpness", (0.01, 0.99), step=0.01, below=1))
    tau: float = parameter(0.5, Parameter("τ", "shape", (0.1, 10), step=0.1))

    latex = r"\psi(\theta) = \frac{(1-\delta)^{2\tau}}{(1 + \delta^2 - 2\delta\cos\theta)^{\tau}}"
    formula_text = "(1 + 4*delta*(sin(theta/2)/(1 - delta))^2)^-tau"
    valid_range = "every d"

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        # The published denominator cancels to nothing as δ nears 1.
        excess = 4 * self.delta * (np.sin(z / 2) / (1 - self.delta)) ** 2
        return np.asarray(np.exp(-self.tau * scipy.special.log1p(excess)))

    def proof(self, d: float) -> Proof:
        return _POWER_SERIES._replace(strict=True)

    def curvature(self) -> float:
        return 2 * self.tau * self.delta / (1 - self.delta) ** 2

    @property
    def roughness(self) -> float:
        return math.inf


@named("sine_power", "Sine power")
@dataclass(frozen=True)
class SinePower(Family):
    """The sine power kernel, ψ(θ) = 1 − sin(θ/2)^α.

    It has no range to choose: it falls to 0 at the antipode.

    Parameters
    ----------
    alpha : float
        The smoothness. The kernel is valid on every sphere for α ≤ 2, and on none above.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4), equation 17.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.schoenberg(sl.SinePower(alpha=2), degree=1).round(6).tolist()
    [0.5, 0.5]
    """

    alpha: float = parameter(1.0, Parameter("α", "smoothness", (0.05, 3), step=0.025))

    latex = r"\psi(\theta) = 1 - \sin^{\alpha}(\theta/2)"
    formula_text = "1 - sin(theta/2)^alpha"
    valid_range = "α ≤ 2, every d"

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        return np.where(z == 0, 1, -scipy.special.expm1(self.alpha * np.log(np.sin(z / 2))))

    def proof(self, d: float) -> Proof:
        if self.alpha <= 2:
            return _POWER_SERIES._replace(strict=self.alpha < 2)
        return Proof(
            False, "with α > 2 it has no curvature at the origin, which only a constant may lack"
        )

    def curvature(self) -> float:
        return _curvature_of_power(self.alpha, 0.5)

    @property
    def last_degree(self) -> int | None:
        return 1 if self.alpha == 2 else None

    @property
    def roughness(self) -> float:
        return _unless_even(self.alpha)


@named("cosine", "Cosine")
@dataclass(frozen=True)
class Cosine(Family):
    """The kernel ψ(θ) = cos θ, whose fields are linear functions of the position.

    It is valid on every sphere, but not strictly: its matrices on S^d have rank d + 1 at most.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4).

    Examples
    --------
    >>> import spherelab as sl
    >>> verdict = sl.check(sl.Cosine())
    >>> verdict.status, verdict.strict
    ('valid', False)
    """

    latex = r"\psi(\theta) = \cos\theta"
    formula_text = "x"
    valid_range = "every d"
    ranked_as = ()  # Its fields have only three degrees of freedom.

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        return np.asarray(np.cos(z))

    def proof(self, d: float) -> Proof:
        return _POWER_SERIES._replace(strict=False)

    def curvature(self) -> float:
        return 1.0

    @property
    def last_degree(self) -> int:
        return 1

    @property
    def roughness(self) -> float:
        return math.inf
