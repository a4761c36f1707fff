"""The kernels and models that a step of a walk makes."""

import math
from dataclasses import dataclass

import numpy as np

from spherelab import limits
from spherelab._cache import cached_property
from spherelab._types import FloatArray, Numbers
from spherelab.errors import AccuracyError, SpherelabError
from spherelab.fields.models import Isotropic
from spherelab.fields.numerical import Numerical, pointwise
from spherelab.kernels import Kernel, Proof
from spherelab.spectral.coefficients import expand, power_series_obstacle
from spherelab.spectral.connection import connect
from spherelab.spectral.expansion import Expansion
from spherelab.spectral.panels import EPS
from spherelab.spectral.validity import theorem
from spherelab.terms import Term, number_text
from spherelab.walks.profiles import AT_ONCE, Finite, HalfStep, Integral, Multiple, Profile
from spherelab.walks.sources import profile_of
from spherelab.walks.steps import STEPS, Step, multipliers, target

_NOISE = 4e-12
_DIRECTLY = 128
# Nearer to 1 than this, the integral of ψ′ gathers at angles too small for a double.
_LEAST_FOR_HALF_UP = 1.1


@dataclass(frozen=True)
class Walked(Term):
    """`source` on S^d × R^k after one step, and divided by `scale` to be 1 at the origin."""

    source: Kernel | Isotropic
    step_name: str
    d: float
    k: int | None
    correction: str

    title = "Walk"

    def __post_init__(self) -> None:
        target(self.step, self.d, self.k)
        self._require_smoothness()
        self.profile  # noqa: B018  Whatever refuses does so now.

    def __str__(self) -> str:
        first, names = self, [self.step_name]
        while isinstance(last := first.source, Walked) and last.leads_to(first):
            first, names = last, [last.step_name, *names]
        options = [f"d={number_text(first.d)}", *([f"k={first.k}"] if first.k else [])]
        options += [f"correction={self.correction}"] * (self.correction != "auto")
        return f"walk({', '.join([str(first.source), *names, *options])})"

    def leads_to(self, other: "Walked") -> bool:
        return self.target == (other.d, other.k) and self.correction == other.correction

    @property
    def step(self) -> Step:
        return STEPS[self.step_name]

    @property
    def target(self) -> tuple[float, int | None]:
        return target(self.step, self.d, self.k)

    @property
    def _before(self) -> Kernel | None:
        return self.source if isinstance(self.source, Kernel) else self.source.section(0)

    @property
    def roughness(self) -> float:
        if isinstance(self.source, Walked):
            return self.source.roughness - self.step.d
        return (self._before.roughness if self._before else math.inf) - self.step.d

    def _require_smoothness(self) -> None:
        if self.step.d <= 0 or self.roughness >= _LEAST_FOR_HALF_UP - 1 - 1e-9:
            return
        start = f"ψ(0) − ψ(θ) starts like θ^{self.roughness + self.step.d:.4g}"
        if self.roughness == 0 and self.step.d == 2:
            start += " log θ"
        if not self.step.is_half and self.roughness <= 0:
            raise SpherelabError(f"descente needs a finite curvature −ψ″(0), but {start}")
        if self.roughness <= 0:
            raise SpherelabError(
                f"{self.step_name} needs Σ n b_n to be finite, and so ψ′(0) = 0, but {start}"
            )
        if self.step.is_half:
            raise AccuracyError(f"{self.step_name} exists but is out of reach, since {start}")

    @cached_property
    def _uncorrected(self) -> Profile:
        profile, step = profile_of(self.source), self.step
        if step.k:
            profile = profile.in_time(step.k)
        if step.d > 0:
            profile = profile.derivative
        if step.is_half:
            power = int(self.d) + step.d
            return HalfStep.of(profile, power, -1 if step.name.endswith("minus") else 1)
        return Integral.of(profile, self.d - 2, "none") if step.d < 0 else profile

    @cached_property
    def _needs_no_correction(self) -> bool:
        return self._valid_as_it_comes()

    def _valid_as_it_comes(self) -> bool:
        """Whether the term of degree 0 is surely valid as it comes."""
        if not isinstance(raw := self._uncorrected, Integral):
            return True
        table = raw.table(AT_ONCE)
        return raw.separable and table.mean(raw.d)[0] > 1e-11 * abs(table.series[:, 0]).max()

    @property
    def applied(self) -> str:
        """The correction that was made, with "auto" resolved."""
        if self.step.d != -2:
            return "none"
        if self.correction == "auto":
            return "none" if self._needs_no_correction else "drop"
        return self.correction

    @cached_property
    def _raw(self) -> Profile:
        raw = self._uncorrected
        if isinstance(raw, Integral) and self.applied != "none":
            return Integral.of(raw.inner, raw.d, self.applied)
        return raw

    @cached_property
    def scale(self) -> float:
        return self._scale_of(self._raw)

    def _scale_of(self, raw: Profile) -> float:
        angles = np.array([0, raw.width, 1, 2])
        values = raw(angles, AT_ONCE)[:, 0]
        start, name = float(values[0]), self.step_name
        if not math.isfinite(start):
            if self.step.k > 0:
                raise SpherelabError(f"{name} needs a finite second derivative in t at the origin")
            raise AccuracyError(f"{name} gives no finite value at the origin")
        if start > 1e-11 * abs(values).max():
            return limits.real(f"{name} at the origin", start)
        if self.step.d == -2 and self.applied == "none":
            if self.k:
                return 1.0
            raise SpherelabError(
                f"without a correction, {name} is not positive at the origin, so it is no kernel"
            )
        subject = "does not vary with t" if self.step.k > 0 else "is constant on the sphere"
        raise SpherelabError(f"{name} leaves nothing positive at the origin: the source {subject}")

    @cached_property
    def profile(self) -> Profile:
        return Multiple.of(self._raw, 1 / self.scale)

    def _inherited(self, source_proof: Proof | None) -> Proof | None:
        sound = self.applied != "none" or self._needs_no_correction
        if not (source_proof and source_proof.valid and sound):
            return None
        reason = f"{self.step.title} carries a valid kernel to this space, and so to all lower ones"
        # Each step keeps infinitely many even and odd degrees, which decides it from S² on.
        return Proof(True, reason, source_proof.strict)


