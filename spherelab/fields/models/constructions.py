"""Two ways to set a kernel moving, so that its scales do not all change alike."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.errors import AccuracyError, SpherelabError
from spherelab.core.formulas.tree import (
    HALF_CHORD,
    ONE,
    Expr,
    X,
    factors,
    node,
    product,
    rewritten,
    substituted,
)
from spherelab.core.terms import Parameter, named, number_text, parameter
from spherelab.fields.models.base import MODULATED, Isotropic, outer_expansion, spectrum_to_sample
from spherelab.fields.models.numerical import Numerical, pointwise
from spherelab.fields.models.time_kernels import TIME_SCALE, GaussianTime, TimeKernel
from spherelab.kernels import Kernel, Proof, require_kernel
from spherelab.kernels.spectral import gegenbauer
from spherelab.kernels.spectral.coefficients import expand
from spherelab.kernels.spectral.degree_moment import degree_moment
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.kernels.spectral.validity import theorem

_DEGREES = (64, 256, 1024, 4096)


@named("modulated", "Modulated")
@dataclass(frozen=True)
class Modulated(Numerical):
    """The model k = f(g cos θ), made from a kernel ψ(θ) = f(cos θ) and a covariance g in time.

    Its small scales change faster than its large ones. It is proved valid if the kernel is valid on
    every sphere.

    Parameters
    ----------
    kernel : Kernel or callable
        The covariance between places at an instant where g is 1.
    time : time kernel
        The covariance g(t₁, t₂), which must lie from −1 to 1. By default it is ``GaussianTime()``.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.Modulated(sl.Multiquadric(), sl.ExponentialTime(scale=0.5))
    >>> sl.check(model).status
    'valid'
    """

    kernel: Kernel
    time: TimeKernel = field(default_factory=GaussianTime)

    latex = r"k = f(g\cos\theta),\ f(\cos\theta) = \psi"

    def __post_init__(self) -> None:
        object.__setattr__(self, "kernel", require_kernel(self.kernel))
        if not isinstance(self.time, TimeKernel):
            raise SpherelabError("modulated: time must be a time kernel, such as gaussian_time()")

    def __str__(self) -> str:
        return f"modulated({self.kernel}, time={self.time})"

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        g = self._g(t1, t2)
        near, far = ((1 - g) / 2 + g * wave(theta / 2) ** 2 for wave in (np.sin, np.cos))
        return self.kernel(2 * np.arctan2(np.sqrt(near), np.sqrt(far)))

    def _g(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        if (largest := abs(g := self.time.values(t1, t2)).max(initial=0)) > 1:
            raise SpherelabError(f"modulated needs |g| ≤ 1, but {self.time} reaches {largest:g}")
        return g

    def proof(self, d: float, k: int) -> Proof | None:
        in_space, time = theorem(self.kernel, math.inf), self.time
        proved = in_space and in_space.valid and time.is_bounded and time.is_positive_definite(k)
        return MODULATED if proved else None

    @property
    def stationary(self) -> bool:
        return self.time.stationary

    @property
    def expression(self) -> Expr | None:
        if (inner := self.kernel.expression) is None:
            return None
        u = self.time.expression * X
        inner = rewritten(inner, _without_chord)
        return substituted(inner, {"x": u, "theta": node("acos", u)})

    def section(self, time: float) -> Kernel | None:
        instant = np.array([time])
        return self.kernel if self._g(instant, instant)[0] == 1 else None

    def moving_kinks(self, t1: FloatArray, t2: FloatArray) -> dict[int, FloatArray]:
        if not self.kernel.kinks:
            return {}
        with np.errstate(all="ignore"):  # A kink that g·cos θ does not reach gives NaN.
            angles = np.arccos(np.cos(self.kernel.kinks) / self._g(t1, t2)[:, None])
        found = (row[(row > 0) & (row < math.pi)] for row in angles)
        return {pair: row for pair, row in enumerate(found) if row.size}

    def expansion(self, d: float, t1: FloatArray, t2: FloatArray, degree: int) -> Expansion:
        if d < math.inf:
            return super().expansion(d, t1, t2, degree)
        powers = self._g(t1, t2) ** np.arange(degree + 1)[:, None]
        return outer_expansion(expand(self.kernel, d, degree), powers)


_CHORD = node("sqrt", (ONE - X) / 2)


def _without_chord(part: Expr) -> Expr:
    """sin(θ/2) in terms of x. A power of it takes the root in, which may leave none."""
    if part.op == "^" and not part.args[1].names:
        base, power = part.args
        others = [each for each in factors(base) if each != (_CHORD, 1)]
        if len(others) == len(list(factors(base))) - 1 and not product(others).names:
            return product(others) ** power * _CHORD.args[0] ** (power / 2)
    return _CHORD if part is HALF_CHORD else part


@named("decorrelating", "Decorrelating")
@dataclass(frozen=True)
class Decorrelating(Isotropic):
    """A stationary model on S² in which each degree forgets its past at its own rate.

    If the kernel has the Schoenberg coefficients b_ℓ, the model's covariance in degree ℓ is b_ℓ
    exp(−(1 + ℓ)^power |t₁ − t₂|/scale).

    Parameters
    ----------
    kernel : Kernel or callable
        The covariance between places at any one instant.
    scale : float
        The correlation time of degree 0, in the unit of the times.
    power : float
        How much faster small scales change, from 0 to 10. At 0, all degrees change alike.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.Decorrelating(sl.Spectrum([1, 1]), scale=1, power=1)
    >>> sl.schoenberg(model, degree=1, times=[0, 1])[:, 0, 1].round(4).tolist()
    [0.3679, 0.1353]
    """

    kernel: Kernel
    scale: float = parameter(1.0, TIME_SCALE)
    power: float = parameter(
        1.0, Parameter("p", "growth of the rate", (0, 3), step=0.05, zero=True, at_most=10)
    )

    latex = r"\alpha_\ell = b_\ell\, e^{-(1+\ell)^p |t_1 - t_2|/T}"

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "kernel", require_kernel(self.kernel))

    def __str__(self) -> str:
        scale, power = number_text(self.scale), number_text(self.power)
        return f"decorrelating({self.kernel}, scale={scale}, power={power})"

    def _fading(self, ell: FloatArray | int, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.exp(-((1.0 + ell) ** self.power) * abs(t1 - t2) / self.scale)

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return pointwise(self, theta, t1, t2)

    def on_grid(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        """The series, with all that lies above its last degree fading at that degree's rate."""
        psi, apart = self.kernel(theta), t1 != t2
        for degree in _DEGREES:
            b = _coefficients(self.kernel, degree)
            last = self._fading(degree, t1, t2)
            left = abs(1 - b.sum() / self.kernel.variance) * last[apart].max(initial=0)
            if left < 1e-11 or not self.power:
                break
        else:
            raise AccuracyError(
                f"the series of {self} converges too slowly at the lag "
                f"{abs(t1 - t2)[apart].min():g}; give a degree, or use longer lags"
            )
        weights = b[:, None] * (self._fading(np.arange(degree + 1.0)[:, None], t1, t2) - last)
        total, rows = np.outer(psi, last), gegenbauer.iter_polynomials(2, degree, theta)
        for start in range(0, degree + 1, 64) if apart.any() else ():
            block = weights[start : start + 64]
            total += np.array([next(rows) for _ in block]).T @ block
        return total

    def proof(self, d: float, k: int) -> Proof | None:
        if d > 2 or not ((proof := theorem(self.kernel, 2)) and proof.valid):
            return None
        reason = "each Schoenberg function on S² is a positive multiple of exp(−r|t|)"
        return Proof(True, reason, caveat=proof.caveat)

    @property
    def stationary(self) -> bool:
        return True

    def section(self, time: float) -> Kernel:
        return self.kernel

    def expansion(self, d: float, t1: FloatArray, t2: FloatArray, degree: int) -> Expansion:
        if d != 2:
            return super().expansion(d, t1, t2, degree)
        fading = self._fading(np.arange(degree + 1.0)[:, None], t1, t2)
        return outer_expansion(expand(self.kernel, 2, degree), fading)

    def schoenberg_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        spectrum = spectrum_to_sample(self.kernel, degree)
        return (b * self._fading(ell, t1, t2) for ell, b in enumerate(spectrum))

    def degree_moment(self, t: FloatArray) -> FloatArray:
        return np.full(t.shape, degree_moment(self.kernel))


@memoize(32, mib=8)
def _coefficients(kernel: Kernel, degree: int) -> FloatArray:
    return expand(kernel, 2, degree).b
