"""Covariances in time alone."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.formulas import grammar
from spherelab.core.formulas.tree import Expr, substituted
from spherelab.core.terms import Parameter, Term, named, parameter
from spherelab.kernels import Kernel, Matern

if TYPE_CHECKING:
    from spherelab.fields.models.base import Isotropic


@dataclass(frozen=True)
class TimeKernel(Term, ABC):
    """A covariance g(t₁, t₂) in time. Multiply a kernel by it to get a model."""

    formula_text: ClassVar[str]

    @abstractmethod
    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray: ...

    @property
    def expression(self) -> Expr:
        """g as a formula: in the lag t alone, if it is stationary."""
        values = self.parameter_values
        return substituted(grammar.formula(self.formula_text), values)

    @property
    def stationary(self) -> bool:
        return not self.expression.names & {"t1", "t2"}

    def is_positive_definite(self, k: int) -> bool:
        """Whether it is proved positive definite, with the lag as a distance in R^k."""
        return True

    @property
    def is_bounded(self) -> bool:
        """Whether |g| ≤ 1 is known, given that it is positive definite."""
        return True

    def __mul__(self, kernel: Kernel) -> Isotropic:
        from spherelab.fields.models.base import Separable

        return Separable(kernel, self) if isinstance(kernel, Kernel) else NotImplemented

    __rmul__ = __mul__


@named("nonstationary_time", "Nonstationary")
@dataclass(frozen=True)
class NonstationaryTime(TimeKernel):
    """The covariance in time g = 1/(t₁² + t₂² + 1). Multiply a kernel by it to get a model.

    Its fields have their largest variance at time 0, and fade on either side.

    References
    ----------
    Estrade, Fariñas and Porcu (2017), Characterization theorems for covariance functions on the
    n-dimensional sphere across time, hal-01417668v2, §4.1.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.Exponential() * sl.NonstationaryTime()
    >>> model(0, [0, 1], [0, 1]).round(4).tolist()
    [1.0, 0.3333]
    """

    latex = r"g = \frac{1}{t_1^2 + t_2^2 + 1}"
    formula_text = "1/(t1^2 + t2^2 + 1)"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return 1 / (t1**2 + t2**2 + 1)


TIME_SCALE = Parameter("T", "time scale", (0.02, 10))


@named("exponential_time", "Exponential")
@dataclass(frozen=True)
class ExponentialTime(TimeKernel):
    """The covariance in time g = exp(−|t₁ − t₂|/scale). Multiply a kernel by it to get a model.

    Its fields are continuous but rough in time.

    Parameters
    ----------
    scale : float
        The lag at which the correlation has fallen to 1/e, in the unit of the times.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.Exponential() * sl.ExponentialTime(scale=2)
    >>> model(0, [0, 2, 4]).round(4).tolist()
    [1.0, 0.3679, 0.1353]
    """

    scale: float = parameter(1.0, TIME_SCALE)

    latex = r"g = e^{-|t_1 - t_2|/T}"
    formula_text = "exp(-t/scale)"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.exp(-abs(t1 - t2) / self.scale)


@named("gaussian_time", "Gaussian")
@dataclass(frozen=True)
class GaussianTime(TimeKernel):
    """The covariance in time g = exp(−((t₁ − t₂)/scale)²). Multiply a kernel by it to get a model.

    Its fields change smoothly.

    Parameters
    ----------
    scale : float
        The lag at which the correlation has fallen to 1/e, in the unit of the times.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.Exponential() * sl.GaussianTime(scale=2)
    >>> model(0, [0, 2, 4]).round(4).tolist()
    [1.0, 0.3679, 0.0183]
    """

    scale: float = parameter(1.0, TIME_SCALE)

    latex = r"g = e^{-(t_1 - t_2)^2/T^2}"
    formula_text = "exp(-(t/scale)^2)"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.exp(-(((t1 - t2) / self.scale) ** 2))


@named("matern_time", "Matérn")
@dataclass(frozen=True)
class MaternTime(TimeKernel):
    """The Matérn covariance in time, g = 2^(1−ν)/Γ(ν) u^ν K_ν(u), with u = |t₁ − t₂|/scale.

    Multiply a kernel by it to get a model. At ν = ½ it is `ExponentialTime`.

    Parameters
    ----------
    scale : float
        The time scale, in the unit of the times.
    nu : float
        The smoothness, up to 50. Above 1, the field has a rate of change.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.Exponential() * sl.MaternTime(scale=2, nu=1.5)
    >>> model(0, [0, 2]).round(4).tolist()
    [1.0, 0.7358]
    """

    scale: float = parameter(1.0, TIME_SCALE)
    nu: float = parameter(1.5, Parameter("ν", "smoothness", (0.1, 5), step=0.05, at_most=50))

    latex = r"g = \frac{2^{1-\nu}}{\Gamma(\nu)} u^{\nu} K_{\nu}(u),\ u = |t_1 - t_2|/T"
    formula_text = "2^(1 - nu)/gamma(nu)*(t/scale)^nu*besselk(nu, t/scale)"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        lags, index = np.unique(abs(t1 - t2), return_inverse=True)
        return np.minimum(Matern(self.scale, self.nu).values(lags, lags), 1)[index]


@named("periodic_time", "Periodic")
@dataclass(frozen=True)
class PeriodicTime(TimeKernel):
    """The periodic covariance in time g = exp(−2 sin²(π(t₁ − t₂)/period)/width²).

    Multiply a kernel by it to get a model. Its fields repeat, so a movie of one period loops.

    Parameters
    ----------
    period : float
        The time after which the field repeats, in the unit of the times.
    width : float
        The smaller it is, the more the field changes within a period.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.Exponential() * sl.PeriodicTime(period=2, width=1)
    >>> model(0, [0, 1, 2]).round(4).tolist()
    [1.0, 0.1353, 1.0]
    """

    period: float = parameter(1.0, Parameter("P", "period", (0.02, 10)))
    width: float = parameter(1.0, Parameter("w", "width", (0.1, 5)))

    latex = r"g = e^{-2\sin^2(\pi (t_1 - t_2)/P)/w^2}"
    formula_text = "exp(-2*(sin(pi*t/period)/width)^2)"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        phase = math.pi * (abs(t1 - t2) % self.period / self.period)
        return np.exp(-2 * (np.sin(phase) / self.width) ** 2)

    def is_positive_definite(self, k: int) -> bool:
        return k == 1


@named("fractional_brownian_time", "Fractional Brownian")
@dataclass(frozen=True)
class FractionalBrownianTime(TimeKernel):
    """The covariance of fractional Brownian motion, g = (|t₁|^2H + |t₂|^2H − |t₁ − t₂|^2H)/2.

    Multiply a kernel by it to get a model. Its fields are 0 at time 0, and their variance grows
    as |t|^2H.

    Parameters
    ----------
    hurst : float
        The Hurst exponent H, up to 1. Brownian motion has ½, and a larger one is smoother.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.Exponential() * sl.FractionalBrownianTime(hurst=0.5)
    >>> model(0, [0, 1, 3], 2).tolist()
    [0.0, 1.0, 2.0]
    """

    hurst: float = parameter(0.5, Parameter("H", "Hurst exponent", (0.05, 1), step=0.01, at_most=1))

    latex = r"g = \tfrac12\left(|t_1|^{2H} + |t_2|^{2H} - |t_1 - t_2|^{2H}\right)"
    formula_text = "(abs(t1)^(2*hurst) + abs(t2)^(2*hurst) - abs(t1 - t2)^(2*hurst))/2"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        first, second, apart = (abs(each) ** (2 * self.hurst) for each in (t1, t2, t1 - t2))
        return np.asarray((first + second - apart) / 2)

    @property
    def is_bounded(self) -> bool:
        return False
