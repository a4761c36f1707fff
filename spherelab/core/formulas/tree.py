"""The expression tree. Equal expressions are one object, so shared parts are worked on once."""

import math
from collections.abc import Callable, Iterator, Mapping
from threading import Lock
from typing import Any, TypeVar
from weakref import WeakValueDictionary

_T = TypeVar("_T")
CONSTANTS = {"pi": math.pi, "e": math.e}


class Expr:
    """`op` is an operator, a function, a constant, or `number` or `name` with a `value`.

    Build one with `node`, or with Python's operators, which drop terms of 0 and factors of 1.
    """

    __slots__ = ("__weakref__", "args", "depth", "names", "op", "value")

    def __init__(self, op: str, args: tuple["Expr", ...], value: Any) -> None:
        self.op, self.args, self.value = op, args, value
        own = [value] if op == "name" else []
        self.names: frozenset[str] = frozenset(own).union(*(arg.names for arg in args))
        self.depth: int = 1 + max((arg.depth for arg in args), default=0)

    def __reduce__(self) -> tuple[Any, ...]:
        return _interned, (self.op, self.args, self.value)

    def __repr__(self) -> str:
        from spherelab.core.formulas.writing import text

        return f"<{text(self)}>"

    def __neg__(self) -> "Expr":
        return self if self is ZERO else self.args[0] if self.op == "neg" else node("neg", self)

    def __add__(self, other: "Expr | float") -> "Expr":
        right = _as_expr(other)
        return right if self is ZERO else self if right is ZERO else node("+", self, right)

    def __sub__(self, other: "Expr | float") -> "Expr":
        right = _as_expr(other)
        return -right if self is ZERO else self if right is ZERO else node("-", self, right)

    def __mul__(self, other: "Expr | float") -> "Expr":
        if ZERO in (self, right := _as_expr(other)):
            return ZERO
        return right if self is ONE else self if right is ONE else node("*", self, right)

    def __truediv__(self, other: "Expr | float") -> "Expr":
        right = _as_expr(other)
        return self if self is ZERO or right is ONE else node("/", self, right)

    def __pow__(self, other: "Expr | float") -> "Expr":
        right = _as_expr(other)
        return ONE if right is ZERO else self if right is ONE else node("^", self, right)


_known: WeakValueDictionary[Any, Expr] = WeakValueDictionary()
_lock = Lock()


def _interned(op: str, args: tuple[Expr, ...], value: Any) -> Expr:
    with _lock:
        return _known.setdefault((op, args, repr(value)), Expr(op, args, value))


def node(op: str, *args: Expr, value: Any = None) -> Expr:
    return _interned(op, args, value)


def number(value: float) -> Expr:
    return node("number", value=float(value) + 0.0)


def name(text: str) -> Expr:
    return node("name", value=text)


def _as_expr(value: Expr | float) -> Expr:
    return value if isinstance(value, Expr) else number(value)


ZERO, ONE = number(0), number(1)
THETA, X, LAG, DEGREE = name("theta"), name("x"), name("t"), name("l")
HALF_CHORD = node("sin", THETA / 2)
ANGULAR = frozenset({"theta", "x"})
TEMPORAL = frozenset({"t", "t1", "t2"})


def nodes(root: Expr) -> Iterator[Expr]:
    """Each distinct part, after its own parts. Nothing recurses, however deep the tree."""
    seen: set[Expr] = set()
    stack = [(root, False)]
    while stack:
        part, ready = stack.pop()
        if ready:
            yield part
        elif part not in seen:
            seen.add(part)
            stack += [(part, True), *((arg, False) for arg in reversed(part.args))]


def fold(root: Expr, step: Callable[[Expr, list[_T]], _T]) -> dict[Expr, _T]:
    """`step` for each part, given its results for the part's arguments."""
    results: dict[Expr, _T] = {}
    for part in nodes(root):
        results[part] = step(part, [results[arg] for arg in part.args])
    return results


def rewritten(root: Expr, rule: Callable[[Expr], Expr]) -> Expr:
    """`rule` applied to each part, from the leaves up."""

    def step(part: Expr, args: list[Expr]) -> Expr:
        return rule(node(part.op, *args, value=part.value))

    return fold(root, step)[root]


def substituted(root: Expr, values: Mapping[str, Expr | float]) -> Expr:
    def rule(part: Expr) -> Expr:
        return _as_expr(values[part.value]) if part.op == "name" and part.value in values else part

    return rewritten(root, rule)


def replaced(root: Expr, parts: Mapping[Expr, Expr]) -> Expr:
    """The formula with other parts in place of these. An outer part goes before one inside it."""

    def step(part: Expr, args: list[Expr]) -> Expr:
        return parts[part] if part in parts else node(part.op, *args, value=part.value)

    return fold(root, step)[root]


def at_angle(root: Expr, angle: Expr) -> Expr:
    """The formula with `angle` in place of θ."""
    return substituted(root, {"theta": angle, "x": node("cos", angle)})


def summands(root: Expr) -> Iterator[tuple[int, Expr]]:
    """The terms of a sum, each with its sign."""
    stack = [(1, root)]
    while stack:
        sign, part = stack.pop()
        if part.op in ("+", "-"):
            stack += [(sign if part.op == "+" else -sign, part.args[1]), (sign, part.args[0])]
        elif part.op == "neg":
            stack.append((-sign, part.args[0]))
        else:
            yield sign, part


def factors(root: Expr) -> Iterator[tuple[Expr, int]]:
    """The factors of a product, each with 1, or with −1 if it divides."""
    stack = [(root, 1)]
    while stack:
        part, power = stack.pop()
        if part.op in ("*", "/"):
            stack += [(part.args[1], power if part.op == "*" else -power), (part.args[0], power)]
        elif part.op == "neg":
            stack += [(part.args[0], power), (number(-1), 1)]
        else:
            yield part, power


def product(parts: Iterator[tuple[Expr, int]] | list[tuple[Expr, int]]) -> Expr:
    """The inverse of `factors`."""
    result = ONE
    for part, power in parts:
        result = result * part if power > 0 else result / part
    return result


def separated(root: Expr) -> tuple[Expr, Expr, Expr]:
    """Three factors of a formula: one without time, one without the angle, and the rest."""
    groups: tuple[list[tuple[Expr, int]], ...] = ([], [], [])
    for part, power in factors(root):
        groups[bool(part.names & TEMPORAL) * (1 + bool(part.names & ANGULAR))].append((part, power))
    in_space, in_time, mixed = map(product, groups)
    return in_space, in_time, mixed
