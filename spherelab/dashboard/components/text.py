"""Components that put the server's text on the page as text, never as markup."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import param

from spherelab.dashboard.components.base import Component, script, styles


class Fact(NamedTuple):
    label: str
    value: str
    colour: str = ""


class Readout(Component):
    """A headline, a sentence and a list of values. Any may be empty.

    `tone` is a class of `readout.css`. Unlike a Markdown pane, an update lays out nothing else.
    """

    content = param.Dict(default={})

    _esm = script("readout.js")
    _stylesheets = styles("readout.css")

    def __init__(self, tone: str = "", headline: str = "", text: str = "", **layout: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": (2, 10), **layout})
        self.display(tone, headline, text)

    def display(
        self, tone: str = "", headline: str = "", text: str = "", facts: Sequence[Fact] = ()
    ) -> None:
        listed = [list(fact) for fact in facts]
        self.content = {"tone": tone, "headline": headline, "text": text, "facts": listed}


class AddressBar(Component):
    """Keeps the query in the browser's address bar."""

    query = param.String()

    _esm = script("address_bar.js")
