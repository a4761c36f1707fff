"""The families that are functions of the sphere's Laplacian, with eigenvalues μ = n(n + d − 1)."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.formulas.tree import DEGREE, ONE, Expr, node
from spherelab.core.terms import Parameter, named, parameter
from spherelab.kernels.base import Family, Proof
from spherelab.kernels.families import OWN_SPHERE, RANGE
from spherelab.kernels.series import rule
from spherelab.kernels.series.base import SeriesKernel
from spherelab.kernels.series.summation import InfiniteSeries
from spherelab.kernels.spectral.panels import EPS


@dataclass(frozen=True)
class LaplacianFamily(SeriesKernel, Family):
    """b_n ∝ h(n, d) f(c²μ_n), so that every harmonic's variance is f of its eigenvalue."""

    valid_range = "its own sphere and all lower ones"

    @property
    def _range_and_sphere(self) -> tuple[float, int]:
        values = self.parameter_values
        return values["c"], int(values["d"])

    @abstractmethod
    def _log_density(self, scaled: FloatArray) -> FloatArray:
        """log f."""

    @abstractmethod
    def _density_formula(self, scaled: Expr) -> Expr:
        """f."""

    @property
    def series(self) -> InfiniteSeries:
        return _normalised(self)[0]

    def _log_terms(self, n: FloatArray) -> FloatArray:
        """Each factor of h(n, d) is divided by its size at n = 1/c, which keeps the digits."""
        c, d = self._range_and_sphere
        logs = self._log_density(c**2 * n * (n + d - 1))
        if d == 1:
            return logs + math.log(2) * (n > 0)
        for shift in _shifts(d):
            logs += np.log((n + shift) / (1 / c + shift))
        return logs

    @property
    def coefficient_formula(self) -> Expr:
        c, d = self._range_and_sphere
        formula = ONE * math.exp(-_normalised(self)[1]) * (2 if d == 1 else 1)
        for shift in _shifts(d):
            formula *= (DEGREE + shift) / (1 / c + shift)
        return formula * self._density_formula(DEGREE * (DEGREE + (d - 1)) * c**2)

    def known_coefficients(self, d: float, degree: int) -> tuple[FloatArray, FloatArray] | None:
        if d != self.series.d:
            return None
        logs = self._log_terms(np.arange(degree + 1.0)) - _normalised(self)[1]
        b = np.exp(logs)
        return b, EPS * (256 + 16 * d + 8 * abs(logs)) * b

    def proof(self, d: float) -> Proof | None:
        return self._by_construction(d, strict=True)


def _shifts(d: int) -> list[float]:
    """h(n, d) is a multiple of the product of n + shift over these."""
    return [(d - 1) / 2, *range(1, d - 1)] if d > 1 else []


@memoize(256, mib=16)
def _normalised(family: LaplacianFamily) -> tuple[InfiniteSeries, float]:
    """The series with the total 1, and the logarithm of what its terms were divided by."""
    c, d = family._range_and_sphere
    degrees = rule.tail_degrees(d, rule.steps_to(1e19 / min(c, 1)))
    head, tail = family._log_terms(np.arange(float(rule.HEAD))), family._log_terms(degrees)
    peak = max(head.max(), tail.max())
    series = InfiniteSeries(d, np.exp(head - peak), np.exp(tail - peak), family.roughness)
    total = series.total
    unit = replace(series, b=series.b / total, tail=np.exp(tail - peak) / total)
    return unit, peak + math.log(total)


@named("whittle_matern", "Whittle–Matérn")
@dataclass(frozen=True)
class WhittleMatern(LaplacianFamily):
    """The sphere's own Matérn kernel, whose coefficients are b_n ∝ h_n (1/c² + μ_n)^(−ν−d/2).

    Here μ_n = n(n + d − 1), and h_n counts the harmonics of degree n. It is the covariance of the
    solution of Whittle's stochastic differential equation on S^d. Unlike `Matern`, it is valid for
    every smoothness, and it tends to `Matern` as the range shrinks.

    Parameters
    ----------
    c : float
        The range, in radians. `parse` takes other units, as in ``c=20deg`` or ``c=1500km``.
    nu : float
        The smoothness, up to 50. Fields have as many derivatives as there are whole numbers from 1
        to below ν.
    d : int
        The sphere S^d that it is made for, from 1 to 100. It is valid there and on lower ones.

    Examples
    --------
    >>> import spherelab as sl
    >>> kernel = sl.WhittleMatern(c=0.3, nu=1)
    >>> kernel([0, 0.3, 1]).round(6).tolist(), sl.check(kernel).status
    ([1.0, 0.612986, 0.102895], 'valid')
    """

    c: float = parameter(0.3, RANGE)
    nu: float = parameter(1.0, Parameter("ν", "smoothness", (0.05, 5), step=0.05, at_most=50))
    d: int = parameter(2, OWN_SPHERE)

    latex = r"b_n \propto h_n \left(c^{-2} + n(n+d-1)\right)^{-\nu-d/2}"

    def _log_density(self, scaled: FloatArray) -> FloatArray:
        return -(self.nu + self.d / 2) * np.log1p(scaled)

    def _density_formula(self, scaled: Expr) -> Expr:
        return (scaled + 1) ** -(self.nu + self.d / 2)

    @property
    def roughness(self) -> float:
        return 2 * self.nu


@named("heat", "Heat")
@dataclass(frozen=True)
class Heat(LaplacianFamily):
    """The heat kernel, whose coefficients are b_n ∝ h_n exp(−c²μ_n/4).

    Here μ_n = n(n + d − 1), and h_n counts the harmonics of degree n. It is the sphere's own
    Gaussian kernel: it is valid, its fields are smooth, and it tends to exp(−θ²/c²) as the range
    shrinks.

    Parameters
    ----------
    c : float
        The range, in radians. `parse` takes other units, as in ``c=20deg`` or ``c=1500km``.
    d : int
        The sphere S^d that it is made for, from 1 to 100. It is valid there and on lower ones.

    Examples
    --------
    >>> import spherelab as sl
    >>> kernel = sl.Heat(c=0.1)
    >>> kernel([0, 0.1]).round(3).tolist(), sl.check(kernel).status
    ([1.0, 0.368], 'valid')
    """

    c: float = parameter(0.3, RANGE)
    d: int = parameter(2, OWN_SPHERE)

    latex = r"b_n \propto h_n \exp\left(-c^2 n(n+d-1)/4\right)"

    def _log_density(self, scaled: FloatArray) -> FloatArray:
        return -scaled / 4

    def _density_formula(self, scaled: Expr) -> Expr:
        return node("exp", -scaled / 4)

    @property
    def roughness(self) -> float:
        return math.inf
