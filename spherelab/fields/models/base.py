"""What every model has, and the isotropic ones: k(θ, t₁, t₂) = Σ α_ℓ(t₁, t₂) P_ℓ(cos θ)."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from numbers import Real
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import InvalidKernelError, SpherelabError, quoted
from spherelab.core.formulas.tree import Expr
from spherelab.core.terms import Term, number_text, parameter
from spherelab.fields.models import quadrature
from spherelab.fields.models.components import FieldComponent
from spherelab.fields.models.matrix_roots import covariance_roots
from spherelab.fields.models.time_kernels import TimeKernel
from spherelab.kernels import Kernel, Proof, require_kernel
from spherelab.kernels.algebra import VARIANCE, as_factor
from spherelab.kernels.base import as_angles, reciprocal
from spherelab.kernels.spectral.coefficients import expand
from spherelab.kernels.spectral.degree_moment import degree_moment
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.kernels.spectral.panels import EPS
from spherelab.kernels.spectral.validity import require_valid, theorem

_STACK = 2**16
"""The entries whose roots are found at once. Short calls would fight over the interpreter."""
Mapper = Callable[..., Iterator[FloatArray]]
MODULATED = Proof(
    True,
    "it is f(g cos θ), where f is a power series with no negative term and g a covariance in time "
    "with |g| ≤ 1, hence valid on every sphere",
)


@dataclass(frozen=True)
class Model(Term, ABC):
    """The covariance of a Gaussian field on the sphere S² across time.

    This is the base of `Poisson`, `Gneiting` and the other named models. A model also comes from a
    kernel times a time kernel such as `GaussianTime`, and from `spectral`, `anisotropic`,
    `rotating`, `scaled` and `parse`. It is immutable. A positive number times a model scales its
    variance, and ``+`` or ``sum`` adds independent fields. ``str`` gives its text form.

    An isotropic model can be called as ``model(theta, t1, t2)``, with θ in radians. Both times
    default to 0, so ``model(theta, lag)`` serves a stationary one. Time has no unit of its own. The
    other members serve the library, and may change.

    References
    ----------
    Estrade, Fariñas and Porcu (2017), Characterization theorems for covariance functions on the
    n-dimensional sphere across time, hal-01417668v2.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.Askey(c=1, tau=2) * sl.ExponentialTime(scale=2)
    >>> isinstance(model, sl.Model), round(float(model(0, 1, 3)), 4)
    (True, 0.3679)
    """

    __array_ufunc__: ClassVar[None] = None

    @abstractmethod
    def scaled(self, factor: float) -> Model: ...

    @abstractmethod
    def components(self) -> tuple[FieldComponent, ...]:
        """The independent fields whose sum it is."""

    @property
    def is_static(self) -> bool:
        """Whether its field stands still, and so needs no times."""
        return all(each.is_static for each in self.components())

    def times(self, time: TimeKernel) -> Model:
        """The model times a covariance in time."""
        raise SpherelabError(
            f"cannot multiply {self} by {time}; a product runs number*kernel*kernel*time kernel, "
            "with one time kernel at most"
        )

    def __add__(self, other: Kernel | Model) -> Model:
        from spherelab.fields.models.sums import add_models

        if not isinstance(other, Kernel | Model):
            return NotImplemented
        return add_models(self, as_model(other))

    def __radd__(self, other: Kernel | int) -> Model:
        """Python's `sum` starts from 0."""
        if isinstance(other, Kernel):
            return as_model(other) + self
        return self if isinstance(other, float | Real) and other == 0 else NotImplemented

    def __mul__(self, other: float | TimeKernel) -> Model:
        if isinstance(other, TimeKernel):
            return self.times(other)
        if not isinstance(other, float | Real):
            return NotImplemented
        return self.scaled(other)

    def __rmul__(self, other: float | TimeKernel) -> Model:
        return self.__mul__(other)

    def __truediv__(self, other: float) -> Model:
        return self.scaled(reciprocal(other)) if isinstance(other, float | Real) else NotImplemented


