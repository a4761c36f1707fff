"""Weights w_ℓm that share out each degree's power among its orders."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.terms import Parameter, Term, named, parameter
from spherelab.fields.harmonics import degrees_and_orders


@dataclass(frozen=True)
class Weights(Term, ABC):
    """Unless they are a user's own, the mean of w_ℓm over m is `level + growth·ℓ`."""

    level: ClassVar[float] = 1.0
    growth: ClassVar[float] = 0.0

    @abstractmethod
    def table(self, degree: int) -> FloatArray:
        """w_ℓm at index ℓ² + ℓ + m."""

    def means(self, degree: int) -> FloatArray:
        """The mean of w_ℓm over m, for each ℓ."""
        return np.asarray(self.level + self.growth * np.arange(degree + 1))


@named("paper", "Estrade–Fariñas–Porcu")
@dataclass(frozen=True)
class PaperWeights(Weights):
    """w = (2j+1)/π with j = m+ℓ+1. Estrade, Fariñas and Porcu (2017), equation 4.3."""

    latex = r"w_{\ell m} = \frac{2(m+\ell+1)+1}{\pi}"
    level = 3 / math.pi
    growth = 2 / math.pi

    def table(self, degree: int) -> FloatArray:
        ell, m = degrees_and_orders(degree)
        j: FloatArray = m + ell + 1
        return (2 * j + 1) / math.pi


@dataclass(frozen=True)
class _Axial(Weights):
    """Weights that depend on |m|/ℓ alone and average 1 over m."""

    strength: float = parameter(
        4.0, Parameter("s", "strength", (0, 12), step=0.1, zero=True, at_most=100)
    )

    sign: ClassVar[int]

    def table(self, degree: int) -> FloatArray:
        ell, m = degrees_and_orders(degree)
        raw = np.exp(self.sign * self.strength * abs(m) / np.maximum(ell, 1))
        return np.asarray(raw * (2 * ell + 1) / np.bincount(ell, raw)[ell])


@named("zonal", "Zonal (bands)")
@dataclass(frozen=True)
class Zonal(_Axial):
    """w ∝ exp(−s|m|/ℓ): bands along the parallels, with each degree's power kept."""

    latex = r"w_{\ell m} \propto e^{-s|m|/\ell}"
    sign = -1


@named("sectoral", "Sectoral (segments)")
@dataclass(frozen=True)
class Sectoral(_Axial):
    """w ∝ exp(s|m|/ℓ): segments along the meridians, with each degree's power kept."""

    latex = r"w_{\ell m} \propto e^{s|m|/\ell}"
    sign = 1
