"""The signs that a formula can take, read off its form. A sign is left out only with a proof."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import product
from math import comb

from spherelab.core.formulas import exact
from spherelab.core.formulas.tree import ONE, Expr, fold

Signs = frozenset[int]
ANY_SIGN, NOT_NEGATIVE, POSITIVE = Signs({-1, 0, 1}), Signs({0, 1}), Signs({1})
_KEEP_SIGN = ("tanh", "sinh", "atan", "erf", "asin")


def possible_signs(root: Expr, least: Mapping[str, float]) -> Signs:
    """Where the formula is defined, and each name in `least` has at least that value."""

    def of_difference(left: Expr, right: Expr) -> Signs:
        return possible_signs(left - right, least)

    def step(part: Expr, args: list[Signs]) -> Signs:
        is_number = not part.names and part.op not in ("<", "<=")
        if is_number and (sign := exact.sign(part)) is not None:
            return Signs({sign})
        if part.op in ("<", "<="):  # A comparison has the sign of its right side's lead.
            return of_difference(part.args[1], part.args[0])
        if part.op == "log":
            return of_difference(part.args[0], ONE)
        if part.op == "where":
            holds = {1} if part.args[0].op == "<" else {0, 1}
            return Signs().union(*(args[1 if sign in holds else 2] for sign in args[0]))
        return _by_rules(part, args) & _of_polynomial(part, least)

    return fold(root, step)[root]


def _by_rules(part: Expr, args: list[Signs]) -> Signs:
    pairs = list(product(args[0], args[-1])) if args else []
    match part.op:
        case "+" | "-":
            pairs = [(u, v if part.op == "+" else -v) for u, v in pairs]
            return Signs().union(*(ANY_SIGN if u * v < 0 else {u or v} for u, v in pairs))
        case "*" | "/":
            return Signs(u * v for u, v in pairs if v or part.op == "*")
        case "neg":
            return Signs(-sign for sign in args[0])
        case "min" | "max":
            return Signs(map(min if part.op == "min" else max, pairs))
        case "abs":
            return Signs(map(abs, args[0]))
        case "sqrt" if args[0] <= NOT_NEGATIVE:
            return args[0]
        case "exp" | "cosh" | "erfc":
            return POSITIVE
        case "gamma" | "besselk" if args[-1] == POSITIVE:
            return POSITIVE
        case "^":
            power = exact.rational(part.args[1])
            if args[0] <= NOT_NEGATIVE or (power is not None and power % 2 == 0):
                return Signs(map(abs, args[0])) | (POSITIVE if 0 in args[1] else Signs())
    return args[0] if part.op in _KEEP_SIGN else ANY_SIGN


def _of_polynomial(part: Expr, least: Mapping[str, float]) -> Signs:
    """A polynomial in u ≥ a has a sign if all its coefficients in u − a have that sign."""
    if len(part.names) != 1 or (variable := min(part.names)) not in least:
        return ANY_SIGN
    if (powers := exact.polynomial(part, variable)) is None:
        return ANY_SIGN
    start = Fraction(least[variable])
    shifted = [
        sum(comb(n, k) * a * start ** (n - k) for n, a in enumerate(powers) if n >= k)
        for k in range(max(len(powers), 1))
    ]
    first, *others = ((each > 0) - (each < 0) for each in shifted)
    found = Signs({first, *filter(None, others)})
    return ANY_SIGN if {-1, 1} <= found else found
