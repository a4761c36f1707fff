"""Sliders and text boxes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import param

from spherelab.dashboard.components.base import Component, script, styles


@dataclass(frozen=True)
class InputRow:
    """A text box, with a slider over `stops` if there are any.

    `marks` has a letter for each stop: v for valid, i for invalid, u for undecided.
    With `bars`, the text is a list of numbers, each of which can be dragged.
    """

    key: str
    label: str
    text: str
    stops: Sequence[str] = ()
    position: int = 0
    marks: str = ""
    hint: str = ""
    bars: bool = False


class Inputs(Component):
    """Rows of inputs that send text, and show the server's answer or its objection.

    The browser sends one edit at a time and waits for `answered`. So a drag needs no debounce
    and builds no queue, and the server is the one place where input is checked.
    """

    rows = param.List()
    problems = param.Dict(default={})
    answered = param.Integer()

    _esm = script("inputs.js")
    _stylesheets = styles("inputs.css", "bars.css")

    def __init__(self, edit: Callable[[str, str, bool, Callable[[], None]], None]) -> None:
        """`edit` gets a row's key and text, whether the slider was let go, and how to answer."""
        super().__init__(sizing_mode="stretch_width", margin=(0, 10))
        self._edit = edit

    def display(self, rows: Sequence[InputRow]) -> None:
        self.rows = [vars(row) | {"stops": " ".join(row.stops)} for row in rows]

    def _handle_msg(self, data: Any) -> None:
        self._edit(str(data["key"]), str(data["text"]), bool(data["final"]), self._answer)

    def _answer(self) -> None:
        self.answered += 1
