"""From text to a tree, over an allow-list of calls. Nothing here evaluates Python.

sum     = product {("+" | "-") product}
product = factor {("*" | "/") factor}
factor  = {"+" | "-"} atom [("^" | "**") factor]
atom    = number [unit] | name | name "(" arguments ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Collection
from functools import cache
from typing import NamedTuple, NoReturn

from spherelab.core import limits
from spherelab.core.distances import EARTH_RADIUS_KM
from spherelab.core.errors import LimitError, SpherelabError, quoted, suggestion
from spherelab.core.formulas.functions import ALIASES, FUNCTIONS
from spherelab.core.formulas.tree import (
    CONSTANTS,
    DEGREE,
    Expr,
    name,
    node,
    number,
    rewritten,
    substituted,
)

# Each unit is this many to π radians, so that 180deg is exactly π.
HALF_TURN = {"deg": 180.0, "°": 180.0, "km": math.pi * EARTH_RADIUS_KM}
_UNITS = {"rad", *HALF_TURN}
_NUMBERS = {"pi": node("pi"), "π": node("pi"), "nan": number(math.nan)}
_NUMBERS |= dict.fromkeys(("inf", "∞"), number(math.inf))
_SPELLINGS = {"θ": "theta", "t₁": "t1", "t₂": "t2", "t_1": "t1", "t_2": "t2"}
_GAUSSIAN = {"gauss", "gaussian", "rbf", "squared_exponential"}
# γ and κ_ν make good names for parameters too. Released formulas were free to use the others.
_ALSO_FREE_NAMES = {"gamma", "kv", "heat", "whittle_matern", "spectral", "rotating", "scaled"}
_ALSO_FREE_NAMES |= {"gneiting", "inverted_gneiting", "matern_time", "periodic_time"}
_ALSO_FREE_NAMES |= {"fractional_brownian_time"}
# These come with anything pasted from a paper.
_TYPOGRAPHY = str.maketrans("−×·", "-**")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<raised>[⁰¹²³⁴-⁹]+)"
    r"|(?P<name>[^\W\d][^\W⁰¹²³⁴-⁹]*)|\*\*|[<>]=|\S"
)


class _Token(NamedTuple):
    kind: str | None
    text: str
    position: int


class Call(NamedTuple):
    """The value of a `term` node: its name, and each argument's key or else an empty text."""

    name: str
    keys: tuple[str, ...]


@cache
def formula(text: str) -> Expr:
    """One of the project's own formulas."""
    return Grammar(text, "a formula").tree()


def typed_formula(text: str) -> Expr:
    """A user's formula that calls no kernel or model, with its angles in radians."""

    def plain(part: Expr) -> Expr:
        return number(part.value) if part.op == "angle" else part

    return with_plain_degree(rewritten(Grammar(text, "a formula").tree(), plain))


def with_plain_degree(root: Expr) -> Expr:
    """The degree may also be spelled ell or ℓ."""
    return substituted(root, dict.fromkeys(("ell", "ℓ"), DEGREE))