@dataclass(frozen=True)
class HarmonicSource(Model):
    """A model whose harmonics are independent, with the covariances 4π α_ℓm(t₁, t₂)/(2ℓ + 1)."""

    def components(self) -> tuple[FieldComponent, ...]:
        return (FieldComponent(self),)

    @property
    def is_static(self) -> bool:
        return False

    @abstractmethod
    def proof(self, d: float, k: int) -> Proof | None:
        """The theorem that settles validity on S^d × R^k, if there is one."""

    @property
    @abstractmethod
    def stationary(self) -> bool:
        """Whether it depends on the times through |t₁ − t₂| alone."""

    @abstractmethod
    def harmonic_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        """For each degree, α_ℓm with a first axis for m, which has one entry if all are alike."""

    @abstractmethod
    def whole_variance(self, times: FloatArray) -> FloatArray:
        """The variance over all degrees, averaged over the sphere."""

    @abstractmethod
    def roots(self, times: FloatArray, degree: int, mapper: Mapper = map) -> Iterator[FloatArray]:
        """For each degree, A with A Aᵀ = α_ℓ(times, times), or a stack with one for each order.

        `mapper` may be a pool's.
        """

    def effective_degree(self, times: FloatArray, gains: FloatArray) -> int:
        """The degree above which all the variance, with degree ℓ's times `gains[ℓ]`, is so small
        at every instant that it would vanish in a sample's rounding.
        """
        by_degree = self.harmonic_functions(times, times, gains.size - 1)
        variances = gains[:, None] * np.array([alpha.mean(axis=0) for alpha in by_degree])
        tails = np.cumsum(variances[::-1], axis=0)[::-1]
        return int((tails[1:] > (EPS / 100) ** 2 * tails[0]).any(axis=1).sum())


