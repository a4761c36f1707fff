"""The pieces from which every view is laid out."""

from collections.abc import Mapping
from typing import Any

import panel as pn
import panel_material_ui as mui
from panel.viewable import Viewable

from spherelab.dashboard.components.text import Readout

_WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (6, 10)}
_PAIR = {"min-height": "calc(15px + 150px * var(--type, 1))"}
_WRAP = {"flex-wrap": "wrap"}


def menu(label: str, options: Mapping[str, str]) -> Any:
    return mui.Select(label=label, options=dict(options), size="small", **_WIDE)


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
    size = {
        "font-size": "calc(15px * var(--type, 1))",
        "max-width": "calc(100% - 20px)",
        "overflow": "auto hidden",
    }
    return pn.pane.LaTeX(latex, renderer="mathjax", margin=(0, 10), align="center", styles=size)


def button(label: str) -> Any:
    return mui.Button(label=label, variant="outlined", size="small", **_WIDE)


def offer(menu: Any, options: Mapping[str, str], value: str) -> None:
    """Change a menu's options and its choice at once."""
    if menu.options != options or menu.value != value:
        menu.param.update(options=dict(options), value=value)


def buttons(*each: Viewable) -> pn.Row:
    return pn.Row(*each, sizing_mode="stretch_width")


def progress_bar() -> Any:
    return mui.LinearProgress(value=0, variant="determinate", visible=False, **_WIDE)


def dim(panel: Viewable, stale: bool) -> None:
    """A picture of other settings must not pass for that of the present ones."""
    styled: Any = panel
    styled.styles = {**styled.styles, "opacity": "0.3" if stale else "1"}


def heading(lede: str, formula: Viewable) -> pn.Row:
    """The sentence on what to look at, and the formula."""
    sentence = Readout("lede", text=lede, align="center", min_width=300)
    return pn.Row(sentence, formula, sizing_mode="stretch_width", min_height=54, styles=_WRAP)


def pair(first: Viewable, second: Viewable, *, width: int = 460) -> pn.Row:
    """Two small plots that stay side by side, and want `width` pixels."""
    # With `min_width`, Panel would make the band as wide as all its pairs together.
    return pn.Row(
        first, second, sizing_mode="stretch_both", styles=_PAIR | {"flex": f"1 1 {width}px"}
    )


def band(share: int, *panels: Viewable) -> pn.Row:
    """A row of pictures that takes `share` parts of the free height.

    In a narrow window, a `pair` goes to a new line.
    """
    fill = {"flex": f"{share} 1 0", "min-height": "min-content"}
    return pn.Row(*panels, sizing_mode="stretch_both", styles=_WRAP | fill)