class Grammar:
    """Calls of `terms` become `term` nodes, and numbers with a unit `angle` nodes, in radians."""

    def __init__(self, text: str, wanted: str, terms: Collection[str] = ()) -> None:
        if not isinstance(text, str):
            raise SpherelabError(f"expected text, not {quoted(text)}")
        if len(text) > limits.TEXT_LENGTH:
            raise LimitError(
                f"the text has {len(text):,} characters, past the limit of {limits.TEXT_LENGTH:,}"
            )
        if not text.strip():
            raise SpherelabError(f"the text is empty; type {wanted}")
        matches = _TOKEN.finditer(text.translate(_TYPOGRAPHY))
        self._tokens = [_Token(m.lastgroup, m.group(), m.start()) for m in matches]
        self._tokens += 2 * [_Token("end", "", len(text))]
        self._terms, self._next, self._depth = terms, 0, 0

    def tree(self) -> Expr:
        value = self._sum()
        if self._peek().kind != "end":
            self._fail("+, * or the end")
        return value

    def has_names(self) -> bool:
        """Whether the text has any word besides constants and units."""
        words = {token.text.lower() for token in self._tokens if token.kind == "name"}
        return bool(words - _UNITS - _NUMBERS.keys())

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
        raise SpherelabError(
            f"expected {expected} at character {token.position + 1}, but {found}{self._hint()}"
        )

    def _hint(self) -> str:
        token, after = self._peek(), self._peek(1)
        before = self._peek(-1) if self._next else after._replace(kind=None, text="")
        if token.text == "." and after.kind == "name":
            return "; a formula has no attributes, so write exp(…) and pi as they stand"
        if token.text in ("<", ">", "<=", ">="):
            return "; a comparison goes inside where(theta < 1, …, …)"
        if before.kind == "number":
            known = (*self._terms, *_NUMBERS, *FUNCTIONS, *_SPELLINGS, "theta", "x", "(")
            if token.text in known:
                return "; write * to multiply"
            if token.kind == "name":
                return "; write * to multiply, and the units are rad, deg and km"
            if token.text == "," and after.kind == "number":
                return "; the decimal mark is a point"
        return ""

    def _descend(self) -> None:
        if self._depth > limits.TEXT_DEPTH:
            raise LimitError(f"the text is nested past the limit of {limits.TEXT_DEPTH} levels")
        self._depth += 1

    def _sum(self) -> Expr:
        self._descend()
        value = self._product()
        while operator := self._take("+", "-"):
            value = node(operator, value, self._product())
        self._depth -= 1
        return value

    def _product(self) -> Expr:
        value = self._factor()
        while operator := self._take("*", "/"):
            value = node(operator, value, self._factor())
        return value

    def _factor(self) -> Expr:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        value = self._atom()
        if (token := self._peek()).kind == "raised":
            self._next += 1
            value = node("^", value, number(float(token.text.translate(_RAISED))))
        elif self._peek().text in ("^", "**"):
            if value.op == "term":
                self._fail("+, * or the end")
            self._next += 1
            self._descend()
            value = node("^", value, self._factor())
            self._depth -= 1
        return node("neg", value) if negative else value

    def _atom(self) -> Expr:
        token = self._peek()
        if self._take("("):
            value = self._sum()
            if not self._take(")"):
                self._fail("')'")
            return value
        if token.text.lower() in _NUMBERS:
            value = _NUMBERS[token.text.lower()]
        elif token.kind == "number":
            value = number(float(token.text))
            if value.value == 0 and re.search("[1-9]", re.split("[eE]", token.text)[0]):
                raise LimitError(f"{quoted(token.text)} is too small to be told from 0")
        elif token.kind == "name" and token.text not in _UNITS:
            return self._named(token.text)
        else:
            self._fail("a number or a name")
        self._next += 1
        if not (unit := self._take(*_UNITS)):
            return value
        size = CONSTANTS.get(value.op, value.value)
        return node("angle", value=size / HALF_TURN[unit] * math.pi if unit != "rad" else size)

    def _named(self, word: str) -> Expr:
        function = ALIASES.get(word, word)
        called = self._peek(1).text == "("
        if word.lower() in _GAUSSIAN:
            raise SpherelabError(
                f"unknown name {quoted(word)}; the Gaussian kernel is powered_exponential(alpha=2)"
            )
        if called and word not in self._terms and function not in FUNCTIONS:
            remedy = suggestion(word, [*self._terms, *FUNCTIONS])
            if len(word) == 1 or word in ("theta", *_SPELLINGS):
                remedy = "write * to multiply"
            raise SpherelabError(f"unknown name {quoted(word)}; {remedy}")
        self._next += 1
        if not called and (
            word in _ALSO_FREE_NAMES or (word not in self._terms and function not in FUNCTIONS)
        ):
            return node("e") if word == "e" else name(_SPELLINGS.get(word, word))
        if not self._take("("):
            self._fail(f"'(' after {word}")
        return self._term(word) if word in self._terms else self._function(function)

    def _function(self, function: str) -> Expr:
        form, args = FUNCTIONS[function].arguments, []
        for index, argument in enumerate(form.split(", ")):
            if index and not self._take(","):
                self._fail(f"',' as in {function}({form})")
            args.append(self._comparison() if "<" in argument else self._sum())
        if not self._take(")"):
            self._fail(f"')' as in {function}({form})")
        return node(function, *args)

    def _comparison(self) -> Expr:
        left = self._sum()
        if not (sign := self._take("<", "<=", ">", ">=")):
            self._fail("a comparison, as in where(theta < 1, …, …)")
        sides = (left, self._sum())
        return node(sign.replace(">", "<"), *(sides if "<" in sign else sides[::-1]))

    def _term(self, word: str) -> Expr:
        keys: list[str] = []
        args = []
        while not self._take(")"):
            if self._peek().kind == "name" and self._peek(1).text == "=":
                keys.append(self._peek().text)
                self._next += 2
            elif keys and keys[-1]:
                self._fail("')' or name=value")
            else:
                keys.append("")
            args.append(self._sum())
            if not self._take(",") and self._peek().text != ")":
                self._fail("',' or ')'")
        return node("term", *args, value=Call(word, tuple(keys)))
