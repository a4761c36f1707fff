"""A view's state: a frozen dataclass whose fields read from text and write back to it.

Links and controls both speak this text, so both meet the same checks and limits.
"""

import dataclasses
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from spherelab import limits
from spherelab.errors import LimitError, SpherelabError, quoted, suggestion
from spherelab.terms import Term, number_text, parameters
from spherelab.text import parse_number

MOST_PARAMETERS = 16
MOST_TERMS = 24

# A browser reads + in a link as a space.
_LOST_PLUS = re.compile(r"\) +[\w(.]|\d[eE] \d")

_T = TypeVar("_T")
_Term = TypeVar("_Term", bound=Term)
Reader = Callable[[str, str], _T]
"""From a setting's text and name to its value."""


def setting(default: str, read: Reader[Any]) -> Any:
    return dataclasses.field(
        default_factory=lambda: read(default, "default"), metadata={"read": read}
    )


@dataclass(frozen=True)
class Settings:
    def edited(self, texts: Mapping[str, str]) -> Self:
        """A copy with some settings read from text."""
        readers = {field.name: field.metadata["read"] for field in dataclasses.fields(self)}
        for key in texts:
            if key not in readers:
                raise SpherelabError(
                    f"there is no setting {quoted(key)}; {suggestion(key, readers)}"
                )
        values = {key: readers[key](text, key) for key, text in texts.items()}
        return dataclasses.replace(self, **values)

    def texts(self) -> dict[str, str]:
        """Every setting, spelled out: a view's own first, then those that it inherits."""
        fields = sorted(dataclasses.fields(self), key=lambda f: f.name not in self.__annotations__)
        return {field.name: as_text(getattr(self, field.name)) for field in fields}

    @classmethod
    def from_link(cls, query: Mapping[str, str]) -> tuple[Self, list[str]]:
        """The state that a link asks for, as far as it can be had, and what stood in the way."""
        state, waiting = cls(), dict(query)
        # One setting can depend on another, as a frame does on the times, so go round again
        # for as long as that helps.
        while True:
            refused, problems = {}, []
            for key, text in waiting.items():
                try:
                    state = state.edited({key: text})
                except SpherelabError as error:
                    refused[key] = text
                    hint = "; in a link, write + as %2B" if _LOST_PLUS.search(text) else ""
                    problems.append(f"{quoted(key)}: {error}{hint}")
            if len(refused) == len(waiting):
                return state, problems
            waiting = refused


def as_text(value: object) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    return number_text(value) if isinstance(value, float) else str(value)


def whole(least: int, most: int) -> Reader[int]:
    def read(text: str, name: str) -> int:
        # A seed has more digits than a float holds.
        digits = text.isascii() and text.strip().isdigit() and len(text) < 40
        return limits.whole(name, int(text) if digits else parse_number(text, name), least, most)

    return read


def between(least: float, most: float) -> Reader[float]:
    def read(text: str, name: str) -> float:
        value = limits.real(name, parse_number(text, name), tiny=True)
        if not least <= value <= most:
            raise SpherelabError(f"{name} must lie from {least:g} to {most:g}, not {value:g}")
        return value

    return read


def one_of(*choices: str) -> Reader[str]:
    def read(text: str, name: str) -> str:
        if text not in choices:
            raise SpherelabError(f"{name} cannot be {quoted(text)}; {suggestion(text, choices)}")
        return text

    return read


def switch(text: str, name: str) -> bool:
    return one_of("on", "off")(text, name) == "on"


def optional(read: Reader[_T]) -> Reader[_T | None]:
    return lambda text, name: None if text == "none" else read(text, name)


def small_enough(term: _Term) -> _Term:
    """`term`, if it is within the dashboard's limits."""
    kinds = [type(node) for _, node in term.walk()]
    sizes = {"parameters": (sum(len(parameters(kind)) for kind in kinds), MOST_PARAMETERS)}
    sizes["terms"] = (len(kinds), MOST_TERMS)
    for noun, (size, most) in sizes.items():
        if size > most:
            raise LimitError(f"{size} {noun} are past the dashboard's limit of {most}")
    return term


@dataclass(frozen=True)
class CameraSettings(Settings):
    """The state of a view with a globe."""

    lon: float = setting("20", between(-180, 180))
    lat: float = setting("20", between(-90, 90))
    zoom: float = setting("1", between(0.5, 8))
