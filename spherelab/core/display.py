"""How the library's objects show themselves, in a terminal and in a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import singledispatch
from html import escape
from typing import NamedTuple


class Summary(NamedTuple):
    """A heading, and a label and a text for each row below it."""

    heading: str
    rows: Sequence[tuple[str, str]]


class Result(ABC):
    """Something that prints as its `Summary`. As a dataclass, it must be given `repr=False`."""

    @abstractmethod
    def _summary(self) -> Summary:
        """It must be quick, since a notebook asks for it unprompted."""

    def __repr__(self) -> str:
        heading, rows = self._summary()
        width = max((len(label) for label, _ in rows), default=0)
        return "\n".join([heading, *(f"  {label:<{width}}  {text}" for label, text in rows)])

    def _repr_html_(self) -> str:
        return html_of(self)


def summary_of(result: Result) -> Summary:
    return result._summary()


@singledispatch
def html_of(thing: object) -> str:
    """What a notebook shows. `plotting.ipython` registers a picture for kernels."""
    return f"<code>{escape(str(thing))}</code>"


@html_of.register
def _table(result: Result) -> str:
    heading, rows = summary_of(result)
    left = 'style="text-align: left; vertical-align: top; padding: 0.15em 1em 0.15em 0"'
    lines = (f"<tr><th {left}>{escape(a)}</th><td {left}>{escape(b)}</td></tr>" for a, b in rows)
    return f"<div><strong>{escape(heading)}</strong><table>{''.join(lines)}</table></div>"
