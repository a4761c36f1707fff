"""Derivatives of formulas, as formulas."""

import math
from collections.abc import Callable

from spherelab.core.errors import LimitError, SpherelabError
from spherelab.core.formulas.functions import constant
from spherelab.core.formulas.grammar import formula
from spherelab.core.formulas.tree import (
    HALF_CHORD,
    LAG,
    ONE,
    THETA,
    ZERO,
    Expr,
    X,
    factors,
    fold,
    node,
    nodes,
    number,
    product,
    rewritten,
    substituted,
)

_MAX_PARTS = 4_000
SLOPES = {
    "exp": "exp(u)",
    "log": "1/u",
    "sin": "cos(u)",
    "cos": "-sin(u)",
    "asin": "(1 - u^2)^-0.5",
    "acos": "-(1 - u^2)^-0.5",
    "atan": "1/(1 + u^2)",
    "sinh": "cosh(u)",
    "cosh": "sinh(u)",
    "tanh": "cosh(u)^-2",
    "erf": "2/pi^0.5*exp(-u^2)",
    "erfc": "-2/pi^0.5*exp(-u^2)",
    "besselj": "(besselj(nu - 1, u) - besselj(nu + 1, u))/2",
    "besselk": "-besselk(nu - 1, u) - nu/u*besselk(nu, u)",
}


def simplify(root: Expr) -> Expr:
    """The same function in fewer operations: each choice is a `where`, each constant a number."""

    def rule(part: Expr) -> Expr:
        if not part.names and part.op not in ("<", "<="):
            return part if part.op == "number" else number(constant(part))
        if part.op == "sqrt":
            return rule(node("^", part.args[0], number(0.5)))
        if part.op == "tan":
            return node("sin", *part.args) / node("cos", *part.args)
        if part.op == "abs":
            (u,) = part.args
            return node("where", node("<", u, ZERO), -u, u)
        if part.op in ("min", "max"):
            return node(
                "where", node("<", *part.args), *part.args[:: 1 if part.op == "min" else -1]
            )
        if part.op == "^" and part.args[0].op == "where" and not part.args[1].names:
            # Or the derivative of a truncated power would be 0 times ∞ where it is cut off.
            test, *pieces = part.args[0].args
            return node("where", test, *(rule(node("^", u, part.args[1])) for u in pieces))
        return X if part is node("cos", THETA) else part

    return rewritten(root, rule)


def derivative_in_x(root: Expr) -> Expr:
    """∂/∂x, with x = cos θ."""
    leaves = {X: ONE, THETA: -ONE / node("sin", THETA)}
    return _derivative(root, lambda part: leaves.get(part) or _of_power(part, HALF_CHORD, -0.25))


def radial_derivative(root: Expr) -> Expr:
    """−(1/t) ∂/∂t."""
    return -_derivative(root, lambda part: _of_power(part, LAG, 1))


def _of_power(part: Expr, u: Expr, rate: float) -> Expr | None:
    """The derivative of u or (ku)^p, where that of u²/2 is `rate`. It leaves no 0/0 behind."""
    if part is u:
        return number(rate) / u
    if part.op != "^" or part.args[1].op != "number":
        return None
    base, power = part.args[0], float(part.args[1].value)
    others = [each for each in factors(base) if each != (u, 1)]
    if len(others) != len(list(factors(base))) - 1 or product(others).names:
        return None
    return base ** (power - 2) * product(others) ** 2 * (power * rate)


def _derivative(root: Expr, known: Callable[[Expr], Expr | None]) -> Expr:
    def step(part: Expr, slopes: list[Expr]) -> Expr:
        if (slope := known(part)) is not None:
            return slope
        if all(each is ZERO for each in slopes) or part.op in ("<", "<="):
            return ZERO
        return _chain_rule(part, slopes)

    root = simplify(root)
    result = simplify(fold(root, step)[root])
    if sum(1 for _ in nodes(result)) > _MAX_PARTS:
        raise LimitError(f"the derivative grows past the limit of {_MAX_PARTS:,} operations")
    return result


def _chain_rule(part: Expr, slopes: list[Expr]) -> Expr:
    op, u, v, du, dv = part.op, part.args[0], part.args[-1], slopes[0], slopes[-1]
    match op:
        case "neg":
            return -du
        case "+":
            return du + dv
        case "-":
            return du - dv
        case "*":
            return du * v + u * dv
        case "/":
            return (du - part * dv) / v
        case "^" if dv is ZERO:
            whole = v.op == "number" and math.isfinite(v.value)
            return v * u ** (number(v.value - 1) if whole else v - 1) * du
        case "^":
            return part * (dv * node("log", u) + v * du / u)
        case "where":
            return node("where", u, *slopes[1:])
    if op not in SLOPES or (len(slopes) == 2 and du is not ZERO):
        what = "the order of a Bessel function" if op in SLOPES else f"{op}()"
        raise SpherelabError(f"{what} cannot be differentiated here; keep it constant")
    return substituted(formula(SLOPES[op]), {"u": v, "nu": u}) * dv
