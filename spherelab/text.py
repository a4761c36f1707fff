"""The text form: a small grammar over an allow-list of names. Nothing here evaluates Python.

sum     = product {("+" | "-") product}
product = factor {("*" | "/") factor}
factor  = {"+" | "-"} (number [unit] | "pi" | "(" sum ")" | name "(" arguments ")")
"""

import dataclasses
import math
import re
from typing import Any, NamedTuple, NoReturn

from spherelab import limits
from spherelab.errors import LimitError, SpherelabError, quoted, suggestion
from spherelab.fields.models import Model, TimeKernel
from spherelab.fields.weights import Weights
from spherelab.kernels import Kernel, Taper, require_kernel
from spherelab.terms import NAMED, Term, parameters

EARTH_RADIUS_KM = 6371.0

# Each unit is this many to π radians, so that 180deg is exactly π.
_HALF_TURN = {"deg": 180.0, "°": 180.0, "km": math.pi * EARTH_RADIUS_KM}
_UNITS = {"rad", *_HALF_TURN}
_CONSTANTS = {"pi": math.pi, "π": math.pi, "inf": math.inf, "∞": math.inf, "nan": math.nan}
_GAUSSIAN = {"gauss", "gaussian", "rbf", "squared_exponential"}
_HALF_WIDTH = "half_width"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)|\S"
)


class _Token(NamedTuple):
    kind: str | None
    text: str
    position: int


class _Number(NamedTuple):
    value: float
    angle: bool = False


_Value = _Number | Term


def parse(text: str) -> Any:
    """The kernel or model that `text` spells, such as `0.7*askey(c=1, tau=2) + 0.3*cosine()`.

    Angles are in radians, unless they carry a unit: `20deg`, `1500km`.
    """
    value = _Parser(text, "a kernel or model, such as exponential(c=0.5)").whole_text()
    if isinstance(value, Kernel | Model):
        return value
    if isinstance(value, TimeKernel):
        raise SpherelabError(f"{value} has no part in space; write exponential(c=0.5)*{value}")
    if isinstance(value, Weights):
        raise SpherelabError(f"weights need a model; write anisotropic(poisson(lam=2), {value})")
    raise SpherelabError(f"{quoted(text)} is a number, not a kernel; try exponential(c=0.5)")


def parse_kernel(text: str) -> Kernel:
    """Like `parse`, where only a kernel will do."""
    return require_kernel(parse(text))


def parse_number(text: str, name: str, *, angle: bool = False) -> float:
    """One number as the text form spells it, such as `pi/2`. An angle may carry a unit."""
    parser = _Parser(text, f"a number for {name}")
    if parser.has_names():
        units = ", with rad, deg or km if you like" if angle else ""
        raise SpherelabError(f"{name} must be a number{units}, not {quoted(text)}")
    return _as_number(parser.whole_text(), name, angle)


def parse_dimension(text: str) -> float:
    """A whole number, or `inf`."""
    return limits.dimension(parse_number(text, "d"))


def _as_number(value: _Value, name: str, angle: bool) -> float:
    if not isinstance(value, _Number):
        raise SpherelabError(f"{name} must be a number, not {value}")
    if value.angle and not angle:
        raise SpherelabError(f"{name} is not an angle; leave out the unit")
    return value.value


