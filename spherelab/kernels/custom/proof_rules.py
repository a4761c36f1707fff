"""Proofs of positive definiteness, read off the form of a formula.

The rules are Schoenberg's, as collected by Berg, Christensen and Ressel. They rest on kernels N
of negative type, such as θ, 1 − x and t²: exp(−N), N^−p and every completely monotone function of
N are positive definite, and N^p is of negative type again for p ≤ 1. With N = θ this is Theorem 7
of Gneiting (2013). Every sign is decided exactly, or else the rule does not apply.
"""

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from spherelab.core.formulas import exact
from spherelab.core.formulas.functions import constant
from spherelab.core.formulas.tree import (
    ANGULAR,
    LAG,
    THETA,
    Expr,
    X,
    factors,
    name,
    node,
    nodes,
    number,
    product,
    replaced,
    rewritten,
    substituted,
    summands,
)
from spherelab.kernels.custom.recognition import polynomial_coefficients, taper_in

_T1, _T2, _SIGNED_LAG = name("t1"), name("t2"), name("t1 - t2")
_DIAGONAL = {"theta": Fraction(0), "x": Fraction(1), "t": Fraction(0), "t1 - t2": Fraction(0)}
_RIGHT_ANGLE = {"theta": exact.decimal(math.pi) / 2, "x": Fraction(0)}
_HALF_ANGLE = (Fraction(0), Fraction(1, 2))

Powers = dict[Expr, Fraction]


class Space(NamedTuple):
    """S^d × R^k, or with `flat` R^d × R^k, in which θ is the Euclidean distance."""

    d: float
    k: float = 1
    flat: bool = False


def is_definite(formula: Expr, space: Space) -> bool:
    """Whether the rules prove `formula` positive definite. False means only that they do not."""
    if space.flat:
        formula = substituted(formula, {"x": node("cos", THETA)})
    return _Rules(space).definite(rewritten(formula, _plainer))


def _plainer(part: Expr) -> Expr:
    if part is node("-", _T1, _T2):
        return _SIGNED_LAG
    if part is node("-", _T2, _T1):
        return node("neg", _SIGNED_LAG)
    if part.op == "abs" and part.args[0] in (_SIGNED_LAG, node("neg", _SIGNED_LAG)):
        return LAG
    if part.op == "sqrt":
        return node("^", part.args[0], number(0.5))
    if part.op == "^" and part.args[1].names and not part.args[0].names:
        base, power = part.args
        return node("exp", power if base.op == "e" else power * node("log", base))
    return part


def _exponent(power: Expr) -> Fraction | None:
    if power.names:
        return None
    if (value := exact.rational(power)) is not None:
        return value
    # An irrational power serves where rounding cannot move it across a threshold.
    rough = constant(power)
    return Fraction(rough) if math.isfinite(rough) and 1e-9 < 2 * rough % 1 < 1 - 1e-9 else None


def powers_of(formula: Expr) -> tuple[int | None, Powers]:
    """The sign of the constant factor, and the other factors with their exponents."""
    sign: int | None = 1
    powers: Powers = {}
    for part, side in factors(formula):
        if not part.names:
            own = exact.sign(part)
            sign = None if own is None or sign is None else sign * own
        elif part.op == "^" and (power := _exponent(part.args[1])) is not None:
            powers[part.args[0]] = powers.get(part.args[0], Fraction(0)) + side * power
        else:
            powers[part] = powers.get(part, Fraction(0)) + side
    return sign, {base: power for base, power in powers.items() if power}


def _is_multiple(formula: Expr, *leaves: Expr) -> bool:
    return any(powers_of(formula)[1] == {leaf: 1} for leaf in leaves)


def _swapped(formula: Expr) -> Expr:
    return substituted(formula, {"t1": _T2, "t2": _T1})


