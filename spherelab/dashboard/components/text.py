"""Components that put the server's text on the page as text, never as markup."""

from collections.abc import Sequence
from typing import NamedTuple

from spherelab.dashboard.components.base import Component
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

    `tone` is a class of `readout.css`.
    """

    kind = "readout"

    def __init__(self, tone: str = "", headline: str = "", text: str = "") -> None:
        super().__init__()
        self.is_essential = True
        self.display(tone, headline, text)

    def display(
        self, tone: str = "", headline: str = "", text: str = "", facts: Sequence[Fact] = ()
    ) -> None:
        listed = [[fact.label, fact.value, fact.swatch] for fact in facts]
        self.content = {"tone": tone, "headline": headline, "text": text, "facts": listed}


class TypesetFormula(Component):
    """LaTeX between \\( and \\), which MathJax typesets."""

    kind = "formula"

    def __init__(self, latex: str = "") -> None:
        super().__init__()
        self.latex = latex
