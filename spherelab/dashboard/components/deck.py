"""Panels stacked in one place, of which one shows."""

from typing import Any

import panel as pn
import param
from panel.viewable import Children, Viewable

from spherelab.dashboard.components.base import Component, script, static


class Deck(Component):
    """Hidden cards keep their size. Hiding them with `visible` would lay out every plot again."""

    cards = Children()
    active = param.Integer()

    _esm = script("deck.js")
    _stylesheets = [static("deck.css")]  # noqa: RUF012

    def __init__(self, size: int, **layout: Any) -> None:
        self._slots = [pn.Column(sizing_mode="stretch_both") for _ in range(size)]
        super().__init__(cards=list(self._slots), sizing_mode="stretch_both", **layout)

    def fill(self, index: int, content: Viewable) -> None:
        self._slots[index].objects = [content]
