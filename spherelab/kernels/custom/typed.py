"""What typed kernels, models and weights share: a formula, and values for its free names."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

from spherelab.core.cache import cached_property
from spherelab.core.formulas import writing
from spherelab.core.formulas.tree import Expr, nodes, substituted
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

    @classmethod
    def free_names(cls, body: Expr) -> list[str]:
        """In reading order."""
        found = (part.value for part in nodes(body) if part.op == "name")
        return [each for each in found if each not in cls.variables]

    @classmethod
    def of(cls, body: Expr, values: Mapping[str, float]) -> Self:
        return cls(body, tuple(Constant(each, values[each]) for each in cls.free_names(body)))

    @cached_property
    def bound(self) -> Expr:
        """The formula with numbers for its free names."""
        return substituted(self.body, {each.label: each.value for each in self.constants})

    def __str__(self) -> str:
        return self.as_part() if self.constants else writing.text(self.body)

    def as_part(self) -> str:
        return f"{self.name}({', '.join([writing.text(self.body), *map(str, self.constants)])})"
