"""Models whose Schoenberg functions are a typed formula: Theorem 3.1 of Estrade et al. (2017)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from spherelab.core import limits, progress
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.errors import SpherelabError
from spherelab.core.formulas import grammar, writing
from spherelab.core.formulas.functions import evaluate, rounding_error
from spherelab.core.formulas.tree import TEMPORAL, Expr, number
from spherelab.fields.instants import Pairs
from spherelab.fields.models.base import HarmonicSource, Isotropic, Mapper
from spherelab.fields.models.degree_rules import is_definite_at_every_degree
from spherelab.fields.models.dependences import place_text
from spherelab.fields.models.matrix_roots import covariance_roots
from spherelab.fields.models.numerical import pointwise
from spherelab.fields.models.typed import TypedInTime
from spherelab.kernels import Proof
from spherelab.kernels.algebra import VARIANCE
from spherelab.kernels.custom.coefficient_formula import SpectralKernel
from spherelab.kernels.custom.typed import Typed
from spherelab.kernels.series.summation import InfiniteSeries
from spherelab.kernels.series.tails import DivergenceError, series_of
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.kernels.spectral.panels import EPS, gauss_rule

_BLOCK = 2**20
_SUMMED_DEGREES = {True: 256, False: 128}
"""For a stationary model, and for one that needs a sum at each instant."""
_ZERO = np.zeros(1)


@dataclass(frozen=True)
class DegreeFormula(TypedInTime, HarmonicSource):
    """α_ℓ(t₁, t₂), or α_ℓm(t₁, t₂) if it has the order m. A harmonic has 4π/(2ℓ+1) times that."""

    name = "spectral"
    title = "Coefficients"
    variables = frozenset({"l", "m"}) | TEMPORAL
    role, reserved = SpectralKernel.role, SpectralKernel.reserved

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.stationary:
            self.whole_variance(_ZERO)  # It refuses a series that diverges.

    def __str__(self) -> str:
        return self.as_part()

    @property
    def is_static(self) -> bool:
        return not self.body.names & TEMPORAL

    def scaled(self, factor: float) -> Self:
        return replace(self, body=number(VARIANCE.checked("σ²", factor)) * self.body)

    def proof(self, d: float, k: int) -> Proof | None:
        reason = (
            "each of its coefficients on S² is positive definite in time "
            "(Estrade, Fariñas and Porcu 2017, Theorem 3.1)"
        ) + ", so it is valid at all times at which its series converges" * (not self.stationary)
        proved = d <= 2 and is_definite_at_every_degree(self.lagged, k)
        return Proof(True, reason) if proved else None

    def _unchecked(self, ell: Any, m: Any, t1: Any, t2: Any) -> FloatArray:
        at = {"l": ell, "m": m, "t": abs(t1 - t2), "t1": t1, "t2": t2}
        values = np.array(evaluate(self.lagged, at), float)
        if (missing := np.isnan(values)).any():  # There may be a 0/0 at l = 0, or at the lag 0.
            nearby = {key: np.maximum(at[key], 1e-30) for key in ("l", "t")}
            values[missing] = evaluate(self.lagged, at | nearby)[missing]
        return values

    def rounding(self, ell: int, t1: FloatArray, t2: FloatArray) -> FloatArray:
        """The error of one degree's values, which cancellation can make as large as they are."""
        m = np.arange(-ell, ell + 1.0)[:, None] if "m" in self.body.names else _ZERO[:, None]
        at = {"l": np.float64(ell), "m": m, "t": abs(t1 - t2), "t1": t1, "t2": t2}
        return rounding_error(self.lagged, at)

    def harmonic_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        t1, t2 = np.broadcast_arrays(t1, t2)
        peak = last = 0.0
        for ell, alpha in enumerate(self._unchecked_rows(t1.ravel(), t2.ravel(), degree)):
            if (bad := ~(abs(alpha) < 1e100)).any():
                if last >= 1e-18 * peak:  # Terms that have died out may overflow to ∞/∞.
                    at = {"l": np.array(ell), "m": np.arange(-ell, ell + 1)[:, None]}
                    at |= {"t": abs(t1 - t2).ravel(), "t1": t1.ravel(), "t2": t2.ravel()}
                    used = {key: at[key] for key in at if key in self.lagged.names}
                    raise SpherelabError(f"{self} is not finite{place_text(used, bad)}")
                alpha = np.where(bad, 0, alpha)
            last = float(abs(alpha).max(initial=0)) or last
            peak = max(peak, last)
            yield alpha.reshape(len(alpha), *t1.shape)

    def _unchecked_rows(self, t1: FloatArray, t2: FloatArray, degree: int) -> Iterator[FloatArray]:
        if "m" in self.body.names:
            limits.require_memory(24 * degree * t1.size, "use fewer instants or a lower degree")
            for ell in range(degree + 1):
                yield self._unchecked(float(ell), np.arange(-ell, ell + 1.0)[:, None], t1, t2)
            return
        size = max(1, _BLOCK // max(t1.size, 1))
        for degrees in np.split(np.arange(degree + 1.0), range(size, degree + 1, size)):
            yield from self._unchecked(degrees[:, None, None], 0.0, t1, t2)


@dataclass(frozen=True)
class SpectralModel(DegreeFormula, Isotropic):
    """A formula without m, whose field is isotropic."""

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return pointwise(self, theta, t1, t2)

    def on_grid(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        values = np.empty((theta.size, t1.size))
        for column, pair in enumerate(zip(t1.tolist(), t2.tolist(), strict=True)):
            series = _series(self, *pair)
            values[:, column] = series.tabulated()(theta) if theta.any() else series.total
        return values

    def schoenberg_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        return (alpha[0] for alpha in self.harmonic_functions(t1, t2, degree))

    def expansion(self, d: float, t1: FloatArray, t2: FloatArray, degree: int) -> Expansion:
        if d != 2:
            return super().expansion(d, t1, t2, degree)
        alpha = np.array(list(self.schoenberg_functions(t1, t2, degree)))
        return Expansion(alpha, 256 * EPS * abs(alpha).max(axis=1, keepdims=True) + 0 * alpha)

    def degree_moment(self, t: FloatArray) -> FloatArray:
        pairs = Pairs.of(t, t, self.stationary)
        moments = [_series(self, each, each).moment(lambda n: n, 1) for each in pairs.t1.tolist()]
        return np.asarray(np.array(moments)[pairs.index])


@memoize(256, mib=32)
def _series(model: SpectralModel, t1: float, t2: float) -> InfiniteSeries:
    try:
        return series_of(lambda ell: model._unchecked(ell, 0.0, t1, t2), 2, limits.HIRES_DEGREE)
    except SpherelabError as error:
        when = f"the lag {t1 - t2:g}" if model.stationary else f"t1 = {t1:g}, t2 = {t2:g}"
        raise type(error)(f"{model}, at {when}: {error}") from None


@dataclass(frozen=True)
class HarmonicModel(DegreeFormula):
    """A formula with m, so that each harmonic has a covariance in time of its own."""

    def roots(self, times: FloatArray, degree: int, mapper: Mapper = map) -> Iterator[FloatArray]:
        if self.is_static:
            variances = self.harmonic_functions(_ZERO, _ZERO, degree)
            return (
                np.sqrt(np.maximum(v, 0))[:, None] * np.ones((times.size, 1)) for v in variances
            )
        return mapper(_roots_by_order, self.harmonic_functions(times[:, None], times, degree))

    def whole_variance(self, times: FloatArray) -> FloatArray:
        return self.summed_variance(times, 0)

    def summed_variance(self, times: FloatArray, degree: int) -> FloatArray:
        """The terms to `degree` at least are summed. The rest are integrated, as if smooth."""
        pairs, last = Pairs.of(times, times, self.stationary), _SUMMED_DEGREES[self.stationary]
        return np.asarray(_summed(self, tuple(pairs.t1.tolist()), max(last, degree))[pairs.index])


@memoize(64)
def _summed(model: HarmonicModel, instants: tuple[float, ...], last: int) -> FloatArray:
    times = np.array(instants)
    head = np.sum([a.mean(axis=0) for a in model.harmonic_functions(times, times, last)], axis=0)
    steps = progress.track("Summing", instants, len(instants))
    return np.asarray(head + [_beyond_the_head(model, t, last) for t in steps])


def _roots_by_order(matrices: FloatArray) -> FloatArray:
    """Most formulas are even in m, which halves the work."""
    if not np.array_equal(matrices, matrices[::-1]):
        return covariance_roots(matrices)
    half = covariance_roots(matrices[len(matrices) // 2 :])
    return np.concatenate([half[:0:-1], half])


def _beyond_the_head(model: HarmonicModel, time: float, last: int) -> float:
    """The mean over m, integrated in log l. Orders are integrated in log |m|, with m = 0 apart."""
    logs, weights = gauss_rule(np.array([0.0, 3, 9, 27]))
    ell = (last + 0.5) * np.exp(logs)[:, None]
    shares, widths = gauss_rule(np.array([0, 0.8, 1]))
    m = (2 * ell + 1) ** shares / 2
    spacing = m * np.log(2 * ell + 1) * widths

    def at(orders: FloatArray) -> FloatArray:
        values = model._unchecked(ell, orders, time, time)
        if (missing := np.isnan(values)).any():  # (-1)^m has values at whole numbers only.
            values[missing] = model._unchecked(ell.round(), orders.round(), time, time)[missing]
        return np.nan_to_num(values, posinf=math.inf)  # What is left has overflowed to ∞/∞.

    with np.errstate(all="ignore"):
        sums = at(0 * ell)[:, 0] + ((at(m) + at(-m)) * spacing).sum(axis=1)
        terms = sums * (ell / (2 * ell + 1))[:, 0]
        if not terms[-1]:
            return float(weights @ terms)
        decay = np.log(terms[-8] / terms[-1]) / (logs[-1] - logs[-8])
    if not decay > 1e-3:
        when = "" if model.stationary else f" at t = {time:g}"
        raise DivergenceError(
            f"the series of {writing.text(model.body)} diverges{when}: the mean of its terms over "
            "m must fall faster than 1/l"
        )
    return float(weights @ terms + terms[-1] * math.exp(-decay * (27 - logs[-1])) / decay)


def spectral_kind(body: Expr) -> type[Typed]:
    """The kind of term that a formula in l is, going by its other variables."""
    if "m" in body.names:
        return HarmonicModel
    return SpectralModel if body.names & TEMPORAL else SpectralKernel


def sphere_field(kind: type[Typed], d: object) -> Mapping[str, object]:
    """The field that says on which sphere the coefficients lie, if this kind has one."""
    if kind is not SpectralKernel and limits.as_dimension(d) != 2:
        raise SpherelabError("a formula with m or with time gives a field on S²; leave out d")
    return {"d": d} if kind is SpectralKernel else {}


def spectral(formula: str, *, d: int = 2, **values: float) -> Any:
    """Make a kernel or model from a formula for its Schoenberg coefficients.

    The whole series counts, and not a truncation: the variance, the curvature and the roughness
    all come from it. The formula is used as it is typed, so the variance is the sum of its terms.

    Parameters
    ----------
    formula : str
        A formula in the degree ``l`` gives the coefficient b_ℓ of a kernel. With the lag ``t`` or
        the times ``t1`` and ``t2``, it gives the Schoenberg function α_ℓ(t₁, t₂) of an isotropic
        model. With the order ``m`` too, the harmonic (ℓ, m) has 4π/(2ℓ + 1) times the formula as
        its covariance in time. Negative orders are the sines of the longitude.
    d : int
        For a kernel, the sphere S^d that the coefficients belong to, from 1 to 100.
    **values : float
        A value for each free name of the formula.

    Returns
    -------
    Kernel or Model
        A model if the formula has the order or time, and else a kernel.

    Raises
    ------
    SpherelabError
        If the series diverges, or a term is not finite.

    References
    ----------
    Estrade, Fariñas and Porcu (2017), Characterization theorems for covariance functions on the
    n-dimensional sphere across time, hal-01417668v2, Theorem 3.1.

    Examples
    --------
    >>> import spherelab as sl
    >>> kernel = sl.spectral("(1 + l)^-p", p=2)
    >>> round(float(kernel(0)), 9), sl.check(kernel).status
    (1.644934067, 'valid')
    >>> sl.check(sl.spectral("exp(-l)*exp(-t^(1 + m^2))")).reason[:26]
    'α at (ℓ, m) = (2, -2) is n'
    """
    kind = spectral_kind(body := grammar.typed_formula(formula))
    return kind.of(body, values, **sphere_field(kind, d))
