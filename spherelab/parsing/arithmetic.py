"""What the operators of the text form do to numbers, formulas and terms."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from spherelab.core.errors import LimitError, SpherelabError, quoted, suggestion
from spherelab.core.formulas import writing
from spherelab.core.formulas.functions import apply
from spherelab.core.formulas.tree import ANGULAR, TEMPORAL, Expr, node, number
from spherelab.core.terms import NAMED, Term
from spherelab.fields.models.base import Model
from spherelab.fields.models.typed import FormulaModel, FormulaTime
from spherelab.kernels import Kernel
from spherelab.kernels.custom.formula import Formula
from spherelab.kernels.custom.typed import Typed, require_plain


class Number(NamedTuple):
    """`written` is how it would stand in a formula."""

    value: float
    written: Expr
    angle: bool = False


Value = Number | Expr | Term


class Names:
    """The values of free names. `guess` serves for any that has none."""

    def __init__(self, values: Mapping[str, float], guess: float | None) -> None:
        self._values, self._guess, self._used = values, guess, set[str]()

    def term(
        self,
        value: Value,
        kind: type[Typed] | None = None,
        given: Mapping[str, float] | None = None,
        **others: object,
    ) -> Term:
        """`value`, with a formula made into the term that its variables call for."""
        if isinstance(value, Term):
            return value
        body, given = value.written if isinstance(value, Number) else value, given or {}
        require_plain(body)
        kind = kind or _kind_of(body)
        free = kind.free_names(body)
        self._used |= {*free} - {*given}
        guesses = {} if self._guess is None else dict.fromkeys(free, self._guess)
        known = {key: each for key, each in self._values.items() if key in free}
        return kind.of(body, {**guesses, **known, **given}, **others)

    def require_all_used(self) -> None:
        if spare := [each for each in self._values if each not in self._used]:
            raise SpherelabError(f"the text has no free name {quoted(spare[0])}")


def _kind_of(body: Expr) -> type[Typed]:
    if body.names & ANGULAR:
        return FormulaModel if body.names & TEMPORAL else Formula
    if body.names & TEMPORAL:
        return FormulaTime
    if body.op == "name":
        remedy = suggestion(body.value, [*NAMED, "theta"])
        if body.value in NAMED:
            remedy = f"write {body.value}(…)"
        raise SpherelabError(f"unknown name {quoted(body.value)}; {remedy}")
    if not body.names:
        return Formula
    raise SpherelabError(
        f"{quoted(writing.text(body))} has no distance in it; call that theta, or its cosine x"
    )


def as_number(value: Value, name: str, angle: bool) -> float:
    if not isinstance(value, Number):
        raise SpherelabError(f"{name} must be a number, not {describe(value)}")
    if value.angle and not angle:
        raise SpherelabError(f"{name} is not an angle; leave out the unit")
    return value.value


def describe(value: Value) -> str:
    if isinstance(value, Number):
        return f"the {'angle' if value.angle else 'number'} {value.value:g}"
    return writing.text(value) if isinstance(value, Expr) else str(value)


def operate(op: str, args: list[Value], names: Names) -> Value:
    if terms := [arg for arg in args if isinstance(arg, Term)]:
        if op == "neg":
            return _multiply(Number(-1, number(-1)), "*", args[0], names)
        if op not in ("+", "-", "*", "/"):
            raise SpherelabError(
                f"{terms[0]} cannot go inside a power or a function; type its formula in theta"
            )
        return (_add if op in "+-" else _multiply)(args[0], op, args[1], names)
    written = node(op, *(arg.written if isinstance(arg, Number) else arg for arg in args))  # type: ignore[arg-type]
    numbers = [arg for arg in args if isinstance(arg, Number)]
    return _calculate(op, numbers, written) if len(numbers) == len(args) else written


def _calculate(op: str, args: list[Number], written: Expr) -> Number:
    left, right = args[0], args[-1]
    if op in ("+", "-") and left.angle != right.angle:
        raise SpherelabError("in a sum of angles, give a unit to every one or to none")
    if op == "*" and left.angle and right.angle:
        raise SpherelabError("two angles cannot be multiplied; leave out one unit")
    if op == "/":
        _require_divisor(right)
    value = float(apply(op, *(arg.value for arg in args)))
    arithmetic = op in ("+", "-", "*", "/", "neg")
    if not arithmetic and not math.isfinite(value):
        cause = "is not a real number" if math.isnan(value) else "is past the range of numbers"
        raise LimitError(f"{quoted(writing.text(written))} {cause}")
    return Number(value, written, arithmetic and (left.angle or right.angle))


def _require_divisor(value: Value) -> Number:
    if not isinstance(value, Number) or value.angle or value.value == 0:
        raise SpherelabError(f"cannot divide by {describe(value)}; use a plain nonzero number")
    return value


def _add(left: Value, operator: str, right: Value, names: Names) -> Value:
    if operator == "-":
        raise SpherelabError("kernels cannot be subtracted; use + and positive factors")
    first, second = (names.term(v) if isinstance(v, Expr) else v for v in (left, right))
    if isinstance(first, Kernel | Model) and isinstance(second, Kernel | Model):
        return first + second
    raise SpherelabError(
        f"cannot add {describe(left)} and {describe(right)}; only kernels and models can be added, "
        "as in cosine() + askey(c=1)*gaussian_time()"
    )


def _multiply(left: Value, operator: str, right: Value, names: Names) -> Value:
    if operator == "/":
        divisor = _require_divisor(right)
        right = divisor._replace(value=1 / divisor.value)
    first, second = (
        as_number(v, "a variance factor", False) if isinstance(v, Number) else names.term(v)
        for v in (left, right)
    )
    try:
        product: Term = first * second  # type: ignore[operator,assignment]
    except TypeError:
        raise SpherelabError(
            f"cannot multiply {describe(left)} by {describe(right)}; a product runs "
            "number*kernel*kernel*time kernel, with one time kernel at most"
        ) from None
    return product