def _unpaired(terms: list[tuple[int, Expr]]) -> list[tuple[int, Expr]]:
    """Without each pair f(t₁) + f(t₂), which is of negative type with either sign."""
    counts = Counter(terms)
    return [
        (sign, term)
        for sign, term in terms
        if term.names not in ({"t1"}, {"t2"}) or counts[sign, _swapped(term)] != counts[sign, term]
    ]


class _Rules:
    def __init__(self, space: Space) -> None:
        self._space = space
        self.definite: Callable[[Expr], bool] = cache(self._definite)
        self._nearly: Callable[[Expr, int], bool] = cache(self._conditionally)
        self._reach: Callable[[Expr], Fraction] = cache(self._highest_power)

    def _definite(self, formula: Expr) -> bool:
        if not formula.names:
            return exact.sign(formula) in (0, 1)
        on_sphere = formula.names <= ANGULAR and not self._space.flat
        if on_sphere and (b := polynomial_coefficients(formula, self._space.d)) is not None:
            return min(b, default=0) >= 0
        if formula.op in ("+", "-"):
            terms = (term if sign > 0 else -term for sign, term in summands(formula))
            if all(map(self.definite, terms)) or self._is_brownian(formula):
                return True
        elif self._definite_product(formula):
            return True
        # On S^∞, the constant term of the power series in x is the value at a right angle.
        if on_sphere and formula.op in ("+", "-") and exact.sign(formula, _RIGHT_ANGLE) in (0, 1):
            rules = self if self._space.d == math.inf else _Rules(Space(math.inf))
            return rules._nearly(formula, 1)
        return False

    def _definite_product(self, formula: Expr) -> bool:
        for variable, dimension in (("theta", self._space.d), ("t", self._space.k)):
            if found := taper_in(formula, variable):
                taper, rest = found
                proof = taper.proof(dimension)
                flat = self._space.flat or variable == "t"
                valid = taper.is_valid_in_euclidean(dimension) if flat else proof and proof.valid
                return bool(valid) and self.definite(rest)
        sign, powers = powers_of(formula)
        if sign == 1 and (left := self._without_gneiting_factor(powers)) is not None:
            powers = left
        for base, power in list(powers.items()):
            if base.names == {"t1"} and powers.get(_swapped(base)) == power:
                del powers[base], powers[_swapped(base)]  # f(t₁) f(t₂) has rank one.
            elif base.op == "besselk" and power == 1 and self._is_matern(base, powers):
                del powers[base], powers[base.args[1]]
        return sign == 1 and all(self._definite_power(*each) for each in powers.items())

    def _without_gneiting_factor(self, powers: Powers) -> Powers | None:
        """What is left of a product once γ^(−n/2) φ(|u|²/γ) is taken out, if it holds one.

        Here u is the lag or the chord, in Rⁿ; γ is of negative type in the other variable, and φ is
        completely monotone. Such a factor is a mixture of exp(−|ω|²γ) cos(ω·u) (Gneiting 2002).
        """
        mixed = {b: p for b, p in powers.items() if b.names & ANGULAR and b.names - ANGULAR}
        ratios = {
            part: found for base in mixed for part in nodes(base) if (found := self._ratio(part))
        }
        # With a single ratio, its constant only rescales the argument of φ.
        labels = {part: name(f"ratio {n}") for n, part in enumerate(ratios)}
        used = frozenset[str]().union(*(replaced(base, labels).names for base in mixed))
        if not (only := [part for part in ratios if labels[part].names == used]):
            return None
        (ratio,) = only
        length, dimension, scale, exponent = ratios[ratio]
        if dimension == math.inf:
            return None
        as_lag = {ratio: LAG ** float(length) * number(powers_of(ratio)[0] or 0)}
        profile = product([(replaced(b, as_lag) ** float(p), 1) for b, p in mixed.items()])
        left = powers.get(scale, Fraction(0)) + exponent * Fraction(dimension) / 2
        if left > 0 or not _Rules(Space(1, math.inf)).definite(profile):
            return None
        rest = {base: p for base, p in powers.items() if base not in mixed} | {scale: left}
        return {base: p for base, p in rest.items() if p}

    def _ratio(self, part: Expr) -> tuple[Fraction, float, Expr, Fraction] | None:
        """a, n, B and q, if the part is a multiple of (|u|/√γ)^a, with γ = B^q."""
        sign, powers = powers_of(part)
        if sign is None or len(powers) != 2 or part.op not in ("*", "/"):
            return None
        (top, power), (scale, depth) = sorted(powers.items(), key=lambda each: -each[1])
        is_of_space = scale.names <= ANGULAR
        if depth >= 0 or not (is_of_space or scale.names <= {"t", "t1 - t2"}):
            return None
        length = self._length_power(top, power, of_lag=is_of_space)
        if not length or exact.sign(scale, _DIAGONAL) != 1:
            return None
        exponent = -2 * depth / length
        dimension = self._space.k if is_of_space else self._space.d + 1
        return (length, dimension, scale, exponent) if self._reach(scale) >= exponent else None

    def _length_power(self, base: Expr, power: Fraction, of_lag: bool) -> Fraction | None:
        """a, if base^power is a positive multiple of |u|^a, for the lag or the chord u."""
        if base is LAG or (base is _SIGNED_LAG and power % 2 == 0):
            return power if of_lag else None
        if self._is_half_chord(base):
            return None if of_lag else power
        if (line := exact.polynomial(base)) and len(line) == 2 and line[0] == -line[1] > 0:
            return None if of_lag or self._space.flat else 2 * power
        sign, inner = powers_of(base)
        if sign != 1 or len(inner) != 1 or base in inner:
            return None
        ((core, own),) = inner.items()
        return self._length_power(core, own * power, of_lag) if own > 0 else None

    def _is_brownian(self, formula: Expr) -> bool:
        """Whether it is N(t₁) + N(t₂) − N(t₁ − t₂), with N(0) = 0 and N of negative type."""
        terms = list(summands(formula))
        if len(terms) != 3 or len(taken := [term for sign, term in terms if sign < 0]) != 1:
            return False
        if not taken[0].names <= {"t", "t1 - t2"}:
            return False
        ends = {substituted(taken[0], {"t": node("abs", t), "t1 - t2": t}) for t in (_T1, _T2)}
        alike = ends == {term for sign, term in terms if sign > 0}
        return alike and exact.sign(taken[0], _DIAGONAL) == 0 and self._nearly(taken[0], -1)

    def _is_matern(self, bessel: Expr, powers: Powers) -> bool:
        nu, u = _exponent(bessel.args[0]), bessel.args[1]
        if nu is None or nu <= 0 or powers.get(u) != nu:
            return False
        return self._reach(u) >= (1 if 2 * nu <= 1 else 2)

    def _definite_power(self, base: Expr, power: Fraction) -> bool:
        if base.op == "exp":
            return self._nearly(base.args[0], 1 if power > 0 else -1)
        if power < 0:
            return self._reach(base) > 0
        if base.op in ("*", "/") and power != 1:
            sign, inner = powers_of(base)
            if sign == 1 and all(p < 0 and self._reach(u) > 0 for u, p in inner.items()):
                return True
        return power.denominator == 1 and self._definite_factor(base)

    def _definite_factor(self, base: Expr) -> bool:
        if base.op in ("+", "-", "*", "/", "neg") or (base.op == "^" and base.names <= ANGULAR):
            plain = base.op != "^" or _exponent(base.args[1]) is not None
            return plain and self.definite(base)
        if base is X:
            return True
        if base.op == "cos":
            lags = (LAG, _SIGNED_LAG) if self._space.k == 1 else ()
            whole = not self._space.flat and exact.polynomial(base) is not None
            return _is_multiple(base.args[0], *lags) or (whole and self.definite(base))
        if base.op in ("sinh", "cosh", "asin"):
            return self.definite(base.args[0])
        return base.op == "erfc" and self._reach(base.args[0]) >= 2

    def _conditionally(self, formula: Expr, sign: int) -> bool:
        """Whether sign·formula is positive definite on weights that sum to 0."""
        if not formula.names:
            return True
        if formula.op in ("+", "-", "neg"):
            terms = _unpaired(list(summands(formula)))
            return all(self._nearly(term, sign * own) for own, term in terms)
        factor, powers = powers_of(formula)
        if factor is None:
            return False
        bare = product([each for each in factors(formula) if each[0].names])
        if bare is not formula:
            return factor == 0 or self._nearly(bare, sign * factor)
        if sign > 0:
            return self.definite(formula)
        if formula.op == "log":
            return self._reach(formula.args[0]) > 0
        return self._power_rule(powers) >= 1

    def _highest_power(self, formula: Expr) -> Fraction:
        """A q > 0 for which the formula is nowhere negative and its q-th power of negative type."""
        sign, powers = powers_of(formula)
        reach = self._power_rule(powers) if sign == 1 else Fraction(0)
        if reach < 1 and self._nearly(formula, -1) and self._never_negative(formula):
            return Fraction(1)
        return reach

    def _power_rule(self, powers: Powers) -> Fraction:
        if len(powers) == 2:
            return Fraction(self._saturates(powers))
        if len(powers) != 1:
            return Fraction(0)
        ((base, power),) = powers.items()
        if power <= 0:
            return Fraction(0)
        if power % 2 == 0 and _is_multiple(base, _SIGNED_LAG):
            return 2 / power
        if power % 2 == 0 and self._is_wave_in_time(base):
            return 2 / power
        if base is THETA:
            return (1 + self._space.flat) / power
        if base is LAG or self._is_half_chord(base):
            return 2 / power
        if base.op == "abs":
            inner = base.args[0]
            is_length = _is_multiple(inner, _SIGNED_LAG) or self._is_wave_in_time(inner)
            return (2 if is_length else self._reach(inner)) / power
        if base.op == "acos":
            return self.definite(base.args[0]) / power
        if base.op in ("+", "-", "*", "/", "log") or (base.op == "^" and power != 1):
            whole = base.op in ("*", "/", "^") or power != 1
            return self._reach(base) / power if whole else Fraction(0)
        return Fraction(0)

    def _is_wave_in_time(self, base: Expr) -> bool:
        """A multiple of sin(at), whose size is a chord of the circle round which time is wound."""
        powers = powers_of(base)[1]
        if self._space.k != 1 or list(powers.values()) != [1]:
            return False
        (wave,) = powers
        return wave.op == "sin" and _is_multiple(wave.args[0], LAG, _SIGNED_LAG)

    def _is_half_chord(self, base: Expr) -> bool:
        half = base.op == "sin" and exact.polynomial(base.args[0], "theta") == _HALF_ANGLE
        return half and not self._space.flat

    def _saturates(self, powers: Powers) -> bool:
        """Whether this is N/(a + N), with a > 0."""
        (top, power), (bottom, side) = sorted(powers.items(), key=lambda each: -each[1])
        if side != -1 or power <= 0 or bottom.op != "+":
            return False
        a, rest = sorted(bottom.args, key=lambda each: bool(each.names))
        alike = not a.names and exact.sign(a) == 1 and powers_of(rest) == (1, {top: power})
        return alike and self._reach(rest) >= 1

    def _never_negative(self, formula: Expr) -> bool:
        """A kernel of negative type is least on the diagonal."""
        if not formula.names & {"t1", "t2"}:
            return exact.sign(formula, _DIAGONAL) in (0, 1)
        for own, term in summands(formula):
            sign, powers = powers_of(term)
            squares = all(
                power % 2 == 0 or base.op in ("abs", "exp") or self._power_rule({base: power}) > 0
                for base, power in powers.items()
            )
            if sign is None or own * sign < 0 or not squares:
                return False
        return True
