"""A figure for print, and the style that all such figures share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from spherelab.io.csv_files import ColumnTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing = Callable[["Figure"], None]

MILLIMETRE = 1 / 25.4
DPI = 600

# Matplotlib ships these fonts, so a figure is the same on every machine.
STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Serif"],
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlepad": 4,
    "axes.labelpad": 3,
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.useoffset": False,
    "legend.fontsize": 8,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "legend.handlelength": 2.4,
    "legend.labelspacing": 0.3,
    "grid.color": "#e3e5e9",
    "grid.linewidth": 0.4,
    "lines.solid_capstyle": "butt",
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.07,
    "pdf.fonttype": 42,
    "svg.hashsalt": "spherelab",
    **{f"{axis}tick.labelsize": 8 for axis in "xy"},
    **{f"{axis}tick.major.{key}": v for axis in "xy" for key, v in (("size", 2.5), ("width", 0.6))},
}


@dataclass(frozen=True)
class Sheet:
    """A figure for print.

    `plan` gets the width in inches and the dpi, and does the slow work, such as rendering globes.
    What it returns gets a figure of that width, sets its height and draws.
    """

    plan: Callable[[float, int], Drawing]
    width: str = "double"
    """The preset that suits it."""
    tables: Sequence[ColumnTable] = ()
