"""Weights w_ℓm that share out each degree's power among its orders."""

from __future__ import annotations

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
    """If they have known means, the mean of w_ℓm over m is `level + growth·ℓ`."""

    level: ClassVar[float] = 1.0
    growth: ClassVar[float] = 0.0
    has_known_means: ClassVar[bool] = True

    @abstractmethod
    def table(self, degree: int) -> FloatArray:
        """w_ℓm at index ℓ² + ℓ + m."""

    @property
    def is_timed(self) -> bool:
        """Whether they change with time. `table` and `means` are then those at time 0."""
        return False

    def columns(self, degree: int, times: FloatArray) -> FloatArray:
        """`table` as a column for each time, or as one column for them all."""
        return self.table(degree)[:, None]

    def is_never_negative(self, earliest: float | None) -> bool:
        """Whether that is proved for all degrees, and all times from `earliest` on."""
        return True

    def means(self, degree: int) -> FloatArray:
        """The mean of w_ℓm over m, for each ℓ."""
        return np.asarray(self.level + self.growth * np.arange(degree + 1))


@named("paper", "Estrade–Fariñas–Porcu")
@dataclass(frozen=True)
class PaperWeights(Weights):
    """The weights w_ℓm = (2(m + ℓ + 1) + 1)/π of Estrade, Fariñas and Porcu, for `anisotropic`.

    Their text form is ``paper()``. They grow with the degree ℓ, so they add variance at small
    scales. They also favour cosines over sines, so the variance peaks along the longitudes 0 and
    180.

    References
    ----------
    Estrade, Fariñas and Porcu (2017), Characterization theorems for covariance functions on the
    n-dimensional sphere across time, hal-01417668v2, equation 4.3.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.anisotropic(sl.Cosine(), sl.PaperWeights())
    >>> equator = sl.variance_map(model, degree=1, grid=(3, 4)).sel(lat=0)
    >>> bool(equator.sel(lon=0) > equator.sel(lon=90))
    True
    """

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
    """Weights w_ℓm ∝ exp(−strength·|m|/ℓ) for `anisotropic`, which make bands along the parallels.

    They average 1 over the orders m, so each degree ℓ keeps its power. The poles gain variance.

    Parameters
    ----------
    strength : float
        From 0, which leaves the field isotropic, to 100.

    Examples
    --------
    >>> import spherelab as sl
    >>> variance = sl.variance_map(sl.anisotropic(sl.Cosine(), sl.Zonal()), degree=1, grid=(3, 4))
    >>> bool(variance.sel(lat=90, lon=0) > 1 > variance.sel(lat=0, lon=0))
    True
    """

    latex = r"w_{\ell m} \propto e^{-s|m|/\ell}"
    sign = -1


@named("sectoral", "Sectoral (segments)")
@dataclass(frozen=True)
class Sectoral(_Axial):
    """Weights w_ℓm ∝ exp(strength·|m|/ℓ) for `anisotropic`, which make north-south segments.

    They average 1 over the orders m, so each degree ℓ keeps its power. The equator gains variance.

    Parameters
    ----------
    strength : float
        From 0, which leaves the field isotropic, to 100.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.anisotropic(sl.Cosine(), sl.Sectoral())
    >>> variance = sl.variance_map(model, degree=1, grid=(3, 4))
    >>> bool(variance.sel(lat=90, lon=0) < 1 < variance.sel(lat=0, lon=0))
    True
    """

    latex = r"w_{\ell m} \propto e^{s|m|/\ell}"
    sign = 1
