"""Isotropic space-time models k(θ, t₁, t₂) = Σ α_ℓ(t₁, t₂) P_ℓ(cos θ), and anisotropic ones."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from numbers import Real
from typing import ClassVar, cast

import numpy as np
from scipy import special

from spherelab._types import FloatArray
from spherelab.errors import SpherelabError, quoted
from spherelab.fields.roots import covariance_root
from spherelab.fields.weights import PaperWeights, Weights
from spherelab.kernels import Kernel
from spherelab.kernels.algebra import VARIANCE, as_factor
from spherelab.spectral.coefficients import expand
from spherelab.spectral.degree_moment import degree_moment
from spherelab.spectral.validity import require_valid
from spherelab.terms import Parameter, Term, named, number_text, parameter

_BLOCK = 2**20


@dataclass(frozen=True)
class TimeKernel(Term, ABC):
    """A covariance g(t₁, t₂) in time. Multiply a kernel by it to get a model."""

    @abstractmethod
    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray: ...

    def __mul__(self, kernel: Kernel) -> "Isotropic":
        return Separable(kernel, self) if isinstance(kernel, Kernel) else NotImplemented

    __rmul__ = __mul__


@named("nonstationary_time", "Nonstationary")
@dataclass(frozen=True)
class NonstationaryTime(TimeKernel):
    """g = 1/(t₁² + t₂² + 1). Estrade, Fariñas and Porcu (2017), §4.1."""

    latex = r"g = \frac{1}{t_1^2 + t_2^2 + 1}"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return 1 / (t1**2 + t2**2 + 1)


_TIME_SCALE = Parameter("T", "time scale", (0.02, 10))


@named("exponential_time", "Exponential")
@dataclass(frozen=True)
class ExponentialTime(TimeKernel):
    """g = exp(−|t₁ − t₂|/scale)."""

    scale: float = parameter(1.0, _TIME_SCALE)

    latex = r"g = e^{-|t_1 - t_2|/T}"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.exp(-abs(t1 - t2) / self.scale)


@named("gaussian_time", "Gaussian")
@dataclass(frozen=True)
class GaussianTime(TimeKernel):
    """g = exp(−((t₁ − t₂)/scale)²)."""

    scale: float = parameter(1.0, _TIME_SCALE)

    latex = r"g = e^{-(t_1 - t_2)^2/T^2}"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.exp(-(((t1 - t2) / self.scale) ** 2))


@dataclass(frozen=True)
class Model(Term, ABC):
    """A Gaussian field on S² × time. A positive number times a model scales its variance."""

    __array_ufunc__: ClassVar[None] = None

    @abstractmethod
    def scaled(self, factor: float) -> "Model": ...

    def __mul__(self, other: float) -> "Model":
        if not isinstance(other, float | Real):
            return NotImplemented
        return self.scaled(other)

    def __rmul__(self, other: float) -> "Model":
        return self.__mul__(other)


@dataclass(frozen=True)
class Isotropic(Model):
    """A model whose covariance depends on the two places through θ alone."""

    @abstractmethod
    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        """k(θ, t₁, t₂)."""

    @abstractmethod
    def functions(self, t1: FloatArray, t2: FloatArray, degree: int) -> Iterator[FloatArray]:
        """The Schoenberg functions α_0(t₁, t₂) … α_degree(t₁, t₂)."""

    @abstractmethod
    def degree_moment(self, t: FloatArray) -> FloatArray:
        """Σ ℓ α_ℓ(t, t), over all degrees."""

    def roots(self, times: FloatArray, degree: int) -> Iterator[FloatArray]:
        """For each degree, a matrix A with A Aᵀ = α_ℓ(times, times)."""
        # The matrices are symmetric, so half their entries save half the time and memory.
        upper = np.tri(times.size, dtype=bool).T
        t1, t2 = (each[upper] for each in np.broadcast_arrays(times[:, None], times))
        matrix = np.empty(upper.shape)
        for alpha in self.functions(t1, t2, degree):
            matrix[upper] = matrix.T[upper] = alpha
            yield covariance_root(matrix)

    def scaled(self, factor: float) -> "Isotropic":
        return Amplified(self, factor)


@named("poisson", "Poisson")
@dataclass(frozen=True)
class Poisson(Isotropic):
    """k = exp(λ(g cos θ − 1)), g = 1/(t₁² + t₂² + 1). Estrade, Fariñas and Porcu, equation 4.1."""

    # Beyond 500 the variance at late times, e^−λ, nears the end of the doubles.
    lam: float = parameter(2.0, Parameter("λ", "intensity", (0.2, 200), zero=True, at_most=500))

    latex = r"k = \exp\left(\lambda\left(\frac{\cos\theta}{t_1^2 + t_2^2 + 1} - 1\right)\right)"

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.exp(self.lam * (NonstationaryTime().values(t1, t2) * np.cos(theta) - 1))

    def functions(self, t1: FloatArray, t2: FloatArray, degree: int) -> Iterator[FloatArray]:
        """α_ℓ = e^−λ (2ℓ+1) i_ℓ(λg), with i_ℓ the modified spherical Bessel function."""
        x = np.asarray(self.lam * NonstationaryTime().values(t1, t2))
        bessel = np.exp(x - self.lam) * special.exprel(-2 * x)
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
        return np.asarray(sum(ell * a for ell, a in enumerate(self.functions(t, t, enough))))


@dataclass(frozen=True)
class Separable(Isotropic):
    """k = ψ(θ) g(t₁, t₂). Without a time kernel the field stands still."""

    kernel: Kernel
    time: TimeKernel | None = None

    def __str__(self) -> str:
        return f"{as_factor(self.kernel)}*{self.time}" if self.time else str(self.kernel)

    def __mul__(self, other: "Kernel | float") -> "Model":
        if isinstance(other, Kernel):
            return Separable(self.kernel * other, self.time)
        return super().__mul__(other)

    def scaled(self, factor: float) -> Isotropic:
        return Separable(factor * self.kernel, self.time)

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        require_valid(self.kernel)
        return self.kernel(theta) * self._in_time(t1, t2)

    def functions(self, t1: FloatArray, t2: FloatArray, degree: int) -> Iterator[FloatArray]:
        in_time = self._in_time(t1, t2)
        return (b * in_time for b in self._spectrum(degree))

    def degree_moment(self, t: FloatArray) -> FloatArray:
        return degree_moment(self.kernel) * self._in_time(t, t)

    def roots(self, times: FloatArray, degree: int) -> Iterator[FloatArray]:
        spectrum = self._spectrum(degree)
        if self.time:
            root = covariance_root(self.time.values(times[:, None], times))
        else:
            root = np.ones((times.size, 1))
        return (math.sqrt(b) * root for b in spectrum)

    def _in_time(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return self.time.values(t1, t2) if self.time else np.ones(np.broadcast(t1, t2).shape)

    def _spectrum(self, degree: int) -> FloatArray:
        """b_0 … b_degree. A square root magnifies rounding from 1e-14 to 1e-7, hence the care."""
        require_valid(self.kernel)
        spectrum, top = np.empty(0), 64
        # Each octave has its own rule, so that no coefficient depends on `degree` in any digit.
        while spectrum.size <= degree:
            expansion = expand(self.kernel, 2, top)
            # By a theorem none is negative. Taking off the error keeps noise out, continuously.
            signal = np.maximum(expansion.b - expansion.error, 0)
            spectrum, top = np.concatenate([spectrum, signal[spectrum.size :]]), 2 * top
        return spectrum[: degree + 1]


@dataclass(frozen=True)
class Amplified(Isotropic):
    """σ² k."""

    model: Isotropic
    factor: float = parameter(1.0, VARIANCE)

    def __str__(self) -> str:
        return f"{number_text(self.factor)}*{self.model}"

    def scaled(self, factor: float) -> Isotropic:
        return Amplified(self.model, VARIANCE.checked("σ²", factor) * self.factor)

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return self.factor * self.model.covariance(theta, t1, t2)

    def functions(self, t1: FloatArray, t2: FloatArray, degree: int) -> Iterator[FloatArray]:
        return (self.factor * alpha for alpha in self.model.functions(t1, t2, degree))

    def degree_moment(self, t: FloatArray) -> FloatArray:
        return self.factor * self.model.degree_moment(t)


@named("anisotropic", "Anisotropic")
@dataclass(frozen=True)
class Anisotropic(Model):
    """An isotropic model with the variance of each harmonic multiplied by w_ℓm."""

    model: Isotropic
    weights: Weights = field(default_factory=PaperWeights)

    def __post_init__(self) -> None:
        base, weights = split(self.model)
        if weights:
            raise SpherelabError(f"{self.model} is anisotropic already; change its weights")
        if not isinstance(self.weights, Weights):
            raise SpherelabError("anisotropic: weights must be paper(), zonal() or sectoral()")
        object.__setattr__(self, "model", base)

    def __str__(self) -> str:
        weights = "" if self.weights == PaperWeights() else f", weights={self.weights}"
        return f"anisotropic({self.model}{weights})"

    def scaled(self, factor: float) -> "Anisotropic":
        return Anisotropic(self.model.scaled(factor), self.weights)


def anisotropic(model: Kernel | Model, weights: Weights | None = None) -> Model:
    """Break the isotropy of a kernel or model with `weights`, by default those of the paper."""
    # The constructor checks the model, and wraps a plain kernel.
    return Anisotropic(cast(Isotropic, model), PaperWeights() if weights is None else weights)


def split(model: object) -> tuple[Isotropic, Weights | None]:
    """The isotropic model behind a kernel or model, and its weights if it has any."""
    if isinstance(model, Kernel):
        return Separable(model), None
    if isinstance(model, Isotropic):
        return model, None
    if isinstance(model, Anisotropic):
        return model.model, model.weights
    if isinstance(model, Term):
        raise SpherelabError(f"{model} is not a kernel or a model; try poisson(lam=2)")
    remedy = "pass it through parse() first" if isinstance(model, str) else "try Poisson(lam=2)"
    raise SpherelabError(f"{quoted(model)} is not a kernel or a model; {remedy}")


def stands_still(model: Isotropic) -> bool:
    return isinstance(model, Separable) and model.time is None
