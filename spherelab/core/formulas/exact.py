"""Formulas in rational arithmetic, where a sign can be trusted however small the number is.

A number counts as the decimal that was typed, and π as its nearest double.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import zip_longest

from spherelab.core.cache import memoize
from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.tree import Expr, fold

MAX_DEGREE = 64
_MAX_BITS = 20_000
_FIXED = {("exp", 0): 1, ("cos", 0): 1, ("cosh", 0): 1, ("log", 1): 0, ("acos", 1): 0}
_FIXED |= {(op, 0): 0 for op in ("sin", "tan", "asin", "atan", "sinh", "tanh", "erf", "sqrt")}

Polynomial = tuple[Fraction, ...]
"""Coefficients from the constant up, with no zero at the end."""


def decimal(value: float) -> Fraction:
    return Fraction(repr(float(value)))


def rational(root: Expr, values: Mapping[str, Fraction] | None = None) -> Fraction | None:
    """The exact value, if it is rational for a plain reason."""
    known = {key: _trimmed([value]) for key, value in (values or {}).items()}
    found = fold(root, lambda part, args: _step(part, args, known))[root]
    return None if found is None else sum(found, Fraction(0))


def sign(root: Expr, values: Mapping[str, Fraction] | None = None) -> int | None:
    """−1, 0 or 1, or None where rounding could decide it."""
    if (value := rational(root, values)) is not None:
        return (value > 0) - (value < 0)
    rough = float(evaluate(root, {key: float(each) for key, each in (values or {}).items()}))
    if abs(rough) > 1e-9 or (rough and root.op in ("exp", "gamma")):
        return 1 if rough > 0 else -1
    return None


@memoize(1024)
def polynomial(root: Expr, variable: str = "x") -> Polynomial | None:
    """The formula as a polynomial in x or θ, if it plainly is one."""
    line = {variable: (Fraction(0), Fraction(1))}

    def step(part: Expr, args: list[Polynomial | None]) -> Polynomial | None:
        if variable == "x" and (wave := _trigonometric(part)) is not None:
            return wave
        return _step(part, args, line)

    return fold(root, step)[root]


def _trigonometric(part: Expr) -> Polynomial | None:
    """cos nθ, and even powers of the sine and cosine of nθ/2."""
    wave, power = (part.args[0], rational(part.args[1])) if part.op == "^" else (part, Fraction(1))
    if wave.op not in ("sin", "cos") or power is None:
        return None
    phase = polynomial(wave.args[0], "theta")
    if not phase or len(phase) != 2 or phase[0]:
        return None
    if wave is part:
        return _chebyshev(phase[1]) if wave.op == "cos" else None
    if power % 2 or (double := _chebyshev(2 * phase[1])) is None:
        return None
    half = Fraction(1, 2)
    return _power(
        _sum((half,), _product(double, (half if wave.op == "cos" else -half,))), power / 2
    )


def _chebyshev(n: Fraction) -> Polynomial | None:
    if n.denominator != 1 or abs(n) > MAX_DEGREE:
        return None
    low, high = _trimmed([Fraction(1)]), _trimmed([Fraction(0), Fraction(1)])
    for _ in range(abs(int(n))):
        low, high = high, _sum((Fraction(0), *(2 * a for a in high)), tuple(-a for a in low))
    return low


def _step(
    part: Expr, args: list[Polynomial | None], names: Mapping[str, Polynomial]
) -> Polynomial | None:
    if part.op == "name":
        return names.get(part.value)
    if part.op in ("number", "pi"):
        value = math.pi if part.op == "pi" else part.value
        return _trimmed([decimal(value)]) if math.isfinite(value) else None
    known = [arg for arg in args if arg is not None]
    if not args or len(known) < len(args):
        return None
    result = _operation(part.op, known[0], known[-1])
    if result is None or len(result) > MAX_DEGREE + 1:
        return None
    bits = sum(a.numerator.bit_length() + a.denominator.bit_length() for a in result)
    return result if bits < _MAX_BITS * (1 + len(result) / 8) else None


def _operation(op: str, u: Polynomial, v: Polynomial) -> Polynomial | None:
    if op in ("+", "-", "neg"):
        return _sum(() if op == "neg" else u, v if op == "+" else tuple(-a for a in v))
    if op == "*":
        return _product(u, v)
    if len(v) > 1:
        return None
    b = sum(v, Fraction(0))
    if op == "/":
        return _product(u, (1 / b,)) if b else None
    if op == "^":
        return _power(u, b)
    if len(u) > 1:
        return None
    a = sum(u, Fraction(0))
    choices = {"abs": abs(a), "min": min(a, b), "max": max(a, b)}
    if op == "sqrt" and a == 1:
        return u
    value = choices.get(op, _FIXED.get((op, int(a))) if a.denominator == 1 else None)
    return None if value is None else _trimmed([Fraction(value)])


def _power(u: Polynomial, power: Fraction) -> Polynomial | None:
    if u == (Fraction(1),) or (not u and power > 0):
        return u
    size = sum(a.numerator.bit_length() + a.denominator.bit_length() for a in u)
    if power.denominator != 1 or abs(power) * size > _MAX_BITS:
        return None
    if len(u) == 1:
        return (u[0] ** int(power),)
    if not u or not 0 <= power * (len(u) - 1) <= MAX_DEGREE:
        return None
    result: Polynomial = (Fraction(1),)
    for _ in range(int(power)):
        result = _product(result, u)
    return result


def _sum(u: Polynomial, v: Polynomial) -> Polynomial:
    return _trimmed([a + b for a, b in zip_longest(u, v, fillvalue=Fraction(0))])


def _product(u: Polynomial, v: Polynomial) -> Polynomial:
    result = [Fraction(0)] * (len(u) + len(v))
    for i, a in enumerate(u):
        for j, b in enumerate(v if a else ()):
            result[i + j] += a * b
    return _trimmed(result)


def _trimmed(coefficients: list[Fraction]) -> Polynomial:
    while coefficients and not coefficients[-1]:
        coefficients.pop()
    return tuple(coefficients)
