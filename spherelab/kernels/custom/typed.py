"""What typed kernels, models and weights share: a formula, and values for its free names."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from spherelab.core import limits
from spherelab.core.cache import cached_property
from spherelab.core.errors import LimitError, SpherelabError, quoted
from spherelab.core.formulas import grammar, writing
from spherelab.core.formulas.tree import ANGULAR, TEMPORAL, Expr, nodes, substituted
from spherelab.core.terms import Parameter, Term, number_text, parameter

FREE = Parameter("", "", (0.01, 100), zero=True, signed=True)


@dataclass(frozen=True)
class Constant(Term):
    """A free name and its value."""

    label: str
    value: float = parameter(1.0, FREE)

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", FREE.checked(self.label, self.value))

    def __str__(self) -> str:
        return f"{self.label}={number_text(self.value)}"

    def parameter_name(self, field: str) -> str:
        return self.label


@dataclass(frozen=True)
class Typed(Term):
    body: Expr
    constants: tuple[Constant, ...] = ()

    custom = True
    name = "formula"
    title = "Formula"
    variables: ClassVar[frozenset[str]]
    reserved: ClassVar[frozenset[str]] = ANGULAR | TEMPORAL
    """Names that mean something elsewhere, and would mislead as free names."""
    role: ClassVar[str] = ""
    """What it may be a formula in, for an error."""
    usage: ClassVar[str] = ""
    """How the formula and its values are typed, if not in a call of `name`."""

    @classmethod
    def free_names(cls, body: Expr) -> list[str]:
        """In reading order."""
        found = (part.value for part in nodes(body) if part.op == "name")
        return [each for each in found if each not in cls.variables]

    @classmethod
    def of(cls, body: Expr, values: Mapping[str, float], **others: Any) -> Self:
        """With a value for each free name. `others` are a subclass's further fields."""
        require_plain(body)
        free = cls.free_names(body)
        if foreign := [each for each in free if each in cls.reserved and cls.role]:
            raise SpherelabError(f"{cls.role}, and cannot use {foreign[0]}")
        if spare := [each for each in values if each not in free]:
            raise SpherelabError(f"the formula has no free name {quoted(spare[0])}")
        if missing := [each for each in free if each not in values]:
            example = ", ".join([writing.text(body), *(f"{each}=1" for each in free)])
            usage = cls.usage.format(example) or f"{cls.name}({example})"
            raise SpherelabError(f"{quoted(missing[0])} has no value; write {usage}")
        return cls(body, tuple(Constant(each, values[each]) for each in free), **others)

    @classmethod
    def read(cls, text: str, values: Mapping[str, float]) -> Self:
        return cls.of(grammar.typed_formula(text), values)

    @cached_property
    def bound(self) -> Expr:
        """The formula with numbers for its free names."""
        return substituted(self.body, {each.label: each.value for each in self.constants})

    def __str__(self) -> str:
        return self.as_part() if self.constants else writing.text(self.body)

    def as_part(self) -> str:
        return f"{self.name}({', '.join([writing.text(self.body), *map(str, self.constants)])})"


def require_plain(body: Expr) -> None:
    if body.depth > limits.FORMULA_DEPTH:
        raise LimitError(f"the formula chains more than {limits.FORMULA_DEPTH} operations")
    for part in nodes(body):
        if part.op == "number" and not math.isfinite(part.value):
            raise SpherelabError(f"a formula's numbers must be finite, not {part.value}")
