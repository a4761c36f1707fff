"""Covariances in time alone."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.formulas import grammar
from spherelab.core.formulas.tree import Expr, substituted
from spherelab.core.terms import Parameter, Term, named, parameter
from spherelab.kernels import Kernel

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
