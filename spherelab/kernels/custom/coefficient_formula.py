"""A typed formula in the degree l, as the kernel that has those coefficients."""

from dataclasses import dataclass

import numpy as np

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property, memoize
from spherelab.core.errors import SpherelabError
from spherelab.core.formulas import writing
from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.signs import NOT_NEGATIVE, POSITIVE, Signs, possible_signs
from spherelab.core.formulas.tree import Expr
from spherelab.kernels import Proof, SeriesKernel, probing
from spherelab.kernels.custom.spectrum import Spectrum, finite_proof
from spherelab.kernels.custom.typed import Typed
from spherelab.kernels.series.summation import InfiniteSeries
from spherelab.kernels.series.tails import series_of
from spherelab.kernels.spectral.panels import EPS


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

    @cached_property
    def late_signs(self) -> Signs:
        """The signs that its coefficients may have beyond those that are computed."""
        return possible_signs(self.bound, {"l": limits.COEFFICIENT_DEGREE})

    @property
    def last_degree(self) -> int | None:
        return int(np.flatnonzero(self.series.b)[-1]) if self.late_signs == {0} else None

    @property
    def _polynomial(self) -> Spectrum | None:
        last = self.last_degree
        return None if last is None else Spectrum(self.series.b[: last + 1], self.d)

    def known_coefficients(self, d: float, degree: int) -> tuple[FloatArray, FloatArray] | None:
        if d != self.d:
            polynomial = self._polynomial
            return polynomial.known_coefficients(d, degree) if polynomial else None
        return self.series.b[: degree + 1].copy(), self._errors[: degree + 1]

    @property
    def _errors(self) -> FloatArray:
        b = self.series.b
        # A difference that should be 0 can come out just below it, by its neighbours' rounding.
        return np.asarray(256 * EPS * np.where(b < 0, np.convolve(abs(b), [1, 1, 1], "same"), b))

    def proof(self, d: float) -> Proof | None:
        b, error = self.series.b, self._errors
        if d != self.d and (polynomial := self._polynomial):
            return polynomial.proof(d)
        if (negative := b < -error).any():
            refutation = finite_proof(np.where(negative, b, 0).tolist(), self.d)
            degree = refutation.degree if d == self.d else None
            return refutation._replace(degree=degree) if d >= self.d else None
        if not self.late_signs <= NOT_NEGATIVE:
            return None
        strict = {POSITIVE: True, Signs({0}): False}.get(self.late_signs)
        return self._by_construction(d, strict)


@memoize(128, mib=32)
def _series(formula: Expr, d: int) -> InfiniteSeries:
    return series_of(lambda degrees: evaluate(formula, {"l": degrees}), d)
