"""Proofs that a formula in l, m and time is positive definite in time, for every l and m.

Parts in l and m alone count as numbers of which only the sign is known. So only those rules apply
that hold whatever the size of such a number.
"""

from spherelab.core.cache import memoize
from spherelab.core.formulas import exact
from spherelab.core.formulas.signs import NOT_NEGATIVE, possible_signs
from spherelab.core.formulas.tree import (
    LAG,
    TEMPORAL,
    Expr,
    factors,
    name,
    node,
    nodes,
    number,
    product,
    replaced,
    substituted,
    summands,
)
from spherelab.kernels.custom.proof_rules import Space, is_definite, powers_of

_INDICES = frozenset({"l", "m"})


@memoize(256)
def is_definite_at_every_degree(formula: Expr, k: int) -> bool:
    """For lags in R^k. False means only that the rules do not prove it."""
    if not formula.names & TEMPORAL:
        return _is_never_negative(formula)
    if not formula.names & _INDICES:
        return is_definite(formula, Space(1, k))
    if formula.op in ("+", "-"):
        terms = (term if sign > 0 else -term for sign, term in summands(formula))
        return all(is_definite_at_every_degree(term, k) for term in terms)
    size, in_time, mixed = _split(formula)
    mixed = [each for each in mixed if not _has_partner(each, mixed)]
    others = [each for each in mixed if not _is_definite_factor(*each, k)]
    # A rate that depends on l and m only stretches time, as long as it is the same throughout.
    stretches = all(_is_definite_stretch(product([each]), k) for each in others)
    return (
        (stretches or _is_definite_stretch(product(others), k))
        and _is_never_negative(size)
        and is_definite(in_time, Space(1, k))
    )


def _is_never_negative(formula: Expr) -> bool:
    return possible_signs(formula, {"l": 0}) <= NOT_NEGATIVE


def _split(formula: Expr) -> tuple[Expr, Expr, list[tuple[Expr, int]]]:
    """The factors without time, those with time alone, and the rest."""
    groups: tuple[list[tuple[Expr, int]], ...] = ([], [], [])
    for part, side in factors(formula):
        groups[bool(part.names & TEMPORAL) * (1 + bool(part.names & _INDICES))].append((part, side))
    return product(groups[0]), product(groups[1]), groups[2]


def _has_partner(factor: tuple[Expr, int], others: list[tuple[Expr, int]]) -> bool:
    """f(t₁) f(t₂) has rank one."""
    swapped = substituted(factor[0], {"t1": name("t2"), "t2": name("t1")}), factor[1]
    is_of_one_time = factor[0].names & TEMPORAL in ({"t1"}, {"t2"})
    return is_of_one_time and others.count(swapped) == others.count(factor)


def _is_definite_factor(part: Expr, side: int, k: int) -> bool:
    if part.op == "exp":
        return _is_exponent(part.args[0] * side, k)
    if part.op != "^":
        return side > 0 and part.op in ("+", "-") and is_definite_at_every_degree(part, k)
    base, power = part.args[0], part.args[1] * side
    if not base.names & TEMPORAL:
        return _is_exponent(node("log", base) * power, k)
    if power.names & TEMPORAL or base.names & _INDICES:
        return False
    counts = exact.polynomial(power, "l")
    if counts is not None and all(each >= 0 and each.denominator == 1 for each in counts):
        return is_definite(base, Space(1, k))
    # The rules prove one negative power only by proving them all.
    return _is_never_negative(-power) and is_definite(base ** number(-0.37), Space(1, k))


def _is_exponent(exponent: Expr, k: int) -> bool:
    """Whether exp(exponent) is definite. The rules prove exp(u) only by proving every exp(cu)."""
    for sign, term in summands(exponent):
        size, in_time, mixed = _split(term)
        signs = possible_signs(size * sign, {"l": 0}) - {0}
        if mixed or not all(is_definite(node("exp", in_time * s), Space(1, k)) for s in signs):
            return False
    return True


def _is_definite_stretch(formula: Expr, k: int) -> bool:
    """Whether it is a definite function of c·t^p, for one c ≥ 0 that depends on l and m."""
    for part in nodes(formula):
        size, in_time, mixed = _split(part)
        if mixed or not size.names or powers_of(in_time)[1].keys() != {LAG}:
            continue
        if replaced(formula, {part: number(1)}).names:
            continue
        is_even = formula.op == "cos" and formula.args[0] is part
        plain = replaced(formula, {part: in_time})
        if (is_even or _is_never_negative(size)) and is_definite(plain, Space(1, k)):
            return True
    return False
