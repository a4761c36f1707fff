"""Components that put the server's text on the page as text, never as markup."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import param

from spherelab.dashboard.components.base import Component, script, styles
from spherelab.plotting import colours


class Fact(NamedTuple):
    label: str
    value: str
    colour: str = ""
    dash: int = 0
    """The length in pixels of the swatch's dashes, if its curve is not solid."""

    @property
    def swatch(self) -> str:
        colour, on, off = colours.css(self.colour), self.dash, self.dash + 2
        dashed = f"repeating-linear-gradient(90deg, {colour} 0 {on}px, transparent 0 {off}px)"
        return dashed if self.dash else colour


class Readout(Component):
    """A headline, a sentence and a list of values. Any may be empty.

    `tone` is a class of `readout.css`. Unlike a Markdown pane, an update lays out nothing else.
    """

    content = param.Dict(default={})
    subject = param.String()

    _esm = script("readout.js")
    _stylesheets = styles("readout.css")

    def __init__(self, tone: str = "", headline: str = "", text: str = "", **layout: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": (2, 10), **layout})
        self.display(tone, headline, text)

    def display(
        self, tone: str = "", headline: str = "", text: str = "", facts: Sequence[Fact] = ()
    ) -> None:
        listed = [[fact.label, fact.value, fact.swatch] for fact in facts]
        self.content = {"tone": tone, "headline": headline, "text": text, "facts": listed}


def caption(subject: str) -> Readout:
    """A picture's heading, with a button that opens the export dialog at `subject`."""
    box = {"container-type": "inline-size", "flex": "none"}
    return Readout("caption", subject=subject, margin=(2, 10, 0, 10), styles=box)


def fixed_height(count: float) -> dict[str, str]:
    """A fixed height that grows with the type, so that new text lays out nothing else."""
    return {"height": f"{count}em", "flex": "none"}


class AddressBar(Component):
    """Keeps the query in the browser's address bar."""

    query = param.String()

    _esm = script("address_bar.js")
