"""Which colour a value gets: a palette, the two ends of its range, and the colour bar's label."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import colorcet
import matplotlib
import numpy as np
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_hex
from matplotlib.ticker import MaxNLocator

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.errors import SpherelabError, quoted, suggestion
from spherelab.core.formatting import number
from spherelab.parsing.text_form import parse_number
from spherelab.plotting import colours
from spherelab.plotting.scales import round_up

Palette = tuple[str, ...]
Ends = tuple[float | None, float | None]
"""None leaves an end to the data."""

SEQUENTIAL = "viridis"
_COLOURS = 256
_LONGEST_TEXT = 200
_NARROWEST = 1e-12  # A range's length over its size.


@dataclass(frozen=True)
class ColourScale:
    palette: Palette
    low: float
    high: float
    label: str = ""

    @classmethod
    def over(cls, low: float, high: float, palette: Palette | None = None, label: str = "") -> Self:
        """Without a `palette`, a range with 0 inside diverges from white at 0."""
        if palette:
            return cls(palette, low, high, label)
        if not low < 0 < high:
            return cls(palette_of(SEQUENTIAL), low, high, label)
        shares = (1 + (low + (high - low) * _centres()) / max(-low, high)) / 2
        indices = (shares * len(colours.FIELD_MAP)).astype(int)
        return cls(tuple(colours.FIELD_MAP[index] for index in indices), low, high, label)

    @property
    def centre(self) -> float:
        return (self.low + self.high) / 2

    def levels(self, values: FloatArray) -> FloatArray:
        """The values, with the ends of the range at −1 and 1."""
        return (values - self.centre) / ((self.high - self.low) / 2)

    def ticks(self) -> list[tuple[float, str]]:
        """Round values within the range, and their texts."""
        low, high = self.low, self.high
        places = np.linspace(low, high, 5)
        if low != -high:
            locator = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3)
            # Matplotlib takes a range of tiny numbers for an empty one.
            unit = 10.0 ** math.floor(math.log10(high - low))
            rounded = unit * np.asarray(locator.tick_values(low / unit, high / unit))
            inside = rounded[abs(self.levels(rounded)) <= 1 + 1e-9]
            places = inside if inside.size > 1 else places
        digits = 3 + max(0, math.ceil(math.log10(max(-low, high) / (high - low))))
        return [(float(at), number(at + 0.0, digits)) for at in places]


def default_ends(least: float, most: float, is_anomaly: bool) -> tuple[float, float]:
    """Ends that are symmetric about 0 for an anomaly, and else the data's own range."""
    if is_anomaly or least == most == 0:
        limit = round_up(max(-least, most))
        return -limit, limit
    if most - least <= _NARROWEST * abs(most):
        return least - 0.01 * abs(least), most + 0.01 * abs(most)
    return least, most


def as_ends(clim: Any, name: str = "clim") -> Ends:
    """From a pair, or from text such as `250,310` or `0,auto`."""
    if isinstance(clim, str):
        parts = [part.strip() for part in clim.split(",")]
        if len(parts) == 2:
            clim = [None if part == "auto" else parse_number(part, name) for part in parts]
    try:
        low, high = [] if isinstance(clim, str | Mapping | set) else list(clim)
    except (TypeError, ValueError):
        raise SpherelabError(
            f"{name} must be two numbers, the low end and the high one, not {quoted(clim)}"
        ) from None
    low, high = (
        None if end is None else limits.as_real(f"an end of {name}", _plain(end), tiny=True)
        for end in (low, high)
    )
    if low is not None and high is not None:
        require_increasing(low, high, name)
    return low, high


def _plain(end: Any) -> Any:
    """`field.max()` is an array with no axes."""
    return end.item() if getattr(end, "shape", None) == () else end


def require_increasing(low: float, high: float, name: str) -> None:
    if not high - low > max(_NARROWEST * max(abs(low), abs(high)), 1e-300):
        raise SpherelabError(
            f"{name} must end above its start, and here runs from {number(low)} to {number(high)}"
        )


def as_caption(text: object, name: str) -> str:
    """A title or a label: one line of text."""
    if not isinstance(text, str):
        raise SpherelabError(f"{name} must be text, not {quoted(text)}")
    if len(text) > _LONGEST_TEXT or re.search("[\0-\x1f\x7f-\x9f\ud800-\udfff]", text):
        raise SpherelabError(f"{name} must be one line of at most {_LONGEST_TEXT} characters")
    return text


def label_of(name: str, attrs: Mapping[str, Any]) -> str:
    """What a field calls its values, with their units. `simulate` gives them neither."""
    called, units = (" ".join(str(attrs.get(key, "")).split()) for key in ("long_name", "units"))
    called = called or " ".join(name.split())
    called, units = called * (called != "field"), units * (units != "1")
    return f"{called} ({units})" if called and units else called or units


def palette_of(cmap: object) -> Palette:
    """Of a colour map of Matplotlib or colorcet, by name or as it is, or of a list of colours."""
    if isinstance(cmap, str):
        return _named_palette(cmap)
    if isinstance(cmap, list | tuple) and len(cmap) > 1:
        try:
            cmap = LinearSegmentedColormap.from_list("", cmap)
        except (TypeError, ValueError):
            raise SpherelabError(f"cmap is not a list of colours: {quoted(cmap)}") from None
    if not isinstance(cmap, Colormap):
        raise SpherelabError(
            f"cmap must be a colour map, its name or a list of colours, not {quoted(cmap)}"
        )
    rgba = cmap(_centres())
    if (rgba[:, 3] < 1).any():
        raise SpherelabError("cmap has transparent colours, which a globe cannot show")
    return tuple(map(to_hex, rgba))


@memoize(64)
def _named_palette(name: str) -> Palette:
    if name in matplotlib.colormaps:
        return palette_of(matplotlib.colormaps[name])
    if name in colorcet.cm:
        return palette_of(colorcet.cm[name])
    close = suggestion(name, [*matplotlib.colormaps, *colorcet.cm])
    usual = "name one of Matplotlib's or colorcet's, such as viridis, RdBu_r or fire"
    raise SpherelabError(
        f"there is no colour map {quoted(name)}; {close if close.startswith('did') else usual}"
    )


def _centres() -> FloatArray:
    return (np.arange(_COLOURS) + 0.5) / _COLOURS
