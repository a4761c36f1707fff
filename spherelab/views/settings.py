"""A view's state: a frozen dataclass whose fields read from text and write back to it.

Links and controls both speak this text, so both meet the same checks and limits.
"""

import dataclasses
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np

from spherelab.core import limits
from spherelab.core.errors import SpherelabError, quoted, suggestion
from spherelab.parsing.options import OptionParser, as_text, integer

ANGLE_HINT = "Type radians, or a unit: 20deg, 1500km"

# A browser reads + in a link as a space.
_LOST_PLUS = re.compile(r"\) +[\w(.]|\d[eE] \d")


@dataclass(frozen=True)
class Control:
    """A setting's row on the page: a box to type in, with a slider if it has `stops`.

    A page shows the rows of a `group` together, sliders before plain boxes, and else by `order`
    and then as they are declared. `hint` may be a function of the value.
    """

    label: str
    stops: Sequence[float] = ()
    group: str = "main"
    hint: str | Callable[[Any], str] = ""
    order: int = 0


def setting(
    default: str,
    read: OptionParser[Any],
    control: Control | None = None,
    *,
    sampling: bool = False,
    in_every_link: bool = True,
) -> Any:
    """Declare a setting, with its default as a link spells it.

    A change of a `sampling` setting makes the view draw its sample again. A setting that is newer
    than its view is not `in_every_link` that users have kept.
    """
    about = {"read": read, "control": control, "sampling": sampling, "in_every_link": in_every_link}
    return dataclasses.field(
        default_factory=cache(lambda: read(default, "default")),
        metadata={**about, "default": default},
    )


def seed_setting(group: str = "advanced") -> Any:
    control = Control("Seed", range(100), group)
    return setting("1", integer(0, limits.SEED), control, sampling=True)


@cache
def even_stops(first: float, last: float, step: float) -> tuple[float, ...]:
    return tuple(round(each, 6) + 0.0 for each in np.arange(first, last + step / 2, step).tolist())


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
        declared_here = inspect.get_annotations(type(self))
        fields = sorted(dataclasses.fields(self), key=lambda each: each.name not in declared_here)
        return {field.name: as_text(getattr(self, field.name)) for field in fields}

    @property
    def sampling(self) -> dict[str, Any]:
        """The settings that decide what is in the view's sample, with their values."""
        fields = dataclasses.fields(self)
        return {each.name: getattr(self, each.name) for each in fields if each.metadata["sampling"]}

    @classmethod
    def controls(cls, group: str) -> dict[str, Control]:
        """By setting, in the order of the page."""
        declared = [(each.name, each.metadata["control"]) for each in dataclasses.fields(cls)]
        found = [(key, each) for key, each in declared if each and each.group == group]
        return dict(sorted(found, key=lambda pair: (not pair[1].stops, pair[1].order)))

    @classmethod
    def optional_defaults(cls) -> dict[str, str]:
        """The default of each setting that is newer than its view, as a link spells it."""
        fields = (each for each in dataclasses.fields(cls) if not each.metadata["in_every_link"])
        return {each.name: each.metadata["default"] for each in fields}

    @classmethod
    def is_complete_link(cls, query: Mapping[str, str]) -> bool:
        return all(f.name in query for f in dataclasses.fields(cls) if f.metadata["in_every_link"])

    @classmethod
    def implied_texts(cls, texts: Mapping[str, str]) -> dict[str, str]:
        """The settings that a preset among `texts` stands for. Those that are given go first."""
        return {}

    @classmethod
    def from_link(cls, query: Mapping[str, str]) -> tuple[Self, list[str]]:
        """The state that a link asks for, as far as it can be had, and what stood in the way."""
        state, waiting = cls(), {**cls.implied_texts(query), **query}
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
