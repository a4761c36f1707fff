"""The pieces from which every view is laid out."""

from collections.abc import Mapping
from typing import Any

import panel as pn
import panel_material_ui as mui
from panel.viewable import Viewable

from spherelab.dashboard.components.text import Readout
from spherelab.terms import Term

_WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (6, 10)}


def menu(label: str, options: Mapping[str, str], **params: Any) -> Any:
    return mui.Select(label=label, options=dict(options), size="small", **_WIDE, **params)


def toggle(label: str) -> Any:
    return mui.Switch(label=label, size="small", margin=(4, 4, 4, 16))


def choice(options: Mapping[str, str]) -> Any:
    return mui.RadioButtonGroup(options=dict(options), size="small", **_WIDE)


def advanced(*controls: Viewable) -> Viewable:
    body = pn.Column(*controls, sizing_mode="stretch_width")
    flat = {"& .MuiAccordionDetails-root": {"p": 0}, "& .MuiAccordionSummary-root": {"px": 1.2}}
    return mui.Accordion(
        ("Advanced", body),
        elevation=0,
        title_variant="subtitle2",
        disable_gutters=True,
        sizing_mode="stretch_width",
        margin=0,
        sx=flat,
    )


def formula_pane(latex: str = "") -> pn.pane.LaTeX:
    # MathJax draws its own glyphs. Panel's KaTeX comes without its fonts.
    size = {"font-size": "15px", "white-space": "nowrap"}
    return pn.pane.LaTeX(latex, renderer="mathjax", margin=(0, 10), align="center", styles=size)


def formulas(term: Term, most: int = 3) -> str:
    """The formulas of the first kinds of term in `term`. None holds a user's text."""
    distinct = list(dict.fromkeys(node.latex for _, node in term.walk() if node.latex))
    shown = distinct[:most] + [r"\dots"] * (len(distinct) > most)
    return r"\(" + r",\quad ".join(shown) + r"\)"


def button(label: str) -> Any:
    return mui.Button(label=label, variant="outlined", size="small", **_WIDE)


def heading(lede: str, formula: Viewable) -> pn.Row:
    """The sentence on what to look at, and the formula."""
    sentence = Readout("lede", text=lede, align="center")
    return pn.Row(sentence, formula, sizing_mode="stretch_width", min_height=54)


def band(share: int, *panels: Viewable) -> pn.Row:
    """A row of pictures that takes `share` parts of the free height."""
    return pn.Row(*panels, sizing_mode="stretch_both", styles={"flex": f"{share} 1 0"})
