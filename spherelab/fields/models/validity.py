"""What `check` and `schoenberg` do with an isotropic model, or another source of harmonics.

A model is valid on S^d × R^k exactly when each of its Schoenberg functions is positive definite
in time (Berg and Porcu 2017).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits, progress
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.errors import AccuracyError, InvalidKernelError, SpherelabError
from spherelab.fields.instants import Pairs, as_instants
from spherelab.fields.models.base import (
    Amplified,
    HarmonicSource,
    Isotropic,
    Model,
    Separable,
    as_isotropic,
)
from spherelab.fields.models.degree_formulas import DegreeFormula
from spherelab.fields.models.numerical import octave_degree
from spherelab.fields.models.quadrature import deviations
from spherelab.kernels import Kernel, Proof
from spherelab.kernels.custom.spectrum import Spectrum
from spherelab.kernels.spectral import coefficients, validity
from spherelab.kernels.spectral.evidence import LABEL
from spherelab.kernels.spectral.expansion import TOLERANCE
from spherelab.kernels.spectral.gegenbauer import harmonic_counts, space_name, sphere_name
from spherelab.kernels.spectral.panels import EPS
from spherelab.kernels.spectral.verdict import Status, Verdict
from spherelab.kernels.spectral.witness import Witness

MODEL_DEGREE = 64
_STEPS = (0.03, 0.125, 0.5, 2)
_LATTICE_SIDES = {1: 24, 2: 7, 3: 5, 4: 3}
_PROBES = np.array([0, 0.5, 2])

Instants = tuple[float, ...] | None


@coefficients.coefficients_of.register
def _schoenberg_functions(
    given: Model, d: float, degree: int, times: ArrayLike | None
) -> FloatArray:
    model, d = as_isotropic(given, "schoenberg"), limits.as_dimension(d)
    degree = limits.as_integer("degree", degree, 0, limits.COEFFICIENT_DEGREE)
    if times is None:
        raise SpherelabError(f"{model} is not a kernel of θ alone; give times, such as [0.2, 0.6]")
    t = as_instants(times)
    limits.require_memory(3 * (degree + 1) * t.size**2, "use fewer instants or a lower degree")
    pairs = Pairs.of(t[:, None], t, model.stationary)
    found = model.expansion(d, pairs.t1, pairs.t2, degree)
    scale = np.maximum(deviations(model, t).max() ** 2, abs(found.b).max(axis=1))
    if (lost := found.error.max(axis=1) > TOLERANCE * scale).any():
        raise AccuracyError(
            f"α_{lost.argmax()} of {model} on {sphere_name(d)} cannot be computed to "
            f"{TOLERANCE:g}; ask for a lower degree or dimension"
        )
    return found.b[:, pairs.index]


@validity.verdict_of.register
def _check_model(
    model: Isotropic, d: float, degree: int | None, times: ArrayLike | None, k: int | None
) -> Verdict:
    d = limits.as_dimension(d)
    case = _ModelCase(model, *checked_scope(degree, times), euclidean_dimension(model, k))
    if case.k > 1 and times is not None:
        raise SpherelabError("times lie on a line; leave them out for k above 1")
    return case.verdict(d).about(case, d)


def checked_scope(degree: int | None, times: ArrayLike | None) -> tuple[int, Instants]:
    """The degree and the instants up to and at which a model is examined."""
    top = MODEL_DEGREE if degree is None else degree
    return (
        limits.as_integer("degree", top, 0, limits.COEFFICIENT_DEGREE),
        None if times is None else tuple(as_instants(times).tolist()),
    )


def require_convergence(model: Model, times: FloatArray) -> None:
    for each in model.components():
        if isinstance(each.source, DegreeFormula):
            each.source.whole_variance(times)


def source_verdict(source: HarmonicSource, degree: int, times: Instants) -> Verdict:
    """On S² × R."""
    return _ModelCase(source, degree, times, 1).verdict(2)


def euclidean_dimension(model: Isotropic, k: object) -> int:
    if (whole := limits.as_integer("k", 1 if k is None else k, 1, limits.DIMENSION)) > 1:
        require_stationary(model)
    return whole


def require_stationary(model: Isotropic) -> None:
    if not model.stationary:
        raise SpherelabError(
            f"{model} depends on both times and not only on the lag t, so it lives on no "
            "S^d × R^k; try exp(x)*exp(-t^2)"
        )


class _ModelCase(NamedTuple):
    model: HarmonicSource
    degree: int
    times: Instants
    k: int

    def proof(self, d: float) -> Proof | None:
        return self.model.proof(d, self.k)

    def space(self, d: float) -> str:
        return space_name(d, self.k)

    def status(self, d: float) -> Status:
        return self.verdict(d).status

    def witness(self, d: int) -> Witness | None:
        section = self._section()
        return validity.check(section, d, self.degree).witness if section else None

    def evidence(self, d: float) -> tuple[str, ...]:
        return (f"{LABEL}: {self._seen()}",)

    def _section(self) -> Kernel | None:
        if not isinstance(self.model, Isotropic):
            return None
        return self.model.section(self.times[0] if self.times else 1.0 - self.model.stationary)

    def _seen(self) -> str:
        where = f"the {len(self.times)} instants given" if self.times else "the instants tried"
        return (
            f"no Schoenberg function up to degree {self.degree} is measurably indefinite at {where}"
        )

    def verdict(self, d: float) -> Verdict:
        if self.times:
            require_convergence(self.model, np.array(self.times))
        if (proof := self.proof(d)) and proof.valid:
            return Verdict("valid", proof.text)
        section = self._section()
        if section and (found := validity.check(section, d, self.degree)).status == "invalid":
            return Verdict("invalid", f"at equal times, {found.reason}", found.degree)
        # What fails on a finite sphere fails on S^∞, and a formula's coefficients are those of S².
        spheres = [d] if d < math.inf else [2, 4, 10]
        for lower in [2] * (d >= 2) if isinstance(self.model, DegreeFormula) else spheres:
            failures = _failures(self.model, lower, self.degree, self.times, self.k)
            if failure := min(failures, default=None):
                n, m, value, where = failure
                which = f"α_{n} on {sphere_name(lower)}"
                if not isinstance(self.model, Isotropic):
                    which = f"α at (ℓ, m) = ({n}, {m})"
                reason = (
                    f"{which} is not positive definite in time: {where}, its matrix has the "
                    f"eigenvalue {value:.3g}"
                )
                if self.model.is_static and not isinstance(self.model, Isotropic):
                    reason = f"{which} is negative"
                return Verdict("invalid", reason, n if lower == d else None)
        return Verdict("undecided", f"no theorem could be applied to it, and {self._seen()}")


def _layouts(
    model: HarmonicSource, times: Instants, k: int
) -> Iterator[tuple[Pairs, FloatArray, str]]:
    """Pairs of times, the instants themselves, and a description."""
    if times is not None:
        t = np.array(times)
        yield Pairs.of(t[:, None], t, model.stationary), t, f"at the {t.size} instants given"
        return
    side = _LATTICE_SIDES.get(k, 2)
    points = np.indices([side] * min(k, 7)).reshape(min(k, 7), -1).T
    distances = np.sqrt(((points[:, None] - points) ** 2).sum(axis=-1))
    for step in _STEPS:
        where = f"at {len(points)} {'instants' if k == 1 else 'lattice points'} {step:g} apart"
        if model.stationary:
            yield Pairs.of(step * distances, np.zeros(()), True), np.zeros(len(points)), where
        else:
            t = step * np.arange(1.0, side + 1)
            yield Pairs.of(t[:, None], t, False), t, where


class _Failure(NamedTuple):
    degree: int
    order: int
    eigenvalue: float
    where: str


@memoize(64, mib=8)
def _failures(
    model: HarmonicSource, d: float, degree: int, times: Instants, k: int
) -> list[_Failure]:
    """For each layout, the first harmonic whose matrix has a negative eigenvalue."""
    found = []
    for pairs, instants, where in _layouts(model, times, k):
        if isinstance(model, DegreeFormula):
            stacks = _formula_matrices(model, degree, pairs)
        else:
            stacks = _expanded_matrices(cast(Isotropic, model), d, degree, pairs, instants)
        for n, (matrices, scale, tolerance) in enumerate(stacks):
            progress.report("Checking", n, degree + 1)
            if (negative := np.linalg.eigvalsh(matrices / scale)[:, 0] < -tolerance).any():
                index = int(negative.argmax())
                value = float(np.linalg.eigvalsh(matrices[index])[0])
                found.append(_Failure(n, index - len(matrices) // 2, value, where))
                break
    return found


_Stacks = Iterator[tuple[FloatArray, FloatArray, FloatArray | float]]
"""For each degree, its matrices, what to divide them by, and the error of their eigenvalues."""


def _formula_matrices(model: DegreeFormula, degree: int, pairs: Pairs) -> _Stacks:
    for ell, alpha in enumerate(model.harmonic_functions(pairs.t1, pairs.t2, degree)):
        # Each harmonic is judged on its own scale, however small that is.
        scale = np.maximum(abs(alpha).max(axis=1), 1e-250)[:, None, None]
        error = (model.rounding(ell, pairs.t1, pairs.t2).max(axis=1) / scale.ravel()) + 1e-13
        yield alpha[:, pairs.index], scale, 8 * error * len(pairs.index)


def _expanded_matrices(
    model: Isotropic, d: float, degree: int, pairs: Pairs, instants: FloatArray
) -> _Stacks:
    expansion = model.expansion(d, pairs.t1, pairs.t2, octave_degree(degree) if d == 2 else degree)
    scale = deviations(model, instants)
    scale, blur = np.outer(scale, scale), _rounding_in_time(model, pairs)
    for n, count in enumerate(harmonic_counts(int(d), degree)):
        matrix = expansion.b[n][pairs.index]
        error = (expansion.error[n] + math.sqrt(count) * blur)[pairs.index]
        yield matrix[None], scale, ((error + 32 * EPS * abs(matrix)) / scale).sum(axis=1).max()


def _rounding_in_time(model: Isotropic, pairs: Pairs) -> FloatArray | float:
    """A typed formula can cancel, or magnify the rounding of the times themselves."""
    if not model.has_custom_part:
        return 0.0
    stretches = 1 - 1e-6 * math.e * np.arange(6)
    values = [model.on_grid(_PROBES, pairs.t1 * s, pairs.t2 * s) for s in stretches]
    left = abs(np.diff(values, 5, axis=0)[0]).max(axis=0) / 4
    return np.asarray(left + np.percentile(left, 90))


def require_model(model: Model, times: FloatArray, degree: int) -> bool:
    """Refuse a model that may not be sampled on S², and say whether it is proved valid.

    As with kernels, a user's own passes unless it is refuted, here at the very instants asked for.
    Each term of a sum is drawn on its own, and so must pass on its own.
    """
    proved = [_require_source(each.source, times, degree) for each in model.components()]
    return all(proved)


def _require_source(model: HarmonicSource, times: FloatArray, degree: int) -> bool:
    if isinstance(model, Amplified):
        return _require_source(model.model, times, degree)
    require_convergence(model, times)
    if (proof := model.proof(2, 1)) and proof.valid:
        return True
    subject = model
    if isinstance(model, Separable):
        validity.require_valid(model.kernel)
        if model.time is None or model.time.is_positive_definite(1):
            return False
        subject, degree = Separable(Spectrum([1]), model.time), 0
    verdict = validity.check(subject, 2, degree, times=times if times.size else [0])
    if verdict.status == "invalid":
        raise InvalidKernelError(f"{model} is invalid on S² × R: {verdict.reason}")
    if not model.has_custom_part:
        raise InvalidKernelError(
            f"{model} is not known to be valid on S² × R; choose a kernel in its valid range, "
            "which for modulated() must hold on every sphere, with a time kernel from −1 to 1"
        )
    return False
