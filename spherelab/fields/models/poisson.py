"""The Poisson model, whose Schoenberg functions are Bessel functions."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.formulas import grammar
from spherelab.core.formulas.tree import Expr, substituted
from spherelab.core.terms import Parameter, named, parameter
from spherelab.fields.models.base import MODULATED, Isotropic
from spherelab.fields.models.time_kernels import NonstationaryTime
from spherelab.kernels import Proof
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.kernels.spectral.gegenbauer import harmonic_counts
from spherelab.kernels.spectral.panels import EPS

_BLOCK = 2**20


@named("poisson", "Poisson")
@dataclass(frozen=True)
class Poisson(Isotropic):
    """The Poisson model, k(θ, t₁, t₂) = exp(λ(g cos θ − 1)), with g = 1/(t₁² + t₂² + 1).

    It is smooth, and valid on every sphere. It is not stationary: its variance is 1 at time 0, and
    falls towards exp(−λ).

    Parameters
    ----------
    lam : float
        The intensity λ, from 0 to 500. The larger it is, the finer the field's pattern.

    References
    ----------
    Estrade, Fariñas and Porcu (2017), Characterization theorems for covariance functions on the
    n-dimensional sphere across time, hal-01417668v2, equation 4.1.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.Poisson(lam=3)(0, [0, 1], [0, 1]).round(4).tolist()
    [1.0, 0.1353]
    """

    # Beyond 500 the variance at late times, e^−λ, nears the end of the doubles.
    lam: float = parameter(2.0, Parameter("λ", "intensity", (0.2, 200), zero=True, at_most=500))

    latex = r"k = \exp\left(\lambda\left(\frac{\cos\theta}{t_1^2 + t_2^2 + 1} - 1\right)\right)"

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.exp(self.lam * (NonstationaryTime().values(t1, t2) * np.cos(theta) - 1))

    def proof(self, d: float, k: int) -> Proof:
        return MODULATED

    @property
    def stationary(self) -> bool:
        return False

    @property
    def expression(self) -> Expr:
        return substituted(grammar.formula("exp(lam*(x/(t1^2 + t2^2 + 1) - 1))"), {"lam": self.lam})

    def expansion(self, d: float, t1: FloatArray, t2: FloatArray, degree: int) -> Expansion:
        """α_n = e^−λ h(n, d) (z/2)ⁿ ₀F₁(; n + μ; z²/4)/(μ)_n, with z = λg and μ = (d+1)/2."""
        z, n = self.lam * NonstationaryTime().values(t1, t2), np.arange(degree + 1)[:, None]
        if d == math.inf:
            logs: Numbers = scipy.special.xlogy(n, z) - scipy.special.gammaln(n + 1)
        else:
            mu, counts = (d + 1) / 2, harmonic_counts(int(d), degree)[:, None]
            logs = np.log(counts) + scipy.special.xlogy(n, z / 2) - scipy.special.gammaln(n + mu)
            term, total = np.ones((2, *logs.shape))
            for j in range(1, 40 + math.ceil(self.lam)):
                total = total + (term := term * (z**2 / 4 / (j * (n + mu + j - 1))))
            logs += np.log(total) + math.lgamma(mu)
        alpha = np.exp(logs - self.lam)
        return Expansion(alpha, 64 * EPS * (64 + self.lam + n) * alpha)

    def schoenberg_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        """α_ℓ = e^−λ (2ℓ+1) i_ℓ(λg), with i_ℓ the modified spherical Bessel function."""
        x = np.asarray(self.lam * NonstationaryTime().values(t1, t2))
        bessel = np.exp(x - self.lam) * scipy.special.exprel(-2 * x)
        yield bessel
        size = max(8, _BLOCK // max(x.size, 1))
        for low in range(1, degree + 1, size):
            high = min(low + size, degree + 1)
            # i_ℓ/i_(ℓ−1) is stable downwards, and forgets its start to the last bit by `high`.
            ratio, ratios = np.zeros_like(x), []
            for ell in range(math.ceil(math.sqrt(high**2 + 60 * self.lam)) + 12, low - 1, -1):
                ratio = x / (2 * ell + 1 + x * ratio)
                if ell < high:
                    ratios.append(ratio)
            for ell in range(low, high):
                bessel = bessel * ratios.pop()
                yield (2 * ell + 1) * bessel

    def degree_moment(self, t: FloatArray) -> FloatArray:
        enough = 30 + math.ceil(10 * math.sqrt(self.lam))
        return np.asarray(
            sum(ell * a for ell, a in enumerate(self.schoenberg_functions(t, t, enough)))
        )
