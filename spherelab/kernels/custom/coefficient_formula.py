"""A typed formula in the degree l, as the kernel that has those coefficients."""

from dataclasses import dataclass

import numpy as np

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property, memoize
from spherelab.core.errors import SpherelabError
from spherelab.core.formulas import writing
from spherelab.core.formulas.functions import evaluate, rounding_error
from spherelab.core.formulas.signs import NOT_NEGATIVE, POSITIVE, Signs, possible_signs
from spherelab.core.formulas.tree import Expr, substituted
from spherelab.kernels import Proof, SeriesKernel, probing
from spherelab.kernels.custom.spectrum import Spectrum, finite_proof
from spherelab.kernels.custom.typed import Typed
from spherelab.kernels.series.summation import InfiniteSeries
from spherelab.kernels.series.tails import series_of

_SINGLE_DEGREES = 256


@dataclass(frozen=True)
class SpectralKernel(Typed, SeriesKernel):
    """b_l on S^d is the formula as it is typed."""

    d: int = 2

    name = "spectral"
    title = "Coefficients"
    variables = frozenset({"l"})
    role = "spectral takes a formula in l, and perhaps in m, t, t1 and t2"
    reserved = Typed.reserved | {"d"}

    def __post_init__(self) -> None:
        object.__setattr__(self, "d", limits.as_integer("d", self.d, 1, limits.DIMENSION))
        probing.require_variance(f"the series of {writing.text(self.body)}", self.variance)

    def __str__(self) -> str:
        return self.as_part()

    def as_part(self) -> str:
        return super().as_part().removesuffix(")") + f", d={self.d}" * (self.d != 2) + ")"

    @property
    def series(self) -> InfiniteSeries:
        try:
            return _series(self.bound, self.d)
        except SpherelabError as error:
            raise type(error)(f"{self}: {error}") from None

    @property
    def coefficient_formula(self) -> Expr:
        return self.bound

    @cached_property
    def variance(self) -> float:
        return self.series.total

    @property
    def last_degree(self) -> int | None:
        last = int(np.flatnonzero(self.series.b)[-1])
        return last if possible_signs(self.bound, {"l": last + 1}) == {0} else None

    @property
    def zero_degrees(self) -> frozenset[int] | None:
        """The degrees whose coefficient is 0, if all the others are proved positive."""
        early, later = _unresolved_signs(self.bound, self.d)
        is_known = later == POSITIVE and all(each in ({0}, {1}) for each in early.values())
        return frozenset(n for n, each in early.items() if each == {0}) if is_known else None

    @property
    def _polynomial(self) -> Spectrum | None:
        last = self.last_degree
        return None if last is None else Spectrum(self.series.b[: last + 1], self.d)

    def known_coefficients(self, d: float, degree: int) -> tuple[FloatArray, FloatArray] | None:
        if d != self.d:
            polynomial = self._polynomial
            return polynomial.known_coefficients(d, degree) if polynomial else None
        return self.series.b[: degree + 1].copy(), _errors(self.bound)[: degree + 1].copy()

    def proof(self, d: float) -> Proof | None:
        b, error = self.series.b, _errors(self.bound)
        if d != self.d and (polynomial := self._polynomial):
            return polynomial.proof(d)
        if (negative := b < -error).any():
            refutation = finite_proof(np.where(negative, b, 0).tolist(), self.d)
            degree = refutation.degree if d == self.d else None
            return refutation._replace(degree=degree) if d >= self.d else None
        early, later = _unresolved_signs(self.bound, self.d)
        if not all(each <= NOT_NEGATIVE for each in (*early.values(), later)):
            return None
        return self._by_construction(d, {POSITIVE: True, Signs({0}): False}.get(later))


@memoize(128, mib=32)
def _series(formula: Expr, d: int) -> InfiniteSeries:
    return series_of(lambda degrees: evaluate(formula, {"l": degrees}), d)


@memoize(32, mib=8)
def _errors(formula: Expr) -> FloatArray:
    return rounding_error(formula, {"l": np.arange(limits.COEFFICIENT_DEGREE + 1.0)})


@memoize(128)
def _unresolved_signs(formula: Expr, d: int) -> tuple[dict[int, Signs], Signs]:
    """The signs that rounding or underflow hides: at single degrees, and then at all later ones."""
    b, early = _series(formula, d).b, dict[int, Signs]()
    for n in np.flatnonzero(abs(b) <= _errors(formula)).tolist():
        later = possible_signs(formula, {"l": n})
        if len(later) == 1 or len(early) == _SINGLE_DEGREES:
            return early, later
        early[n] = possible_signs(substituted(formula, {"l": n}), {})
    return early, possible_signs(formula, {"l": b.size})