@dataclass(frozen=True)
class _OfProfile(Kernel):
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
    def continues(self) -> bool:
        return False

    @property
    def noise(self) -> float:
        return _NOISE + 8 * self.shape.noise


@dataclass(frozen=True)
class WalkedKernel(Walked, _OfProfile):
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


@dataclass(frozen=True)
class _Section(_OfProfile):
    model: "WalkedModel"

    def __str__(self) -> str:
        return f"{self.model} at t = 0"

    @property
    def shape(self) -> Profile:
        return self.model.profile

    def proof(self, d: float) -> Proof | None:
        return self.model.proof(d, 1)

    @property
    def roughness(self) -> float:
        return self.model.roughness


@dataclass(frozen=True)
class WalkedModel(Walked, Numerical):
    source: Isotropic

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return pointwise(self, theta, t1, t2)

    def on_grid(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        lags, column = np.unique(abs(t1 - t2), return_inverse=True)
        theta = np.minimum(theta, math.pi)
        few = theta.size <= _DIRECTLY
        values = self.profile(theta, lags) if few else self.profile.table(lags)(theta)
        if not np.isfinite(values).all():
            angle, lag = np.argwhere(~np.isfinite(values))[0]
            raise AccuracyError(f"{self} is not finite at θ = {theta[angle]:g}, t = {lags[lag]:g}")
        return values[:, column]

    def proof(self, d: float, k: int) -> Proof | None:
        to_d, to_k = self.target
        if d > to_d or k > (to_k or 1):
            return None
        return self._inherited(self.source.proof(self.d, self.k or 1))

    @property
    def stationary(self) -> bool:
        return True

    def section(self, time: float) -> Kernel | None:
        return _Section(self) if abs(self.profile(AT_ONCE, AT_ONCE)[0, 0] - 1) < 1e-9 else None
