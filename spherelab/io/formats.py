"""The formats that spherelab exports. Each is declared here, and nowhere else.

The library, the command line's help and the dashboard's Export form all read `FORMATS`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from spherelab.fields.frames import Frames
from spherelab.io import csv_files, healpix, netcdf, video, vtkhdf
from spherelab.io.provenance import SOFTWARE, Provenance


@dataclass(frozen=True)
class Format:
    """`ending` is that of its files, without the dot. `label` is its name in menus."""

    ending: str
    label: str


@dataclass(frozen=True)
class ValueFormat(Format):
    """It holds a field's values. One that is `on_pixels` holds only HEALPix fields."""

    write: Callable[[Frames, Path], None]
    on_pixels: bool = False
    on_dashboard: bool = True


@dataclass(frozen=True)
class FigureFormat(Format):
    """Matplotlib writes it. `metadata` turns the figure's origin into the format's own keys."""

    metadata: Callable[[str], dict[str, Any]]


@dataclass(frozen=True)
class MovieFormat(Format):
    """`height` is the default, in pixels."""

    write: Callable[[video.Pictures, Path, tuple[int, int], float, Provenance], None]
    height: int
    max_fps: float = 120
    even_sides: bool = False


TABLE = ValueFormat("csv", "CSV (the numbers)", csv_files.write_field, on_dashboard=False)
STILL = FigureFormat("png", "PNG", lambda origin: {"Software": SOFTWARE, "Description": origin})
WEB_PAGE = Format("html", "HTML")

FORMATS: list[Format] = [
    ValueFormat("nc", "netCDF (CF)", netcdf.write),
    ValueFormat("vtkhdf", "VTKHDF (ParaView)", vtkhdf.write),
    ValueFormat("fits", "FITS (HEALPix)", healpix.write, on_pixels=True),
    TABLE,
    # No date is written, so the same figure gives the same bytes.
    FigureFormat(
        "pdf", "PDF", lambda origin: {"Creator": SOFTWARE, "Subject": origin, "CreationDate": None}
    ),
    FigureFormat(
        "svg", "SVG", lambda origin: {"Creator": SOFTWARE, "Description": origin, "Date": None}
    ),
    STILL,
    MovieFormat("mp4", "MP4", video.write_mp4, height=720, even_sides=True),
    MovieFormat("gif", "GIF", video.write_gif, height=480, max_fps=50),
    WEB_PAGE,
]

_Format = TypeVar("_Format", bound=Format)


def _of_kind(kind: type[_Format]) -> dict[str, _Format]:
    return {each.ending: each for each in FORMATS if isinstance(each, kind)}


VALUES, FIGURES, MOVIES = _of_kind(ValueFormat), _of_kind(FigureFormat), _of_kind(MovieFormat)
FIGURE_ENDINGS = (*FIGURES, TABLE.ending)
"""The endings that `figure` takes."""
RENDER_ENDINGS = (*FIGURES, *MOVIES, WEB_PAGE.ending)
"""The endings that `render` takes."""


def label_of(ending: str) -> str:
    return next((each.label for each in FORMATS if each.ending == ending), ending.upper())
