"""Whether Σ h(n,d)(b_n,1/b_n,2 − 1)² converges, from what is known of the coefficients' tails.

A rough kernel's tail is set by its singularities: at the origin, at the antipode and at its kinks.
docs/equivalence.md derives the rules.
"""

import math
from collections.abc import Iterable
from functools import reduce
from operator import add
from typing import Literal, NamedTuple

import numpy as np

from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.local_series import series_at
from spherelab.core.formulas.smoothness import Singularity, at_break, singularity
from spherelab.core.formulas.tree import Expr, nodes
from spherelab.core.terms import Term
from spherelab.inference.coefficient_tails import are_series_on, exact_roughness, ratio_lead
from spherelab.kernels import (
    Chordal,
    Exponential,
    Family,
    Heat,
    Kernel,
    Multiquadric,
    PoweredExponential,
    Product,
    Scaled,
    Sum,
)
from spherelab.kernels.custom.coefficient_formula import SpectralKernel
from spherelab.kernels.custom.recognition import polynomial_coefficients
from spherelab.kernels.custom.typed import Constant
from spherelab.kernels.series.families import LaplacianFamily
from spherelab.kernels.spectral.coefficients import expand
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.kernels.spectral.validity import theorem

Status = Literal["equivalent", "orthogonal", "undecided"]
Weights = dict[Kernel, float]

_ROUNDING = 1e-14
_TERMS = 32


class Decision(NamedTuple):
    status: Status
    reason: str


_UNKNOWN = Decision("undecided", "the tails of their coefficients are not known well enough")


def decide(first: Kernel, second: Kernel, d: int) -> Decision:
    """For kernels that are valid on S^d."""
    one, two = _weights(first), _weights(second)
    gap = {part: one.get(part, 0) - two.get(part, 0) for part in (*one, *two)}
    gap = {part: w for part, w in gap.items() if abs(w) > _ROUNDING * one.get(part, 0)}
    if not gap:
        return Decision("equivalent", "they are the same covariance")
    if first.last_degree is not None or second.last_degree is not None:
        return _with_a_polynomial(first, second, d)
    factor = first.variance / second.variance
    alike = all(math.isclose(one.get(p, 0), factor * two.get(p, 0), rel_tol=_ROUNDING) for p in gap)
    if alike and gap.keys() == one.keys() == two.keys() and _has_infinitely_many_terms(first, d):
        return Decision(
            "orthogonal",
            f"one is {factor:.6g} times the other, so the ratio of their coefficients is never 1",
        )
    one, two, gap = (
        {part: w for part, w in each.items() if part.last_degree is None}
        for each in (one, two, gap)
    )
    foreign = any(isinstance(part, Heat) and part.d != d for part in (*one, *two))
    if all(map(_decay, (*one, *two))) and not foreign:
        found = _of_analytic(one, two, gap, d)
    elif are_series_on(d, one, two):
        found = _of_series(first, second, ratio_lead(one, two, d), d)
    elif all(part.expression for part in (*one, *two)):
        found = _of_singular(one, two, gap, d)
    elif _differ_in_roughness(first, second):
        found = Decision("orthogonal", "one is rougher than the other at the origin")
    else:
        found = _UNKNOWN
    # A positive part keeps every coefficient positive only if no other part takes from it.
    parts = (*_weights(first), *_weights(second))
    sound = all((proof := theorem(part, d)) and proof.valid for part in parts)
    return found if sound or found.status != "equivalent" else _UNKNOWN


def _weights(kernel: Kernel) -> Weights:
    """The kernel as a weighted sum of parts that are no sums."""
    if isinstance(kernel, Scaled):
        return {part: kernel.factor * w for part, w in _weights(kernel.kernel).items()}
    if isinstance(kernel, Product):
        return {Product(tuple(sorted(kernel.parts, key=str))): 1.0}
    if not isinstance(kernel, Sum):
        return {kernel: 1.0}
    total: Weights = {}
    for part, weight in (item for each in kernel.parts for item in _weights(each).items()):
        total[part] = total.get(part, 0) + weight
    return total


def _of_families(kernel: Kernel) -> bool:
    """Whether its roughness is known exactly."""

    def is_known(part: Term) -> bool:
        if isinstance(part, SpectralKernel):
            return math.isclose(exact_roughness(part) or 0, part.roughness, rel_tol=1e-8)
        return isinstance(part, Family | Scaled | Sum | Product | Chordal | Constant)

    return all(is_known(part) for _, part in kernel.iter_terms())


def _differ_in_roughness(first: Kernel, second: Kernel) -> bool:
    alike = math.isclose(first.roughness, second.roughness, rel_tol=1e-8)
    return not alike and _of_families(first) and _of_families(second)


