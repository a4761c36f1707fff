"""A kernel after a step of a walk."""

import math
from dataclasses import dataclass

import numpy as np

from spherelab.core import limits
from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.cache import cached_property
from spherelab.kernels import Kernel, Proof
from spherelab.kernels.spectral.coefficients import expand, power_series_obstacle
from spherelab.kernels.spectral.connection import connect
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.kernels.spectral.panels import EPS
from spherelab.kernels.spectral.validity import theorem
from spherelab.walks.profiles import AT_ONCE, Finite, Multiple, Profile
from spherelab.walks.results import Walked
from spherelab.walks.steps import multipliers

_NOISE = 4e-12


@dataclass(frozen=True)
class OfProfile(Kernel):
    """φ(θ, 0)."""

    @property
    def shape(self) -> Profile:
        raise NotImplementedError

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        theta = np.minimum(np.ravel(z), math.pi)
        if isinstance(self.shape, Finite):
            values = self.shape(theta, AT_ONCE)
        else:
            values = self.shape.table(AT_ONCE)(theta)
        values = np.where(
            theta == 0, self.variance, np.where(theta < self.support, values[:, 0], 0)
        )
        return values.reshape(np.shape(z))

    def curvature(self) -> float:
        return (
            float(self.shape.derivative(AT_ONCE, AT_ONCE)[0, 0]) if self.roughness > 2 else math.inf
        )

    @property
    def kinks(self) -> tuple[float, ...]:
        return self.shape.corners[1:-1]

    @property
    def is_analytic(self) -> bool:
        return False

    @property
    def noise(self) -> float:
        return _NOISE + 8 * self.shape.noise


@dataclass(frozen=True)
class WalkedKernel(Walked, OfProfile):
    source: Kernel

    @property
    def shape(self) -> Profile:
        return self.profile

    @property
    def last_degree(self) -> int | None:
        last = self.source.last_degree
        return None if last is None else max(last + self.step.shift, 0)

    @cached_property
    def _series(self) -> Finite | None:
        """A polynomial walks by its coefficients alone."""
        if self.last_degree is None or self.source.last_degree is None:
            return None
        b, d = self._moved(self.d, self.last_degree).b, self.target[0]
        if self.step.d == -2:
            signs = (-1.0) ** np.arange(b.size)
            raw = -signs @ b
            auto = max(raw, 0) if raw > 1e-11 * abs(b).sum() else 0
            b[0] = {"auto": auto, "drop": 0, "even": b[1::2].sum(), "none": raw}[self.correction]
        return Finite((0.0, math.pi), 1.0, self.source.noise, b, d)

    @cached_property
    def _needs_no_correction(self) -> bool:
        if not self._series or self.step.d != -2:
            return bool(self._series) or self._valid_as_it_comes()
        b = self._series.b
        return bool(b[1::2].sum() - b[2::2].sum() > 1e-11 * abs(b[1:]).sum())

    @cached_property
    def scale(self) -> float:
        return self._scale_of(self._series or self._raw)

    @cached_property
    def profile(self) -> Profile:
        if series := self._series:
            return Finite(series.corners, 1.0, series.noise, series.b / self.scale, series.d)
        return Multiple.of(self._raw, 1 / self.scale)

    def _moved(self, d: float, degree: int) -> Expansion:
        """The source's coefficients on S^d, through the step. The montée leaves b_0 at 0."""
        shift = self.step.shift
        top = min(max(degree - shift, 0), limits.COEFFICIENT_DEGREE)
        before, factors = expand(self.source, d, top), multipliers(self.step, d, top)
        b, error = (
            np.pad(each, (max(shift, 0), 1), constant_values=(0, fill))[max(-shift, 0) :][
                : degree + 1
            ]
            for each, fill in ((before.b * factors, 0), (_times(before.error, factors), np.inf))
        )
        return Expansion(b, error)

    def known_coefficients(self, d: float, degree: int) -> tuple[FloatArray, FloatArray] | None:
        if isinstance(series := self.profile, Finite):
            b, error = connect(series.b, series.d, d, degree)
            if self.last_degree is not None and d == series.d:
                known = self._moved(self.d, min(degree, self.last_degree)).error
                error[: known.size] += known / self.scale
            return b, error + 64 * EPS * abs(b) + (d != series.d) * self.noise * (error > 0)
        before = d - self.step.d
        if self.step.is_half and before != self.d:
            return None
        if before < 1 or limits.DIMENSION < before < math.inf:
            return None
        if before == math.inf and power_series_obstacle(self.source):
            return None
        moved = self._moved(before, degree)
        b, error = moved.b / self.scale, (moved.error + self.noise * abs(moved.b)) / self.scale
        if self.step.d == -2 and (self.applied != "drop" or before != self.d):
            b[0], error[0] = self.profile.table(AT_ONCE).mean(d)[0], self.noise
        return b, error

    def proof(self, d: float) -> Proof | None:
        # The descente alone is the same operator from every sphere.
        before = max(d - 2, 1) if self.step.d == 2 else self.d
        proof = self._inherited(theorem(self.source, before)) if d <= before + self.step.d else None
        if proof and self.last_degree is not None:
            return proof._replace(strict=False)
        return (
            proof._replace(strict=None)
            if proof and min(before, before + self.step.d) < 2
            else proof
        )

    @property
    def support(self) -> float:
        keeps = self.step.d == 2 or (self.step.d == -2 and self.applied == "none")
        return self.source.support if keeps else math.inf

    @property
    def uncertainty(self) -> float:
        return self.source.uncertainty and max(self.source.uncertainty, self.profile.noise)

    @property
    def noise(self) -> float:
        return _NOISE + (0 if self.uncertainty else 8 * self.shape.noise)


def _times(errors: FloatArray, factors: FloatArray) -> FloatArray:
    return np.where(factors > 0, errors, 0) * factors
