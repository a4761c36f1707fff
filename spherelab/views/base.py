"""What the state of any view offers to the page, and to an export."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self
from urllib.parse import quote, urlencode

from spherelab.core.errors import SpherelabError
from spherelab.core.terms import Term
from spherelab.core.version import __version__
from spherelab.fields.frames import Frames
from spherelab.kernels.custom.spectrum import Spectrum
from spherelab.kernels.custom.tabulated import Tabulated
from spherelab.parsing.options import one_of
from spherelab.plotting.labels import literal
from spherelab.plotting.plot import Plot
from spherelab.views.pins import SettingList
from spherelab.views.python_text import (
    python_call,
    python_list,
    python_literal,
    python_panels,
    python_source,
)
from spherelab.views.ranges import Ranges
from spherelab.views.settings import Settings, setting

_IMPORTS = {
    "itertools": "import itertools",
    "plt": "import matplotlib.pyplot as plt",
    "np": "import numpy as np",
    "xr": "import xarray as xr",
}


@dataclass(frozen=True)
class GlobeFields:
    """Fields side by side, as they are on screen. `options` are arguments of `render`."""

    fields: Mapping[str, Frames]
    options: Mapping[str, Any]
    own_options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Further options for each title, for globes that do not share their colours."""


class PlotCall(NamedTuple):
    """How a function of `sl.plot` draws the view's plot `name`."""

    name: str
    function: str
    values: tuple[object, ...]
    named: Mapping[str, object] = {}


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
    opening: ClassVar[Mapping[str, str]] = {}
    """The settings with which its page opens, if a link gives none."""
    main_plot: ClassVar[str] = "all"
    """What a figure of the view shows, unless it is told."""
    image_plots: ClassVar[tuple[str, ...]] = ()
    """The plots whose axes an export cannot change."""
    marked_plots: ClassVar[tuple[str, ...]] = ()
    """The plots that show where a slider or the clock stands."""
    globe_values: ClassVar[bool] = True
    """Whether its globes show fields, whose values can be saved."""
    globes_share_colours: ClassVar[bool] = True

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
        values = (each if isinstance(each, SettingList) else [each] for each in vars(self).values())
        terms = [term for each in values for term in each if isinstance(term, Term)]
        parts = dict.fromkeys(part for term in terms for _, part in term.iter_terms())
        for part in parts:
            if isinstance(part, Spectrum | Tabulated) and "data=" in (text := str(part)):
                columns = [part.b] if isinstance(part, Spectrum) else [part.theta, part.psi]
                lists = map(python_list, columns)
                sphere = [python_source(f"float('{part.d}')")] if isinstance(part, Spectrum) else []
                yield python_call(f"data = sl.{type(part).__name__}", *lists, *sphere)
                yield f"assert str(data) == {text!r}"

    def panels(self) -> list[PlotCall]:
        """The plots that `sl.plot` can draw from the variables of `computation`."""
        return []

    def _panel_lines(self) -> list[str]:
        blocks = []
        for index, (name, function, values, named) in enumerate(self.panels()):
            axes = f"axes[{index}]"
            # `sl.plot` would typeset what lies between dollars.
            named = {k: literal(str(v)) if k in ("title", "label") else v for k, v in named.items()}
            lines = [python_call(f"sl.plot.{function}", *values, **named, ax=python_source(axes))]
            if window := self.ranges.by_plot.get(name):
                lines.append(python_call(f"{axes}.set", xlim=window[0], ylim=window[1]))
            blocks.append(lines)
        return ["", *python_panels(f"{self.view}-panels.pdf", blocks)] if blocks else []

    def arguments(self) -> dict[str, object]:
        """The settings, as the script passes them. A newer one is left out at its default."""
        usual = self.optional_defaults() | {"show": self.show}
        return {k: python_literal(text) for k, text in self.texts().items() if usual.get(k) != text}

    def script(self) -> str:
        """A script that rebuilds the view."""
        sheet = python_call("sl.figure", self.view, f"{self.view}.pdf", **self.arguments())
        ending = ["", "# The view's own sheet, as Export makes it.", sheet]
        body = "\n".join([*self._data(), *self.computation(), *self._panel_lines(), *ending])
        imports = [line for name, line in _IMPORTS.items() if re.search(rf"= {name}\.", body)]
        return "\n".join(
            [*imports, f"import spherelab as sl  # version {__version__}", "", body, ""]
        )


def encode_query(texts: Mapping[str, str]) -> str:
    return urlencode(texts, safe=",:*=", quote_via=quote)