def _of_series(first: Kernel, second: Kernel, lead: float | None, d: int) -> Decision:
    """For kernels that are given by their coefficients, whose ratio nears 1 as n^−lead."""
    if lead is None:
        return _UNKNOWN
    if lead == 0:
        return Decision("orthogonal", "the ratio of their coefficients does not tend to 1")
    if (
        found := _by_lead(lead, d, "", "they have the same zero coefficients")
    ).status != "equivalent":
        return found
    one, two = map(_zero_degrees, (first, second))
    if one is None or two is None:
        return _UNKNOWN
    if alone := one ^ two:
        return Decision("orthogonal", f"b_{min(alone)} vanishes for one of them only")
    return found


def _zero_degrees(kernel: Kernel) -> frozenset[int] | None:
    """Of a sum of polynomials and kernels that are given by their coefficients, if known."""
    parts = list(_weights(kernel))
    if any(isinstance(part, LaplacianFamily) for part in parts):
        return frozenset()
    zeros = [part.zero_degrees if isinstance(part, SpectralKernel) else None for part in parts]
    known = [each for each in zeros if each is not None]
    common = frozenset.intersection(*known) if known else None
    return None if common and len(known) < len(parts) else common


def _has_infinitely_many_terms(kernel: Kernel, d: int) -> bool:
    """Whether infinitely many coefficients are known to be positive."""
    proof = theorem(kernel, d)
    return bool(proof and proof.strict) or (_of_families(kernel) and kernel.roughness < math.inf)


def zero_coefficients(kernel: Kernel, d: int, found: Expansion) -> list[bool | None]:
    """For each degree of `found`, whether the coefficient is exactly 0, or None if unknown."""
    last, formula = kernel.last_degree, kernel.expression
    if formula and (exact := polynomial_coefficients(formula, d)) is not None:
        return [n >= len(exact) or exact[n] == 0 for n in range(found.b.size)]
    # A closed form that underflows looks exact too, so only a polynomial's zeros are trusted.
    zero = [last is not None and (n > last or not e) for n, e in enumerate(found.error)]
    return [False if up else none or None for up, none in zip(found.positive, zero, strict=True)]


def _with_a_polynomial(first: Kernel, second: Kernel, d: int) -> Decision:
    if first.last_degree is None or second.last_degree is None:
        if _has_infinitely_many_terms(first if first.last_degree is None else second, d):
            return Decision("orthogonal", "one has finitely many coefficients, and the other not")
        return _UNKNOWN
    degree = max(first.last_degree, second.last_degree)
    zeros = (zero_coefficients(each, d, expand(each, d, degree)) for each in (first, second))
    pairs = list(zip(*zeros, strict=True))
    for n, pair in enumerate(pairs):
        if set(pair) == {True, False}:
            return Decision("orthogonal", f"b_{n} vanishes for one of them only")
    if any(None in pair for pair in pairs):
        return Decision("undecided", "a coefficient is too small to tell whether it vanishes")
    return Decision(
        "equivalent",
        f"both are polynomials of degree {degree:,}, whose coefficients vanish at the same "
        "degrees; this is true of the polynomials only, and says nothing of any whole spectrum "
        "that was truncated to give them",
    )


def _decay(part: Kernel) -> tuple[float, float] | None:
    """A key that is larger the slower the coefficients of an analytic kernel fall."""
    match part:
        case Multiquadric(delta, tau):  # As δⁿ n^τ, times a power that is the same for all.
            return delta, tau
        case Chordal(PoweredExponential(c, 2)):  # As c^−2n / n!.
            return 0, 1 / c
        case Heat(c):  # As exp(−c²n²/4).
            return -0.5, 1 / c
    return None


def _of_analytic(one: Weights, two: Weights, gap: Weights, d: int) -> Decision:
    def slowest(parts: Iterable[Kernel]) -> tuple[float, float]:
        return max(filter(None, map(_decay, parts)), default=(-1, 0))

    (rate, power), (gap_rate, gap_power) = slowest((*one, *two)), slowest(gap)
    if (rate, power) == (gap_rate, gap_power):
        return Decision(
            "orthogonal",
            "their coefficients fall at different rates, or with different constants, so their "
            "ratio does not tend to 1 (as in Arafat 2017, Proposition 2.3.1)",
        )
    return _by_lead(power - gap_power if rate == gap_rate > 0 else math.inf, d, "")


def _by_lead(lead: float, d: int, cause: str, zeros: str = "no coefficient vanishes") -> Decision:
    """The ratio of the coefficients is within n^−lead of 1, and h grows as n^(d−1)."""
    speed = f"as n^−{lead:.4g}" if lead < math.inf else "faster than the sum needs"
    if lead <= d / 2 + 1e-12:
        return Decision(
            "orthogonal",
            f"{cause}the ratio of their coefficients nears 1 only {speed}, and the sum needs "
            f"faster than n^−{d / 2:g}",
        )
    return Decision(
        "equivalent",
        f"{cause}{zeros}, and their ratio nears 1 {speed}, so the sum converges",
    )


