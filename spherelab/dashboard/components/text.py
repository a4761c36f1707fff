"""Components that put the server's text on the page as text, never as markup."""

from collections.abc import Sequence
from itertools import accumulate, cycle, pairwise
from typing import NamedTuple, Self

from spherelab.dashboard.components.base import Component
from spherelab.plotting import colours
from spherelab.plotting.styles import DASHES, STYLES


class Fact(NamedTuple):
    label: str
    value: str
    colour: str = ""
    dash: str = "solid"

    @classmethod
    def of_curve(cls, label: str, value: str, role: str) -> Self:
        """With the swatch of a plot's curve."""
        return cls(label, value, STYLES[role]["color"], STYLES[role].get("line_dash", "solid"))


def swatch(colour: str, dash: str) -> str:
    """A line's look as a background."""
    ends = [0, *accumulate(1.5 * length for length in DASHES[dash])]
    runs = zip(cycle([colours.css(colour), "transparent"]), pairwise(ends))
    stops = ", ".join(f"{paint} {start:g}px {end:g}px" for paint, (start, end) in runs)
    return f"repeating-linear-gradient(90deg, {stops})" if stops else colours.css(colour)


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
        listed = [[fact.label, fact.value, swatch(fact.colour, fact.dash)] for fact in facts]
        self.content = {"tone": tone, "headline": headline, "text": text, "facts": listed}


class TypesetFormula(Component):
    """LaTeX between \\( and \\), which MathJax typesets."""

    kind = "formula"

    def __init__(self, latex: str = "") -> None:
        super().__init__()
        self.latex = latex