@dataclass(frozen=True)
class Isotropic(HarmonicSource):
    """A model whose covariance depends on the two places through θ alone."""

    @abstractmethod
    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        """k(θ, t₁, t₂), whether or not it is valid."""

    def __call__(self, theta: ArrayLike, t1: ArrayLike = 0, t2: ArrayLike = 0) -> FloatArray:
        """Evaluate the covariance of an isotropic model, whether or not it is valid.

        Parameters
        ----------
        theta : array_like
            Great-circle distances in radians, from 0 to π.
        t1, t2 : array_like
            The two times. For a stationary model, `t1` alone is the lag.

        Returns
        -------
        ndarray or float
            k(θ, t₁, t₂), in the shape to which the arguments broadcast.

        Examples
        --------
        >>> import spherelab as sl
        >>> float(sl.Poisson(lam=2)(0, 0, 0))
        1.0
        """
        arrays = as_angles(theta), limits.finite_array("t1", t1), limits.finite_array("t2", t2)
        try:
            return self.covariance(*np.broadcast_arrays(*arrays))[()]
        except ValueError as error:
            if isinstance(error, SpherelabError):
                raise
            raise SpherelabError("the shapes of theta, t1 and t2 do not broadcast") from None

    def on_grid(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        """k, with a row for each angle and a column for each pair of times."""
        return self.covariance(theta[:, None], t1, t2)

    def harmonic_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        return (alpha[None] for alpha in self.schoenberg_functions(t1, t2, degree))

    def whole_variance(self, times: FloatArray) -> FloatArray:
        return self.covariance(np.zeros(()), times, times)

    @property
    def expression(self) -> Expr | None:
        """k as a formula, if it has one: in θ, x and the lag t, if it is stationary."""
        return None

    def section(self, time: float) -> Kernel | None:
        """A kernel that is valid wherever k(θ, time, time) is, and has its kinks."""
        return None

    def moving_kinks(self, t1: FloatArray, t2: FloatArray) -> dict[int, FloatArray]:
        """The angles of the kinks that move with time, for each pair of times that has any."""
        return {}

    def expansion(self, d: float, t1: FloatArray, t2: FloatArray, degree: int) -> Expansion:
        """The Schoenberg functions on S^d, a row for each degree and a column for each pair."""
        return quadrature.expansion(self, d, t1, t2, degree)

    @abstractmethod
    def schoenberg_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        """The Schoenberg functions α_0(t₁, t₂) … α_degree(t₁, t₂)."""

    @abstractmethod
    def degree_moment(self, t: FloatArray) -> FloatArray:
        """Σ ℓ α_ℓ(t, t), over all degrees."""

    def roots(self, times: FloatArray, degree: int, mapper: Mapper = map) -> Iterator[FloatArray]:
        # The matrices are symmetric, so half their entries save half the time and memory.
        rows, columns = np.triu_indices(times.size)
        entry = np.empty((times.size, times.size), np.intp)
        entry[rows, columns] = entry[columns, rows] = np.arange(rows.size)
        halves = self.schoenberg_functions(times[rows], times[columns], degree)
        stacks = iter(lambda: list(islice(halves, max(1, _STACK // entry.size))), [])
        found = mapper(lambda stack: covariance_roots(np.take(stack, entry, axis=1)), stacks)
        return chain.from_iterable(found)

    def scaled(self, factor: float) -> Isotropic:
        return Amplified(self, factor)


@dataclass(frozen=True)
class Separable(Isotropic):
    """k = ψ(θ) g(t₁, t₂). Without a time kernel the field stands still."""

    kernel: Kernel
    time: TimeKernel | None = None

    def __str__(self) -> str:
        return f"{as_factor(self.kernel)}*{self.time.as_part()}" if self.time else str(self.kernel)

    def as_part(self) -> str:
        return str(self) if self.time else as_factor(self.kernel)

    @property
    def is_static(self) -> bool:
        return self.time is None

    def times(self, time: TimeKernel) -> Model:
        return super().times(time) if self.time else Separable(self.kernel, time)

    def __mul__(self, other: Kernel | float | TimeKernel) -> Model:
        if isinstance(other, Kernel):
            return Separable(self.kernel * other, self.time)
        return super().__mul__(other)

    def scaled(self, factor: float) -> Isotropic:
        return Separable(factor * self.kernel, self.time)

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return self.kernel(theta) * self._in_time(t1, t2)

    def proof(self, d: float, k: int) -> Proof | None:
        proof = theorem(self.kernel, d)
        if not proof or not proof.valid or (self.time and not self.time.is_positive_definite(k)):
            return None
        reason = "it is a product of a kernel and a covariance in time, both proved valid"
        return Proof(True, reason, caveat=proof.caveat)

    @property
    def stationary(self) -> bool:
        return self.time is None or self.time.stationary

    @property
    def expression(self) -> Expr | None:
        return (inner := self.kernel.expression) and inner * (
            self.time.expression if self.time else 1
        )

    def section(self, time: float) -> Kernel:
        return self.kernel

    def expansion(self, d: float, t1: FloatArray, t2: FloatArray, degree: int) -> Expansion:
        return outer_expansion(expand(self.kernel, d, degree), self._in_time(t1, t2))

    def schoenberg_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        in_time = self._in_time(t1, t2)
        return (b * in_time for b in spectrum_to_sample(self.kernel, degree))

    def degree_moment(self, t: FloatArray) -> FloatArray:
        return degree_moment(self.kernel) * self._in_time(t, t)

    def roots(self, times: FloatArray, degree: int, mapper: Mapper = map) -> Iterator[FloatArray]:
        spectrum = spectrum_to_sample(self.kernel, degree)
        if self.time:
            (root,) = covariance_roots(self.time.values(times[:, None], times)[None])
        else:
            root = np.ones((times.size, 1))
        return (math.sqrt(b) * root for b in spectrum)

    def _in_time(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return self.time.values(t1, t2) if self.time else np.ones(np.broadcast(t1, t2).shape)


def outer_expansion(in_space: Expansion, in_time: FloatArray) -> Expansion:
    """Each coefficient times a row of numbers."""
    error = (in_space.error + in_space.slack * (in_space.b < 0) + 4 * EPS * abs(in_space.b))[
        :, None
    ]
    with np.errstate(invalid="ignore"):
        return Expansion(
            in_space.b[:, None] * in_time, np.where(in_time == 0, 0, error * abs(in_time))
        )


def spectrum_to_sample(kernel: Kernel, degree: int) -> FloatArray:
    """b_0 … b_degree on S². A square root magnifies rounding from 1e-14 to 1e-7, hence the care."""
    proved = require_valid(kernel).status == "valid"
    spectrum, top = np.empty(0), 64
    # Each octave has its own rule, so that no coefficient depends on `degree` in any digit.
    while spectrum.size <= degree:
        expansion = expand(kernel, 2, top)
        if not proved and (n := expansion.first_negative) is not None:
            raise InvalidKernelError(f"{kernel} is invalid on S²: b_{n} is negative")
        # None is measurably negative. Taking off the error keeps noise out, continuously.
        signal = np.maximum(expansion.b - expansion.error, 0)
        spectrum, top = np.concatenate([spectrum, signal[spectrum.size :]]), 2 * top
    return spectrum[: degree + 1]


@dataclass(frozen=True)
class Amplified(Isotropic):
    """σ² k."""

    model: Isotropic
    factor: float = parameter(1.0, VARIANCE)

    def __str__(self) -> str:
        return f"{number_text(self.factor)}*{self.model.as_part()}"

    def scaled(self, factor: float) -> Isotropic:
        return Amplified(self.model, VARIANCE.checked("σ²", factor) * self.factor)

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return self.factor * self.model.covariance(theta, t1, t2)

    def schoenberg_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        return (self.factor * alpha for alpha in self.model.schoenberg_functions(t1, t2, degree))

    def degree_moment(self, t: FloatArray) -> FloatArray:
        return self.factor * self.model.degree_moment(t)

    def on_grid(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return self.factor * self.model.on_grid(theta, t1, t2)

    def roots(self, times: FloatArray, degree: int, mapper: Mapper = map) -> Iterator[FloatArray]:
        return (math.sqrt(self.factor) * root for root in self.model.roots(times, degree, mapper))

    def effective_degree(self, times: FloatArray, gains: FloatArray) -> int:
        return self.model.effective_degree(times, gains)

    def proof(self, d: float, k: int) -> Proof | None:
        return self.model.proof(d, k)

    @property
    def stationary(self) -> bool:
        return self.model.stationary

    @property
    def expression(self) -> Expr | None:
        return (inner := self.model.expression) and inner * self.factor

    def moving_kinks(self, t1: FloatArray, t2: FloatArray) -> dict[int, FloatArray]:
        return self.model.moving_kinks(t1, t2)

    def section(self, time: float) -> Kernel | None:
        return self.model.section(time)

    def expansion(self, d: float, t1: FloatArray, t2: FloatArray, degree: int) -> Expansion:
        unit = self.model.expansion(d, t1, t2, degree)
        return Expansion(self.factor * unit.b, self.factor * unit.error)


def as_model(model: object) -> Model:
    """A model as it is, and a kernel or a plain function of θ as one that stands still."""
    if isinstance(model, Model):
        return model
    if isinstance(model, Term) and not isinstance(model, Kernel):
        raise SpherelabError(f"{model} is not a kernel or a model; try poisson(lam=2)")
    if callable(model) and not isinstance(model, type):
        return Separable(require_kernel(model))
    remedy = "pass it through parse() first" if isinstance(model, str) else "try Poisson(lam=2)"
    raise SpherelabError(f"{quoted(model)} is not a kernel or a model; {remedy}")


def as_isotropic(model: object, purpose: str) -> Isotropic:
    if not isinstance(found := as_model(model), Isotropic):
        raise SpherelabError(
            f"{purpose} needs an isotropic model, and {found} depends on more than θ and the "
            "times; leave out its weights, m, rotation or scaling"
        )
    return found