def _formula(weights: Weights) -> Expr:
    return reduce(add, (f * w for part, w in weights.items() if (f := part.expression)))


def _at_end(formula: Expr, angle: float) -> Singularity | None:
    series = series_at(formula, angle, -1 if angle else 1, _TERMS)
    # A logarithm beside an even power acts as that power. Others would need rules of their own.
    usual = series is not None and not np.any(series.logs > (series.powers % 2 == 0))
    return singularity(series) if usual else None


def _of_singular(one: Weights, two: Weights, gap: Weights, d: int) -> Decision:
    starts = [_at_end(_formula(each), 0) for each in (one, two)]
    if None in starts or not (lowest := min(filter(None, starts))).is_significant:
        return _UNKNOWN
    alpha, lead, cause = lowest.power, math.inf, ""
    term = "θ" if alpha == 1 else f"θ^{alpha:.4g}" + " log θ" * (alpha % 2 == 0)
    if gap:
        lead, place, certain = _least_lead(gap, alpha, d)
        if certain and lead < 1e-12:
            return Decision("orthogonal", _UNLIKE[place].format(term))
        if not certain and lead <= d / 2 + 1e-12:
            return _UNKNOWN
        if certain:
            cause = f"they start alike, as {term}, and first differ {place}; "
    found = _by_lead(lead if cause else math.inf, d, cause)
    bounded = all(any(_is_bounded_below(part, alpha, d) for part in each) for each in (one, two))
    return found if bounded or found.status == "orthogonal" else _UNKNOWN


_ORIGIN, _ANTIPODE, _KINK = "in a later term at the origin", "at the antipode", "at a kink"
_UNLIKE = {
    _ORIGIN: "they differ in their roughest term at the origin, that in {}, so the ratio of "
    "their coefficients does not tend to 1",
    _ANTIPODE: "they start alike, as {}, but differ as much at the antipode, so the ratio of "
    "their coefficients has different limits at even and odd degrees",
    _KINK: "they start alike, as {}, but have different kinks, so the ratio of their "
    "coefficients keeps swinging about 1",
}


def _least_lead(gap: Weights, alpha: float, d: int) -> tuple[float, str, bool]:
    """By which power of n the difference falls faster than the kernels, where that is decided,
    and whether it is exactly so, or only at least so.
    """
    formula, leads = _formula(gap), []
    for place, angle in ((_ORIGIN, 0), (_ANTIPODE, math.pi)):
        found = _at_end(formula, angle) or Singularity(0)
        leads.append((found.power - alpha, place, bool(found.is_significant)))
    for part in gap:
        # A short kernel underflows at the antipode, but its corner there counts all the same.
        if part.support > math.pi and _underflows(_formula({part: 1})):
            leads.append((1 - alpha, _ANTIPODE, all(isinstance(p, Exponential) for p in gap)))
        for kink in (kink for kink in part.kinks if kink < math.pi):
            order = at_break(formula, kink)
            least = order if order < math.inf else at_break(_formula({part: 1}), kink)
            lead = (least if least < math.inf else 0) - (d - 1) / 2 - alpha
            leads.append((lead, _KINK, order < math.inf))
    refuting = [each for each in leads if each[2] and each[0] <= d / 2 + 1e-12]
    return min(refuting or leads, key=lambda each: each[0])


@np.errstate(all="ignore")
def _underflows(formula: Expr) -> bool:
    """Whether any part of it that is never 0 comes out as 0 near the antipode."""
    where = {"theta": np.float64(math.pi - 1e-3), "x": np.cos(math.pi - 1e-3)}
    return any(
        abs(evaluate(part, where)) < 1e-290 and (part.op != "^" or evaluate(part.args[0], where))
        for part in nodes(formula)
        if part.op in ("exp", "besselk", "erfc", "^")
    )


def _is_bounded_below(part: Kernel, alpha: float, d: int) -> bool:
    """Whether b_n stays above a multiple of n^(−1−α), at every degree.

    Strict validity on the next sphere leaves no coefficient 0, and no kink as rough as the origin.
    """
    proof, formula = theorem(part, d + 1), _formula({part: 1})
    near, far = _at_end(formula, 0), _at_end(formula, math.pi)
    if not (proof and proof.valid and proof.strict and near and far):
        return False
    milder = far.power > alpha + 1e-9 or abs(far.size) < abs(near.size) * (1 - 1e-9)
    return near.is_significant and math.isclose(near.power, alpha) and milder
