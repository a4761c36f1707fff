"""The settings of a view that has globes: the camera, and how the globes look."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from spherelab.core.errors import SpherelabError
from spherelab.core.terms import number_text
from spherelab.parsing import options
from spherelab.plotting.colour_scales import ColourScale, Palette, as_caption, as_ends, palette_of
from spherelab.plotting.globes.geometry import ZOOMS, GlobeLook
from spherelab.plotting.plot import Limits
from spherelab.views.base import State
from spherelab.views.settings import Control, setting

AUTO = "auto"
LOOKS = ("globe_title", "lighting", "cmap", "clim", "bar_label", "graticule")
"""The settings that change how globes look, and not what they show."""


class ColourRange(NamedTuple):
    low: float
    high: float

    def __str__(self) -> str:
        return ",".join(map(number_text, self))


def _colour_range(text: str, name: str) -> ColourRange | str:
    if text.strip() in (AUTO, ""):
        return AUTO
    low, high = as_ends(text, name)
    if low is None or high is None:
        raise SpherelabError(f"{name} needs both ends, as in -2,2; or write {AUTO}")
    return ColourRange(low, high)


def _colour_map(text: str, name: str) -> str:
    if (cmap := text.strip() or AUTO) != AUTO:
        palette_of(cmap)
    return cmap


def _caption(text: str, name: str) -> str:
    return as_caption(text, name).strip() or "none"


def _look(default: str, read: options.OptionParser[Any], label: str = "", hint: str = "") -> Any:
    control = Control(label, group="look", hint=hint) if label else None
    return setting(default, read, control, in_every_link=False)


@dataclass(frozen=True)
class GlobeState(State):
    lon: float = setting("20", options.degrees(180))
    lat: float = setting("20", options.degrees(90))
    zoom: float = setting("1", options.between(*ZOOMS))
    globe_title: str = _look("none", _caption, "Title", "The text above the globes, or none")
    lighting: bool = _look("on", options.switch)

    @property
    def camera(self) -> dict[str, float]:
        return {"lon": self.lon, "lat": self.lat, "zoom": self.zoom}

    def look_options(self) -> dict[str, Any]:
        """The arguments of `render` for the settings that are not at their defaults."""
        title = {} if self.globe_title == "none" else {"title": self.globe_title}
        return title | ({} if self.lighting else {"lighting": False})


@dataclass(frozen=True)
class ColouredGlobeState(GlobeState):
    """The settings of a view whose globes show values, and so have a colour bar."""

    cmap: str = _look(
        AUTO, _colour_map, "Colour map", "Any of Matplotlib or colorcet: cividis, RdBu_r, fire"
    )
    clim: ColourRange | str = _look(
        AUTO, _colour_range, "Colour range: low, high", "The two ends of the colour bar, or auto"
    )
    bar_label: str = _look(
        AUTO, _caption, "Colour bar's label", "Such as temperature (K); or auto, or none"
    )
    graticule: bool = _look("off", options.switch)

    @property
    def palette(self) -> Palette | None:
        return None if self.cmap == AUTO else palette_of(self.cmap)

    def label_or(self, usual: str) -> str:
        return {AUTO: usual, "none": ""}.get(self.bar_label, self.bar_label)

    def ends_or(self, usual: Limits) -> Limits:
        return usual if isinstance(self.clim, str) else (self.clim.low, self.clim.high)

    def colour_scale(self, limit: float) -> ColourScale:
        """Of a sample, whose bar runs from −limit to limit unless the visitor says otherwise."""
        return ColourScale.over(*self.ends_or((-limit, limit)), self.palette, self.label_or(""))

    def globe_look(self, coast: bool, relief: bool = False) -> GlobeLook:
        return GlobeLook(coast, relief, self.graticule, self.lighting)

    def look_options(self) -> dict[str, Any]:
        return super().look_options() | ({"graticule": True} if self.graticule else {})

    def colour_options(self, limit: float) -> dict[str, Any]:
        """`colour_scale`, as arguments of `render`."""
        chosen: dict[str, Any] = {"clim": self.ends_or((-limit, limit))}
        chosen |= {} if self.cmap == AUTO else {"cmap": self.cmap}
        return chosen | ({"label": label} if (label := self.label_or("")) else {})
