"""Equivalence of two Gaussian measures with mean 0 (Arafat 2017, chapter 2)."""

import math
from dataclasses import dataclass

import numpy as np

from spherelab.core import limits
from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.display import Result, Summary
from spherelab.core.errors import SpherelabError
from spherelab.core.formatting import number
from spherelab.inference.asymptotics import Status, decide, zero_coefficients
from spherelab.kernels import Kernel, require_kernel
from spherelab.kernels.spectral.coefficients import expand
from spherelab.kernels.spectral.gegenbauer import harmonic_counts
from spherelab.kernels.spectral.validity import require_valid

DEGREE = 256
_RESOLVED = 1e-3
"""The largest estimated error of a coefficient, as a share of it, that still gives a ratio."""


@dataclass(frozen=True, eq=False, repr=False)
class Equivalence(Result):
    """The verdict, and four sequences over the degrees 0 … `degree`.

    `ratio` is b_n,1/b_n,2. The others are of all degrees up to n: `partial_sums` of
    h(n,d)(ratio − 1)², the Kullback–Leibler divergence `kl` of the first measure from the second,
    and the Hellinger affinity `hellinger`. They end where a coefficient is lost in rounding.
    """

    status: Status
    reason: str
    ratio: FloatArray
    partial_sums: FloatArray
    kl: FloatArray
    hellinger: FloatArray

    @property
    def degree(self) -> int:
        return self.ratio.size - 1

    @property
    def table(self) -> dict[str, Numbers]:
        names = ("ratio", "partial_sums", "kl", "hellinger")
        return {"n": np.arange(self.ratio.size), **{name: getattr(self, name) for name in names}}

    def _summary(self) -> Summary:
        rows = [("reason", self.reason)]
        for name in ("partial_sums", "kl", "hellinger") if self.ratio.size else ():
            rows.append((name, f"{number(getattr(self, name)[-1])} at degree {self.degree}"))
        return Summary(f"Two Gaussian measures: {self.status}", rows)


def equivalence(first: Kernel, second: Kernel, d: float = 2, degree: int = DEGREE) -> Equivalence:
    """Whether fields with these two covariances are equivalent or orthogonal on S^d.

    Orthogonal fields can be told apart from one realisation, and equivalent ones cannot. Only the
    known tails of the coefficients decide; where they do not, the reason gives the trend.
    """
    if limits.as_dimension(d) == math.inf:
        raise SpherelabError("S^∞ has infinitely many harmonics of each degree; use a finite d")
    d, degree = int(d), limits.as_integer("degree", degree, 0, limits.COEFFICIENT_DEGREE)
    first, second = require_kernel(first), require_kernel(second)
    for kernel in (first, second):
        require_valid(kernel, d)
    ratio = _ratio(first, second, d, degree)
    counts = harmonic_counts(d, degree)[: ratio.size]
    with np.errstate(all="ignore"):  # A coefficient that vanishes alone makes a term infinite.
        terms, logarithm = counts * (ratio - 1) ** 2, np.log(ratio)
        entropy = np.where(ratio == math.inf, math.inf, ratio - 1 - logarithm)
        # The affinity of two normal laws is cosh(½ log ratio)^−½.
        separation = np.log1p(2 * np.sinh(logarithm / 4) ** 2)
        sums = terms.cumsum(), (counts * entropy / 2).cumsum()
        affinity = np.exp(-(counts * separation / 2).cumsum())
    status, reason = decide(first, second, d)
    if status == "undecided":
        reason = f"{reason}, and a partial sum proves nothing; {_trend(terms)}"
    return Equivalence(status, reason, ratio, *sums, affinity)


def _ratio(first: Kernel, second: Kernel, d: int, degree: int) -> FloatArray:
    values, known = [], np.ones(degree + 1, bool)
    for kernel in (first, second):
        found = expand(kernel, d, degree)
        zero = np.array([each is True for each in zero_coefficients(kernel, d, found)])
        known &= zero | (_RESOLVED * found.b > found.error + 1e-300)
        values.append(np.where(zero, 0, found.b))
    one, two = (each[: np.argmin([*known, False])] for each in values)
    with np.errstate(all="ignore"):
        return np.where(one == two, 1.0, one / two)


def _trend(terms: FloatArray) -> str:
    last = terms.size - 1
    if last < 16:
        return "too few coefficients are known to show a trend"
    earlier, later = terms[last // 4 + 1 : last // 2 + 1].sum(), terms[last // 2 + 1 :].sum()
    if not (0 < earlier < math.inf and 0 < later < math.inf):
        return f"up to degree {last} the sum is {terms.sum():.3g}"
    power = math.log2(later / earlier) - 1
    outlook = "converge" if power < -1 else "diverge"
    return f"up to degree {last} its terms go about as n^{power:.1f}, which would {outlook}"
