"""The look of the page. The Material page carries it on to the plots."""

from typing import Any

from bokeh.themes import Theme

from spherelab.dashboard.components.base import static
from spherelab.plotting import colours
from spherelab.plotting.plot import Look

_NIGHT = "#121a24"  # As --paper in common.css.
_PALETTES = {
    "light": {"primary": {"main": colours.KERNEL}},
    "dark": {
        "primary": {"main": colours.ON_DARK[colours.KERNEL]},
        "background": {"default": _NIGHT, "paper": _NIGHT},
    },
}

TABS = {
    "& .MuiTab-root": {"color": "#cbd5e1", "fontSize": 15},
    "@media (max-width: 1100px)": {"& .MuiTab-root": {"minWidth": 0, "px": 1}},
    "@media (max-width: 1000px)": {"& .MuiTab-root": {"px": 0.5, "fontSize": 13}},
    "& .MuiTab-root.Mui-selected": {"color": "white"},
    "& .MuiTabs-indicator": {"backgroundColor": colours.BAND, "height": 3},
}
TOOLS = {"margin-left": "auto"}
PAGE = {
    "& .MuiAppBar-root": {
        "backgroundColor": "#14273b",
        "backgroundImage": "none",
        "boxShadow": "none",
    },
    "& .MuiToolbar-root": {"minHeight": 52},
    "& .MuiToolbar-root .MuiIconButton-root": {"color": "white"},
}
TEMPLATE = (
    '{% extends "base.html" %}{% block custom_css %}'
    f"<style>{static('loading.css')}</style>{{% endblock %}}"
)
AXIS_THEME = Theme(json={"attrs": {"Axis": {}, "ColorBar": {}}})
"""The Material page leaves these to `of_labels`. It sizes text in em, which Bokeh fixes at 13px."""


def of_labels(look: Look, prefix: str, strong: bool = False) -> dict[str, Any]:
    """The text properties of a plot's axis or colour bar."""
    ink, muted = ("#e5e7eb", "#a3adba") if look.dark else (colours.INK, "#5b6472")
    size = (13 if strong else 12) * look.scale
    return {
        f"{prefix}_text_color": ink if strong else muted,
        f"{prefix}_text_font": "Roboto, system-ui, sans-serif",
        f"{prefix}_text_font_size": f"{size:g}px",
        f"{prefix}_text_font_style": "normal",
    }


def of_page(look: Look) -> dict[str, Any]:
    """The parameters of the Material page."""
    typography = {"fontSize": 5.5 + 7.5 * look.scale, "button": {"textTransform": "none"}}
    config = {name: {"palette": each, "typography": typography} for name, each in _PALETTES.items()}
    return {
        "dark_theme": look.dark,
        "theme_config": config,
        "sidebar_width": round(125 + 175 * look.scale),
    }