class _Parser:
    def __init__(self, text: str, wanted: str) -> None:
        if not isinstance(text, str):
            raise SpherelabError(f"expected text, not {quoted(text)}")
        if len(text) > limits.TEXT_LENGTH:
            raise LimitError(
                f"the text has {len(text):,} characters, past the limit of {limits.TEXT_LENGTH:,}"
            )
        if not text.strip():
            raise SpherelabError(f"the text is empty; type {wanted}")
        # The typographic minus comes with anything pasted from a paper.
        matches = _TOKEN.finditer(text.replace("−", "-"))
        self._tokens = [_Token(m.lastgroup, m.group(), m.start()) for m in matches]
        self._tokens += 2 * [_Token("end", "", len(text))]
        self._next = 0
        self._depth = 0

    def whole_text(self) -> _Value:
        value = self._sum()
        if self._peek().kind != "end":
            self._fail("+, * or the end")
        return value

    def has_names(self) -> bool:
        """Whether the text has any word besides constants and units."""
        words = {token.text.lower() for token in self._tokens if token.kind == "name"}
        return bool(words - _UNITS - _CONSTANTS.keys())

    def _peek(self, ahead: int = 0) -> _Token:
        return self._tokens[self._next + ahead]

    def _take(self, *choices: str) -> str | None:
        if (text := self._peek().text) not in choices:
            return None
        self._next += 1
        return text

    def _fail(self, expected: str) -> NoReturn:
        token = self._peek()
        found = "the text ends" if token.kind == "end" else f"found {quoted(token.text)}"
        hint = ""
        if self._next and self._peek(-1).kind == "number":
            if token.text in NAMED or token.text in _CONSTANTS or token.text == "(":
                hint = "; write * to multiply"
            elif token.kind == "name":
                hint = "; the units are rad, deg and km"
            elif token.text == "," and self._peek(1).kind == "number":
                hint = "; the decimal mark is a point"
        raise SpherelabError(
            f"expected {expected} at character {token.position + 1}, but {found}{hint}"
        )

    def _sum(self) -> _Value:
        if self._depth > limits.TEXT_DEPTH:
            raise LimitError(f"the text is nested past the limit of {limits.TEXT_DEPTH} levels")
        self._depth += 1
        value = self._product()
        while operator := self._take("+", "-"):
            value = _add(value, operator, self._product())
        self._depth -= 1
        return value

    def _product(self) -> _Value:
        value = self._factor()
        while operator := self._take("*", "/"):
            value = _multiply(value, operator, self._factor())
        return value

    def _factor(self) -> _Value:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        value = self._atom()
        return _multiply(_Number(-1), "*", value) if negative else value

    def _atom(self) -> _Value:
        token = self._peek()
        if self._take("("):
            value = self._sum()
            if not self._take(")"):
                self._fail("')'")
            return value
        if token.text.lower() in _CONSTANTS:
            number = _CONSTANTS[token.text.lower()]
        elif token.kind == "number":
            number = float(token.text)
            if number == 0 and re.search("[1-9]", re.split("[eE]", token.text)[0]):
                raise LimitError(f"{quoted(token.text)} is too small to be told from 0")
        elif token.kind == "name":
            return self._call(token.text)
        else:
            self._fail("a number or a name")
        self._next += 1
        unit = self._take(*_UNITS)
        if unit in _HALF_TURN:
            number = number / _HALF_TURN[unit] * math.pi
        return _Number(number, unit is not None)

    def _call(self, name: str) -> Term:
        if name.lower() in _GAUSSIAN:
            raise SpherelabError(
                f"unknown name {quoted(name)}; the Gaussian kernel is powered_exponential(alpha=2)"
            )
        if name not in NAMED:
            raise SpherelabError(f"unknown name {quoted(name)}; {suggestion(name, NAMED)}")
        self._next += 1
        if not self._take("("):
            self._fail(f"'(' after {name}")
        kind = NAMED[name]
        fields = dataclasses.fields(kind)
        keys, specs = [field.name for field in fields], dict(parameters(kind))
        if issubclass(kind, Taper):
            specs[_HALF_WIDTH] = specs["c"]
        arguments: dict[str, Any] = {}
        by_name = False
        while not self._take(")"):
            if self._peek().kind == "name" and self._peek(1).text == "=":
                key, by_name = self._peek().text, True
                self._next += 2
                if key not in keys and key not in specs:
                    remedy = suggestion(key, dict.fromkeys([*keys, *specs]))
                    raise SpherelabError(f"{name} has no parameter {quoted(key)}; {remedy}")
                if key in arguments:
                    raise SpherelabError(f"{name}: {key} is given twice")
            elif by_name or len(arguments) == len(keys):
                self._fail("')' or name=value" if len(arguments) < len(keys) else "')'")
            else:
                key = keys[len(arguments)]
            value = self._sum()
            if key in specs:
                arguments[key] = _as_number(value, f"{name}: {key}", specs[key].angle)
            else:
                arguments[key] = value.value if isinstance(value, _Number) else value
            if not self._take(",") and self._peek().text != ")":
                self._fail("',' or ')'")
        for field in fields:
            required = field.default is field.default_factory is dataclasses.MISSING
            if required and field.name not in arguments:
                raise SpherelabError(f"{name} needs a {field.name}: {name}(exponential(c=0.5))")
        if issubclass(kind, Taper) and _HALF_WIDTH in arguments:
            if "c" in arguments:
                raise SpherelabError(f"{name}: give c or {_HALF_WIDTH}, not both; c is twice it")
            return kind.from_half_width(**arguments)
        return kind(**arguments)


def _add(left: _Value, operator: str, right: _Value) -> _Value:
    if isinstance(left, _Number) and isinstance(right, _Number):
        if left.angle != right.angle:
            raise SpherelabError("in a sum of angles, give a unit to every one or to none")
        sign = 1 if operator == "+" else -1
        return _Number(left.value + sign * right.value, left.angle)
    if operator == "-":
        raise SpherelabError("kernels cannot be subtracted; use + and positive factors")
    if isinstance(left, Kernel) and isinstance(right, Kernel):
        return left + right
    raise SpherelabError(
        f"cannot add {_describe(left)} and {_describe(right)}; only kernels of θ can be added, "
        "as in (cosine() + askey(c=1))*gaussian_time()"
    )


def _multiply(left: _Value, operator: str, right: _Value) -> _Value:
    if operator == "/":
        if not isinstance(right, _Number) or right.angle or right.value == 0:
            raise SpherelabError(f"cannot divide by {_describe(right)}; use a plain nonzero number")
        if isinstance(left, _Number):
            return _Number(left.value / right.value, left.angle)
        right = _Number(1 / right.value)
    if isinstance(left, _Number) and isinstance(right, _Number):
        if left.angle and right.angle:
            raise SpherelabError("two angles cannot be multiplied; leave out one unit")
        return _Number(left.value * right.value, left.angle or right.angle)
    first, second = (
        _as_number(v, "a variance factor", False) if isinstance(v, _Number) else v
        for v in (left, right)
    )
    try:
        product: Term = first * second  # type: ignore[operator,assignment]
    except TypeError:
        raise SpherelabError(
            f"cannot multiply {_describe(left)} by {_describe(right)}; a product runs "
            "number*kernel*kernel*time kernel, with one time kernel at most"
        ) from None
    return product


def _describe(value: _Value) -> str:
    if isinstance(value, _Number):
        return f"the {'angle' if value.angle else 'number'} {value.value:g}"
    return str(value)
