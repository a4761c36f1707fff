"""Covariances in time alone."""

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

    def __mul__(self, kernel: Kernel) -> "Isotropic":
        from spherelab.fields.models.base import Separable

        return Separable(kernel, self) if isinstance(kernel, Kernel) else NotImplemented

    __rmul__ = __mul__


@named("nonstationary_time", "Nonstationary")
@dataclass(frozen=True)
class NonstationaryTime(TimeKernel):
    """g = 1/(t₁² + t₂² + 1). Estrade, Fariñas and Porcu (2017), §4.1."""

    latex = r"g = \frac{1}{t_1^2 + t_2^2 + 1}"
    formula_text = "1/(t1^2 + t2^2 + 1)"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return 1 / (t1**2 + t2**2 + 1)


TIME_SCALE = Parameter("T", "time scale", (0.02, 10))


@named("exponential_time", "Exponential")
@dataclass(frozen=True)
class ExponentialTime(TimeKernel):
    """g = exp(−|t₁ − t₂|/scale)."""

    scale: float = parameter(1.0, TIME_SCALE)

    latex = r"g = e^{-|t_1 - t_2|/T}"
    formula_text = "exp(-t/scale)"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.exp(-abs(t1 - t2) / self.scale)


@named("gaussian_time", "Gaussian")
@dataclass(frozen=True)
class GaussianTime(TimeKernel):
    """g = exp(−((t₁ − t₂)/scale)²)."""

    scale: float = parameter(1.0, TIME_SCALE)

    latex = r"g = e^{-(t_1 - t_2)^2/T^2}"
    formula_text = "exp(-(t/scale)^2)"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.exp(-(((t1 - t2) / self.scale) ** 2))
