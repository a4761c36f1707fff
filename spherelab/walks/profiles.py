"""Functions φ(θ, t) on their way through a walk. A kernel is one that ignores the lag t.

Derivatives in x are never taken of a computed integral. They pass through it to the formula at
the root, and so do the operators in t, which commute with those on the sphere.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property, memoize
from spherelab.core.errors import AccuracyError, SpherelabError
from spherelab.core.formulas import derivatives
from spherelab.core.formulas.tree import ONE, Expr, separated
from spherelab.core.formulas.values import on_grid
from spherelab.kernels.spectral import gegenbauer
from spherelab.walks import lags
from spherelab.walks.averages import average
from spherelab.walks.piecewise import TOLERANCE, Columns, PiecewisePolynomial

AT_ONCE = np.zeros(1)


@dataclass(frozen=True, eq=False)
class Profile(ABC):
    """It is analytic between its `corners`, from 0 to π, and changes over about `width`."""

    corners: tuple[float, ...]
    width: float
    noise: float

    @abstractmethod
    def __call__(self, theta: FloatArray, t: FloatArray) -> FloatArray:
        """A row for each angle, and a column for each lag."""

    @abstractmethod
    def differentiate(self) -> "Profile": ...

    @cached_property
    def derivative(self) -> "Profile":
        """∂/∂x."""
        return self.differentiate()

    def in_time(self, change: int) -> "Profile":
        """−(1/t) ∂/∂t for a `change` of k by 2, or ∫ v dv from t to ∞ for one by −2."""
        raise SpherelabError("this model has no formula in t to work on; type it as one")

    @property
    def separable(self) -> bool:
        return False

    def table(self, t: FloatArray, *, averaged: bool = False) -> PiecewisePolynomial:
        return _table(self, t.tobytes(), averaged)

    def tabulate(self, t: FloatArray, averaged: bool) -> PiecewisePolynomial:
        return PiecewisePolynomial.fit(
            partial(self, t=t), self.corners, self.width, self.noise, averaged
        )

    def fast_evaluator(self, t: FloatArray) -> Columns:
        """The values, as an integral over θ needs them."""
        return self.table(t, averaged=True)


@memoize(128, mib=32)
def _table(profile: Profile, t: bytes, averaged: bool) -> PiecewisePolynomial:
    return profile.tabulate(np.frombuffer(t), averaged)


@dataclass(frozen=True, eq=False)
class Written(Profile):
    """A formula, integrated over the lag `count` times. Beside a `factor` it has no θ."""

    formula: Expr
    count: int = 0
    factor: Profile | None = None

    def __call__(self, theta: FloatArray, t: FloatArray) -> FloatArray:
        angles = AT_ONCE if self.factor else theta
        with np.errstate(all="ignore"):
            if self.count:
                values = lags.integrate_over_lag(self.formula, self.count, angles, t)
            else:
                values = on_grid(self.formula, angles, {"t": t})
            return values * self.factor(theta, AT_ONCE) if self.factor else values

    def differentiate(self) -> Profile:
        if self.factor:
            inner = self.factor.derivative
            return replace(self, factor=inner, noise=inner.noise)
        in_space, in_time, mixed = separated(self.formula)
        return replace(self, formula=derivatives.derivative_in_x(in_space * mixed) * in_time)

    def in_time(self, change: int) -> Profile:
        if change < 0 or self.count:
            return replace(self, count=self.count - change // 2)
        in_space, in_time, mixed = separated(self.formula)
        return replace(self, formula=derivatives.radial_derivative(in_time * mixed) * in_space)

    @property
    def separable(self) -> bool:
        return separated(self.formula)[2] is ONE

    def fast_evaluator(self, t: FloatArray) -> Columns:
        direct = t.size == 1 and not self.count and not self.factor
        return partial(self, t=t) if direct else super().fast_evaluator(t)


@dataclass(frozen=True, eq=False)
class Finite(Profile):
    """Σ b_n W_n on S^d."""

    b: FloatArray
    d: float

    def __call__(self, theta: FloatArray, t: FloatArray) -> FloatArray:
        return np.repeat(gegenbauer.series(self.b, self.d, theta)[:, None], t.size, axis=1)

    def differentiate(self) -> Profile:
        slopes = self.b * gegenbauer.eigenvalues(self.d, np.arange(float(self.b.size)))
        return replace(self, b=slopes[min(1, slopes.size - 1) :], d=self.d + 2)

    @property
    def separable(self) -> bool:
        return True


@dataclass(frozen=True, eq=False)
class Sampled(Profile):
    """A function that is known by its values alone, or the `order`-th derivative of one."""

    function: Callable[[FloatArray, FloatArray], FloatArray]
    still: bool
    blur: float
    order: int = 0

    def __call__(self, theta: FloatArray, t: FloatArray) -> FloatArray:
        return self.table(t)(theta) if self.order else self.function(theta, t)

    def tabulate(self, t: FloatArray, averaged: bool) -> PiecewisePolynomial:
        if not self.order:
            return super().tabulate(t, averaged)
        table = PiecewisePolynomial.fit(
            lambda z: self.function(z, t), self.corners, self.width, self.blur, False
        )
        for _ in range(self.order):
            table = table.derivative()
        if table.tail > (1e-7 + 1e5 * self.blur) * abs(table.series[:, 0]).max():
            raise AccuracyError(
                "its values alone do not fix its derivative accurately; type it as a formula"
            )
        return table

    def differentiate(self) -> Profile:
        result = replace(self, order=self.order + 1)
        table = result.table(AT_ONCE)
        blur = table.tail / max(abs(table.series[:, 0]).max(), 1e-300)
        return replace(result, noise=16 * blur + self.noise)

    @property
    def separable(self) -> bool:
        return self.still


@dataclass(frozen=True, eq=False)
class Derived(Profile):
    inner: Profile

    @classmethod
    def of(cls, inner: Profile, *fields: object) -> Profile:
        return cls(inner.corners, inner.width, inner.noise, inner, *fields)

    def in_time(self, change: int) -> Profile:
        return replace(self, inner=self.inner.in_time(change))

    @property
    def separable(self) -> bool:
        return self.inner.separable


@dataclass(frozen=True, eq=False)
class Multiple(Derived):
    factor: float

    def __call__(self, theta: FloatArray, t: FloatArray) -> FloatArray:
        return self.factor * self.inner(theta, t)

    def differentiate(self) -> Profile:
        return Multiple.of(self.inner.derivative, self.factor)

    def tabulate(self, t: FloatArray, averaged: bool) -> PiecewisePolynomial:
        table = self.inner.table(t, averaged=averaged)
        return PiecewisePolynomial(table.edges, self.factor * table.series)

    def fast_evaluator(self, t: FloatArray) -> Columns:
        inner = self.inner.fast_evaluator(t)
        return lambda theta: self.factor * inner(theta)


@dataclass(frozen=True, eq=False)
class Integral(Derived):
    """∫ φ du from −1 to x, with its term of degree 0 on S^d set as `correction` says."""

    d: float
    correction: str

    def __call__(self, theta: FloatArray, t: FloatArray) -> FloatArray:
        return self.table(t)(theta)

    def tabulate(self, t: FloatArray, averaged: bool) -> PiecewisePolynomial:
        raw = self.inner.table(t, averaged=True).integral()
        if self.correction == "none":
            return raw
        # The even degrees of φ put half of its whole integral there, and the odd ones the rest.
        kept = raw(AT_ONCE)[0] / 2 if self.correction == "even" else 0
        return raw.plus(kept - raw.mean(self.d))

    def differentiate(self) -> Profile:
        return self.inner


@dataclass(frozen=True, eq=False)
class HalfStep(Derived):
    """The `order`-th derivative of (1 + x) A₊(φ) + sign·(1 − x) A₋(φ), with A as in `averages`."""

    power: int
    sign: int
    order: int = 0

    def __call__(self, theta: FloatArray, t: FloatArray) -> FloatArray:
        lower = top = self.inner
        for _ in range(self.order):
            lower, top = top, top.derivative
        power, total = self.power + 2 * self.order, np.zeros((theta.size, t.size))

        def mean(profile: Profile, side: int, power: int, rows: FloatArray) -> FloatArray:
            noise = max(profile.noise, TOLERANCE)
            return average(profile.fast_evaluator(t), side, power, rows, self.corners[1:-1], noise)

        for side, weight, wave in ((1, 1, np.cos), (-1, self.sign, np.sin)):
            factor = weight * 2 * wave(theta / 2) ** 2
            live = (factor != 0) & ((theta < math.pi) | (side < 0))
            total[live] += factor[live, None] * mean(top, side, power, theta[live])
            if self.order:
                total += weight * side * self.order * mean(lower, side, power - 2, theta)
        return total

    def differentiate(self) -> Profile:
        return replace(self, order=self.order + 1)
