"""What the state of any view offers to the page, and to an export."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self
from urllib.parse import quote, urlencode

from spherelab.core.errors import SpherelabError
from spherelab.core.terms import Term
from spherelab.core.version import __version__
from spherelab.fields.frames import Frames
from spherelab.kernels.custom.spectrum import Spectrum
from spherelab.kernels.custom.tabulated import Tabulated
from spherelab.parsing.options import between, degrees, one_of
from spherelab.plotting.globes.geometry import ZOOMS
from spherelab.plotting.plot import Plot
from spherelab.views.ranges import Ranges
from spherelab.views.settings import Settings, setting

_LINE = 88


@dataclass(frozen=True)
class GlobeFields:
    """Fields side by side, as they are on screen. `options` are arguments of `render`."""

    fields: Mapping[str, Frames]
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Attachment:
    """A file that is neither a plot nor a field."""

    label: str
    format: str
    write: Callable[[Path], object]


def _picture_names(text: str, name: str) -> str:
    names = list(dict.fromkeys(each.strip() for each in text.split(",")))
    if len(names) > 2:
        raise SpherelabError(f"{name} takes one picture or two, not {len(names)}; or write all")
    return ",".join(names)


@dataclass(frozen=True)
class State(Settings, ABC):
    show: str = setting("auto", _picture_names, in_every_link=False)
    ranges: Ranges = setting("none", Ranges.read, in_every_link=False)

    view: ClassVar[str]
    pictures: ClassVar[tuple[str, ...]]
    """The names of all that its page can show, in order of importance."""
    plots: ClassVar[Mapping[str, str]]
    """The name of each plot, and what a menu calls it."""
    main_plot: ClassVar[str] = "all"
    """What a figure of the view shows, unless it is told."""
    globe_values: ClassVar[bool] = True
    """Whether its globes show fields, whose values can be saved."""

    @abstractmethod
    def plot(self, name: str) -> Plot: ...

    @abstractmethod
    def origin(self) -> dict[str, Any]:
        """The model's text and the seed, where the view has them."""

    @abstractmethod
    def computation(self) -> list[str]:
        """Lines of Python that give the view's numbers, and draw its globes."""

    def edited(self, texts: Mapping[str, str]) -> Self:
        state = super().edited(texts)
        if "show" in texts and state.show not in ("auto", "all"):
            for name in state.show.split(","):
                one_of(*self.pictures)(name, "a picture to show")
        for name in state.ranges.by_plot if "ranges" in texts else ():
            one_of(*self.pictures)(name, "the plot of a range")
        return state

    def zoomed_plot(self, name: str) -> Plot:
        """`plot`, as far as the visitor has zoomed into it."""
        window = self.ranges.by_plot.get(name)
        return self.plot(name).zoomed(*window) if window else self.plot(name)

    def cached_plot(self, name: str) -> Plot:
        """`plot`, made once."""
        made: dict[str, Plot] = vars(self).setdefault("_plotted", {})
        return made.get(name) or made.setdefault(name, self.plot(name))

    def precompute(self, final: bool = True) -> Self:
        """This state, with all computed that its view draws at once. `final` is off in a drag."""
        return self

    @property
    def frames(self) -> int:
        return 1

    def globe_titles(self) -> tuple[str, ...]:
        return ()

    def globes(self, nside: int | None = None) -> GlobeFields:
        """The fields on screen, or with `nside` the same ones on HEALPix pixels."""
        return GlobeFields({}, {})

    def attachments(self) -> Mapping[str, Attachment]:
        return {}

    def link(self) -> str:
        return encode_query({"view": self.view, **self.texts()})

    def _data(self) -> Iterator[str]:
        """The numbers that are too many for the text form, and that it names by a key."""
        terms = [value for value in vars(self).values() if isinstance(value, Term)]
        parts = dict.fromkeys(part for term in terms for _, part in term.iter_terms())
        for part in parts:
            if isinstance(part, Spectrum | Tabulated) and "data=" in (text := str(part)):
                columns = [part.b] if isinstance(part, Spectrum) else [part.theta, part.psi]
                lists = [
                    python_source("\n".join(["[", *_wrap_arguments(map(repr, c)), "]"]))
                    for c in columns
                ]
                sphere = [python_source(f"float('{part.d}')")] if isinstance(part, Spectrum) else []
                yield python_call(f"data = sl.{type(part).__name__}", *lists, *sphere)
                yield f"assert str(data) == {text!r}"

    def arguments(self) -> dict[str, object]:
        """The settings, as the script passes them."""
        unused = {"show"} | (set() if self.ranges.entries else {"ranges"})
        return {k: _Source(_literal(text)) for k, text in self.texts().items() if k not in unused}

    def script(self) -> str:
        """A script that rebuilds the view."""
        figure = python_call("sl.figure", self.view, f"{self.view}.pdf", **self.arguments())
        body = "\n".join([*self._data(), *self.computation(), figure])
        numpy = "import numpy as np\n" if "np." in body else ""
        return f"{numpy}import spherelab as sl  # version {__version__}\n\n{body}\n"


@dataclass(frozen=True)
class GlobeState(State):
    lon: float = setting("20", degrees(180))
    lat: float = setting("20", degrees(90))
    zoom: float = setting("1", between(*ZOOMS))

    @property
    def camera(self) -> dict[str, float]:
        return {"lon": self.lon, "lat": self.lat, "zoom": self.zoom}


def encode_query(texts: Mapping[str, str]) -> str:
    return urlencode(texts, safe=",:*=", quote_via=quote)


class _Source(str):
    def __repr__(self) -> str:
        return str(self)


def python_source(text: str) -> object:
    """An argument of `call` that is Python already."""
    return _Source(text)


def python_call(head: str, *values: object, **named: object) -> str:
    """`head(…)`, on as few lines as hold it."""
    parts = [*map(repr, values), *(f"{key}={value!r}" for key, value in named.items())]
    if len(line := f"{head}({', '.join(parts)})") <= _LINE:
        return line
    return "\n".join([f"{head}(", *_wrap_arguments(parts), ")"])


def _wrap_arguments(parts: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for part in parts:
        if lines and len(lines[-1]) + len(part) + 2 <= _LINE:
            lines[-1] += f" {part},"
        else:
            lines.append(f"    {part},")
    return lines


def _literal(text: str) -> str:
    """A setting as a number where it is one, and else as a string."""
    return text if re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?", text) else repr(text)
