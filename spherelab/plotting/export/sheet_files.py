"""Writing a sheet as a figure, or its numbers as a table."""

from pathlib import Path
from threading import Lock

import matplotlib.style
from matplotlib.figure import Figure

from spherelab.core import limits
from spherelab.core.errors import SpherelabError, quoted
from spherelab.io import csv_files, formats, provenance
from spherelab.plotting.sheet import DPI, MILLIMETRE, STYLE_SHEET, Sheet

WIDTHS = {"single": 85, "medium": 130, "double": 175}
"""Journals' column widths, in millimetres."""

PREVIEW_PIXELS = 900

_WIDTH_RANGE = (60, 300)
# Matplotlib's settings are global.
_DRAWING = Lock()


def millimetres(width: object) -> float:
    if isinstance(width, str):
        try:
            width = WIDTHS.get(width) or float(width.removesuffix("mm"))
        except ValueError:
            raise SpherelabError(
                f"width must be {', '.join(WIDTHS)} or a number of millimetres, not {quoted(width)}"
            ) from None
    return limits.as_real_between("width, in millimetres,", width, *_WIDTH_RANGE)


def write(
    sheet: Sheet,
    path: Path,
    format: str,
    origin: provenance.Provenance,
    *,
    width: object = None,
    transparent: bool = False,
    dpi: int = DPI,
) -> None:
    if format == formats.TABLE.ending:
        if not sheet.tables:
            raise SpherelabError("this figure has no single table; for a CSV, choose one plot")
        csv_files.write(sheet.tables, path, origin)
        return
    inches = millimetres(sheet.width if width is None else width) * MILLIMETRE
    draw = sheet.plan(inches, dpi)
    with _DRAWING, matplotlib.style.context(STYLE_SHEET, after_reset=True):
        figure = Figure((inches, inches), dpi, layout="constrained")
        draw(figure)
        metadata = formats.FIGURES[format].metadata(provenance.as_json(origin))
        figure.savefig(path, format=format, metadata=metadata, dpi=dpi, transparent=transparent)


def preview(sheet: Sheet, path: Path, width: object = None) -> None:
    """The figure as it would be printed, as a PNG that is quick to make."""
    inches = millimetres(sheet.width if width is None else width) * MILLIMETRE
    write(sheet, path, "png", {}, width=width, dpi=round(PREVIEW_PIXELS / inches))
