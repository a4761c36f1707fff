"""What a view offers for download, and the making of each file."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from spherelab.core.errors import LimitError, SpherelabError
from spherelab.fields import hires
from spherelab.fields.frames import Frames
from spherelab.io import formats, saving
from spherelab.parsing import options
from spherelab.parsing.text_form import parse_number
from spherelab.plotting.export import pictures, render_options, sheet_files
from spherelab.views import figure_files
from spherelab.views.base import Attachment, State
from spherelab.views.figure_files import FigureOptions
from spherelab.views.gallery import GALLERY
from spherelab.views.globe_states import ColouredGlobeState

_MAX_STEPS = 360
_MAX_PIXELS = 1_100_000_000
"""In all the frames of a movie: enough for the longest one in 4K."""
_READERS: dict[str, options.OptionParser[Any]] = {
    "width": options.one_of(*sheet_files.WIDTHS),
    "size": lambda text, _: render_options.as_size(text),
    "count": options.integer(1, _MAX_STEPS),
    "legend": options.switch,
    "transparent": options.switch,
    "slider": lambda text, _: text,
    "second": lambda text, _: text,
    "stops": parse_number,
    "marker": options.switch,
    # These are checked where they are used.
    **dict.fromkeys(
        ["panels", "title", "xlabel", "ylabel", "xlim", "ylim", "label", "clim"],
        lambda text, _: text,
    ),
}
_AXES = ("xlabel", "ylabel", "xlim", "ylim")
_FOR_PRINT = [ending for ending in formats.FIGURES if ending != formats.STILL.ending]
# Each product's name in the menu, its layout and its formats.
_PICTURES: dict[str, tuple[str, str, Collection[str]]] = {
    "still": ("Still", "globe", (formats.STILL.ending,)),
    "printed globe": ("Still for print", "globe", _FOR_PRINT),
    "sheet of times": ("Contact sheet over times", "times", formats.FIGURES),
    "sheet of azimuths": ("Contact sheet over azimuths", "azimuths", formats.FIGURES),
    "map": ("Mollweide map", "mollweide", formats.FIGURES),
    "movie": ("Movie over time", "globe", formats.MOVIES),
    "turning movie": ("Movie of one turn", "azimuths", formats.MOVIES),
    "page": ("Web page that works offline", "globe", (formats.WEB_PAGE.ending,)),
}


@dataclass(frozen=True)
class DownloadKind:
    label: str
    endings: Collection[str]
    fields: tuple[str, ...]
    """The options that the form shows."""
    write: Callable[[Path, dict[str, Any]], object]
    estimate: Callable[[dict[str, Any]], int] | None = None
    """The size in bytes, for a kind whose form shows it."""
    sliders: Sequence[tuple[str, str]] = ()
    """The name and label of each that a handout can have."""
    panels: Sequence[tuple[str, str]] = ()
    """The name and label of each plot that a sheet can have."""
    preview: Callable[[Path, dict[str, Any]], object] | None = None
    """Writes a small PNG."""


@dataclass(frozen=True)
class Subject:
    label: str
    kinds: Mapping[str, DownloadKind]


def subjects(state: State, figure: str | None) -> dict[str, Subject]:
    """All that can be had of `state`, and of the gallery's `figure` if one is open."""
    found = {}
    if figure:
        endings = formats.FIGURE_ENDINGS if GALLERY[figure].tabular else formats.FIGURES
        found[figure] = Subject(GALLERY[figure].source, _figure(figure, None, endings, ()))
    titles, link = state.globe_titles(), state.link()
    if len(titles) > 1 and state.globes_share_colours:
        found["globes"] = Subject("Both globes", dict(_of_globes(state, titles)))
    for name, label in state.plots.items():
        fields = (
            "title",
            *_AXES * (name not in state.image_plots),
            *["marker"] * (name in state.marked_plots),
        )
        found[name] = Subject(label, _figure(link, name, formats.FIGURE_ENDINGS, fields))
    if len(state.plots) > 1:
        fields = ("panels", "title", *["marker"] * bool(state.marked_plots))
        sheet = _figure(link, "all", formats.FIGURES, fields, list(state.plots.items()))
        found["plots"] = Subject("Several plots on one sheet", sheet)
    for name, attachment in state.attachments().items():
        found[name] = _attached(attachment)
    for title in titles:
        # A kriged globe is also one of its view's plots.
        plot = found.get(title.lower(), Subject(f"{title} globe", {}))
        found[title.lower()] = Subject(
            plot.label, {**plot.kinds, **dict(_of_globes(state, (title,)))}
        )
    return found


def describe_for_form(found: Mapping[str, Subject]) -> list[dict[str, Any]]:
    """The subjects, for the browser's form."""

    def kinds(subject: Subject) -> list[dict[str, Any]]:
        return [
            {
                "key": key,
                "label": kind.label,
                "formats": [[ending, formats.label_of(ending)] for ending in kind.endings],
                "fields": kind.fields,
                "sliders": kind.sliders,
                "panels": kind.panels,
                "previews": kind.preview is not None,
            }
            for key, kind in subject.kinds.items()
        ]

    return [{"key": key, "label": each.label, "kinds": kinds(each)} for key, each in found.items()]


def make(found: Mapping[str, Subject], order: Mapping[str, Any], folder: Path) -> Path:
    """The file that the browser's form asks for. Its name comes from our own lists alone."""
    stem, kind, chosen = _read_order(found, order)
    format = options.one_of(*kind.endings)(str(order.get("format")), "the format")
    path = folder / f"spherelab-{stem}.{format}"
    kind.write(path, {} if format == formats.TABLE.ending else chosen)
    return path


