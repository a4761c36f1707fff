"""The functions that a formula may call, and the evaluation of a formula on arrays."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy

from spherelab.core.array_types import Numbers
from spherelab.core.formulas.tree import CONSTANTS, Expr, fold, nodes

Values = Mapping[str, Any]
"""A number or an array for each name."""


class MathFunction(NamedTuple):
    compute: Callable[..., Any]
    latex: str
    arguments: str = "u"


def _below(left: Any, right: Any) -> Any:
    return np.real(left) < np.real(right)


def _special(name: str) -> Callable[..., Any]:
    """Looked up when called, since `scipy.special` would double the time of our import."""
    return lambda *arguments: getattr(scipy.special, name)(*arguments)


def _of_real_order(bessel: Any) -> Callable[[Any, Any], Any]:
    return lambda nu, u: bessel(np.where(np.imag(nu) == 0, np.real(nu), np.nan), u)


# At complex angles, a choice between pieces goes by the real part.
FUNCTIONS = {
    "exp": MathFunction(np.exp, r"\exp"),
    "log": MathFunction(np.log, r"\log"),
    "sqrt": MathFunction(np.sqrt, r"\sqrt"),
    "abs": MathFunction(lambda u: np.where(_below(u, 0), -u, u), ""),
    "sin": MathFunction(np.sin, r"\sin"),
    "cos": MathFunction(np.cos, r"\cos"),
    "tan": MathFunction(np.tan, r"\tan"),
    "asin": MathFunction(np.arcsin, r"\arcsin"),
    "acos": MathFunction(np.arccos, r"\arccos"),
    "atan": MathFunction(np.arctan, r"\arctan"),
    "sinh": MathFunction(np.sinh, r"\sinh"),
    "cosh": MathFunction(np.cosh, r"\cosh"),
    "tanh": MathFunction(np.tanh, r"\tanh"),
    "erf": MathFunction(_special("erf"), r"\mathrm{erf}"),
    "erfc": MathFunction(_special("erfc"), r"\mathrm{erfc}"),
    "gamma": MathFunction(_special("gamma"), r"\Gamma"),
    "besselj": MathFunction(_of_real_order(_special("jv")), "J", "nu, u"),
    "besselk": MathFunction(_of_real_order(_special("kv")), "K", "nu, u"),
    "min": MathFunction(lambda u, v: np.where(_below(v, u) | np.isnan(v), v, u), r"\min", "u, v"),
    "max": MathFunction(lambda u, v: np.where(_below(u, v) | np.isnan(v), v, u), r"\max", "u, v"),
    "where": MathFunction(
        lambda test, u, v: np.where(test == 1, u, np.where(test == 0, v, np.nan)), "", "a < b, u, v"
    ),
}
ALIASES = {"ln": "log", "maximum": "max", "minimum": "min", "kv": "besselk", "jv": "besselj"}
ALIASES |= {f"arc{each}": f"a{each}" for each in ("sin", "cos", "tan")}

_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "<": lambda u, v: np.where(np.isnan(u) | np.isnan(v), np.nan, _below(u, v)),
    "<=": lambda u, v: np.where(np.isnan(u) | np.isnan(v), np.nan, ~_below(v, u)),
    **{key: function.compute for key, function in FUNCTIONS.items()},
}


def apply(op: str, *args: Any) -> Any:
    with np.errstate(all="ignore"):
        return _OPERATORS[op](*args)


def _value(part: Expr, args: list[Any], values: Values) -> Any:
    if part.op == "name":
        derived = part.value == "x" and "x" not in values
        return np.cos(values["theta"]) if derived else values[part.value]
    if not args:
        return np.float64(CONSTANTS.get(part.op, part.value))
    return _OPERATORS[part.op](*args)


def evaluate_parts(root: Expr, values: Values) -> dict[Expr, Any]:
    """The value of every part."""
    with np.errstate(all="ignore"):
        return fold(root, lambda part, args: _value(part, args, values))


def evaluate(root: Expr, values: Values) -> Numbers:
    """The formula as it is written, with x = cos θ. What is undefined comes out as NaN."""
    order = list(nodes(root))
    last_use = {arg: part for part in order for arg in part.args}
    held: dict[Expr, Any] = {}
    with np.errstate(all="ignore"):
        for part in order:
            held[part] = _value(part, [held[arg] for arg in part.args], values)
            for arg in set(part.args):
                if last_use[arg] is part:
                    del held[arg]
    shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
    result = np.asarray(held[root])
    return result if result.shape == shape else np.full(shape, result)


def constant(root: Expr) -> float:
    """The value of a formula that has no names."""
    return float(evaluate(root, {}))


def rounding_error(root: Expr, values: Values) -> Numbers:
    """A generous estimate of the error of `evaluate`, carried through each operation in turn."""

    def step(part: Expr, args: list[tuple[Any, Any]]) -> tuple[Any, Any]:
        plain = [value for value, _ in args]
        value = _value(part, plain, values)
        is_whole = not args and np.all(value % 1 == 0)
        error = 0.0 if is_whole else 4 * np.finfo(float).eps * abs(value)
        for n, (middle, blur) in enumerate(args):
            ends = ([*plain[:n], middle + side * blur, *plain[n + 1 :]] for side in (1, -1))
            up, down = (abs(_value(part, each, values) - value) for each in ends)
            error = error + np.nan_to_num(np.fmax(up, down))
        return value, error

    with np.errstate(all="ignore"):
        error = fold(root, step)[root][1]
    return np.broadcast_to(error, np.broadcast_shapes(*map(np.shape, values.values())))
