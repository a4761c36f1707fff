"""A figure for print."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from spherelab.io.csv_files import ColumnTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing = Callable[["Figure"], None]

MILLIMETRE = 1 / 25.4
DPI = 600

STYLE_SHEET = Path(__file__).parent.parent / "journal.mplstyle"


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