def preview(found: Mapping[str, Subject], order: Mapping[str, Any], folder: Path) -> Path:
    _, kind, chosen = _read_order(found, order)
    if kind.preview is None:
        raise SpherelabError("this file has no preview")
    kind.preview(path := folder / "preview.png", chosen)
    return path


def estimate(found: Mapping[str, Subject], order: Mapping[str, Any]) -> int:
    _, kind, chosen = _read_order(found, order)
    if kind.estimate is None:
        raise SpherelabError("the size of this file is not known beforehand")
    return kind.estimate(chosen)


def _read_order(
    found: Mapping[str, Subject], order: Mapping[str, Any]
) -> tuple[str, DownloadKind, dict[str, Any]]:
    key = options.one_of(*found)(str(order.get("subject")), "the subject")
    kinds = found[key].kinds
    name = options.one_of(*kinds)(str(order.get("product")), "the kind")
    texts = {field: str(order.get(field, "")).strip() for field in kinds[name].fields}
    chosen = {field: _READERS[field](text, field) for field, text in texts.items() if text}
    is_plain = len(kinds) == 1 or name == "figure"
    return key if is_plain else f"{key}-{name.replace(' ', '-')}", kinds[name], chosen


def _figure(
    name: str,
    plot: str | None,
    endings: Collection[str],
    fields: tuple[str, ...],
    panels: Sequence[tuple[str, str]] = (),
) -> dict[str, DownloadKind]:
    def edits(chosen: dict[str, Any]) -> FigureOptions:
        if chosen.get("panels") == "none":
            raise SpherelabError("choose at least one panel")
        texts = {key: chosen[key] for key in ("title", *_AXES, "marker") if chosen.get(key)}
        return FigureOptions(chosen.get("panels", plot), **texts)

    def write(path: Path, chosen: dict[str, Any]) -> None:
        figure_files.write_figure(name, path, chosen.get("width"), edits(chosen))

    def show(path: Path, chosen: dict[str, Any]) -> None:
        sheet, _ = figure_files.sheet_named(name, edits(chosen), {})
        sheet_files.preview(sheet, path, chosen.get("width"))

    kind = DownloadKind("Figure", endings, ("width", *fields), write, panels=panels, preview=show)
    return {"figure": kind}


def _attached(attachment: Attachment) -> Subject:
    def write(path: Path, _: dict[str, Any]) -> None:
        attachment.write(path)

    return Subject(
        attachment.label, {"file": DownloadKind("File", (attachment.format,), (), write)}
    )


def _of_globes(state: State, titles: tuple[str, ...]) -> Iterator[tuple[str, DownloadKind]]:
    is_coloured = isinstance(state, ColouredGlobeState)
    for product, (label, layout, endings) in _PICTURES.items():
        if state.frames > 1 or product not in ("movie", "sheet of times"):
            takes = render_options.PRODUCTS[product] - (set() if is_coloured else {"clim", "label"})
            fields = tuple(key for key in _READERS if key in takes)
            picture = _GlobePicture(state, titles, product, layout)
            yield (
                product,
                DownloadKind(label, endings, fields, picture.write, preview=picture.preview),
            )
    if len(titles) == 1 and state.globe_values:
        has_pixels = hires.installed() and hires.installed("astropy")
        offered = (each for each in formats.VALUES.values() if each.on_dashboard)
        endings = [each.ending for each in offered if has_pixels or not each.on_pixels]
        yield "values", DownloadKind("Values", endings, (), partial(_values, state, titles[0]))


@dataclass(frozen=True)
class _GlobePicture:
    """One product of `render`, of some of a view's globes."""

    state: State
    titles: tuple[str, ...]
    product: str
    layout: str

    def write(self, path: Path, chosen: dict[str, Any]) -> None:
        if "movie" in self.product and "size" in chosen:
            turn = chosen.get("count", pictures.STEPS_IN_A_TURN)
            frames = self.state.frames if self.product == "movie" else turn
            if frames * math.prod(chosen["size"]) > _MAX_PIXELS:
                raise LimitError(
                    f"{frames} frames of this size are past the dashboard's limit of "
                    f"{_MAX_PIXELS:,} pixels; make it smaller, or use Copy as Python"
                )
        fields, seen = self._as_on_screen()
        pictures.render(fields, path, self.layout, seen | chosen)

    def preview(self, path: Path, chosen: dict[str, Any]) -> None:
        fields, seen = self._as_on_screen()
        pictures.preview(fields, path, self.product, self.layout, seen | chosen)

    def _as_on_screen(self) -> tuple[dict[str, Frames], dict[str, Any]]:
        """The fields, and those of the view's options that the product takes."""
        globes, titles = self.state.globes(), self.titles
        fields = {title if len(titles) > 1 else "": globes.fields[title] for title in titles}
        seen = {**globes.options, **globes.own_options.get(titles[0], {})}
        takes = render_options.PRODUCTS[self.product]
        return fields, {key: seen[key] for key in seen if key in takes}


def _values(state: State, title: str, path: Path, _: dict[str, Any]) -> None:
    # Enough pixels for the dashboard's highest degree.
    nside = 64 if formats.VALUES[path.suffix[1:]].on_pixels else None
    saving.save_frames(state.globes(nside).fields[title], path)
