"""The setting `ranges`: the part of each plot to which a visitor has zoomed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from spherelab.core.errors import LimitError, SpherelabError, quoted
from spherelab.core.terms import number_text
from spherelab.plotting.plot import Limits

Window = tuple[Limits, Limits]
_LARGEST = 1e120


@dataclass(frozen=True)
class Ranges:
    """Its text is `none`, or `plot:left:right:bottom:top` for each plot, with commas between."""

    entries: tuple[tuple[str, Window], ...] = ()

    @classmethod
    def read(cls, text: str, name: str) -> Self:
        windows = dict(map(_entry, text.split(","))) if text != "none" else {}
        return cls(tuple(windows.items()))

    @property
    def by_plot(self) -> Mapping[str, Window]:
        return dict(self.entries)

    def text_with(self, plot: str, ends: str) -> str:
        """The text with one plot's range replaced by `ends`, or removed if that is empty."""
        others = [_text(*each) for each in self.entries if each[0] != plot]
        return ",".join([*others, *[f"{plot}:{ends}"] * bool(ends)]) or "none"

    def __str__(self) -> str:
        return ",".join(_text(*each) for each in self.entries) or "none"


def _text(plot: str, window: Window) -> str:
    return ":".join([plot, *(number_text(end) for ends in window for end in ends)])


def _entry(text: str) -> tuple[str, Window]:
    plot, *ends = text.strip().split(":")
    if len(ends) != 4:
        raise SpherelabError(f"write a range as plot:left:right:bottom:top, not {quoted(text)}")
    try:
        left, right, bottom, top = map(float, ends)
    except ValueError:
        raise SpherelabError(f"in {quoted(text)}, each end must be a plain number") from None
    if not (0 < right - left < math.inf and 0 < top - bottom < math.inf):
        raise SpherelabError(f"in {quoted(text)}, each axis must be finite and end above its start")
    if any(end and not 1 / _LARGEST <= abs(end) <= _LARGEST for end in (left, right, bottom, top)):
        raise LimitError(f"in {quoted(text)}, sizes must run from {1 / _LARGEST:g} to {_LARGEST:g}")
    return plot, ((left, right), (bottom, top))
