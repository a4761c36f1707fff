"""A view's state: a frozen dataclass whose fields read from text and write back to it.

Links and controls both speak this text, so both meet the same checks and limits.
"""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from spherelab.core.errors import SpherelabError, quoted, suggestion
from spherelab.parsing.options import OptionParser, as_text

# A browser reads + in a link as a space.
_LOST_PLUS = re.compile(r"\) +[\w(.]|\d[eE] \d")


def setting(default: str, read: OptionParser[Any], *, in_every_link: bool = True) -> Any:
    """A setting that is newer than its view is not `in_every_link` that users have kept."""
    metadata = {"read": read, "in_every_link": in_every_link}
    return dataclasses.field(default_factory=lambda: read(default, "default"), metadata=metadata)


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
    def spelled_out_by(cls, query: Mapping[str, str]) -> bool:
        return all(f.name in query for f in dataclasses.fields(cls) if f.metadata["in_every_link"])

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
