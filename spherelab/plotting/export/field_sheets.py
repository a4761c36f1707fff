"""Fields for print: contact sheets of PyVista's globes, and Mollweide maps."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse
from matplotlib.patheffects import withStroke

from spherelab.core import progress
from spherelab.core.array_types import FloatArray
from spherelab.core.distances import lon_lat
from spherelab.core.formatting import number
from spherelab.fields.grid import interpolate
from spherelab.plotting import colours
from spherelab.plotting.globes import geometry
from spherelab.plotting.globes.renderer import EXPORTS
from spherelab.plotting.globes.staging import Staging
from spherelab.plotting.labels import literal
from spherelab.plotting.sheet import Drawing, Sheet

# In inches.
_TITLE, _BAR, _SMALLEST_GLOBE = 0.2, 0.42, 1.3
_MAX_ACROSS = 4
_SIGNS: dict[str, dict[str, Any]] = {
    "- -": {"dashes": (2, 1.5)},
    "+": {"marker": "+", "linestyle": "none"},
}
_PALETTE = ListedColormap(colours.FIELD_MAP)


def contact_sheet(views: Sequence[Staging], by_azimuth: bool = False) -> Sheet:
    """Each field in each of the views, on one colour scale. A field starts on a new row."""
    runs = [
        [replace(view, fields={title: field}) for view in views]
        for title, field in views[0].fields.items()
    ]
    if len(views) == 1:
        runs = [[cell for (cell,) in runs]]

    gap = 0.02 if views[0].camera.zoom > geometry.MARGIN else 0  # Cropped globes would touch.

    def plan(inches: float, dpi: int) -> Drawing:
        room = min(_MAX_ACROSS, max(2, int(inches / _SMALLEST_GLOBE)))
        rows = math.ceil(len(runs[0]) / room)
        across = math.ceil(len(runs[0]) / rows)
        cells = {
            row * rows * across + index: cell
            for row, run in enumerate(runs)
            for index, cell in enumerate(run)
        }
        side = min(round(dpi * inches / across), geometry.LARGEST_PICTURE)
        waiting = progress.track("Rendering", cells.values(), len(cells))
        pictures = [EXPORTS.picture(cell.shot((side, side))) for cell in waiting]

        def draw(figure: Figure) -> None:
            titles = {
                at: _title(next(iter(cell.fields)), cell, by_azimuth) for at, cell in cells.items()
            }
            boxes = _boxes(figure, titles, across, 1, views[0])
            for axes, picture in zip(boxes, pictures, strict=True):
                axes.imshow(picture, interpolation="none", extent=(0, 1, 0, 1))
                axes.set(xlim=(-gap, 1 + gap), ylim=(-gap, 1 + gap))

        return draw

    return Sheet(plan, "single" if len(runs) * len(runs[0]) <= 2 else "double")


def mollweide_sheet(staging: Staging) -> Sheet:
    """Equal-area maps, one below the other, centred on the camera's longitude."""
    centre = staging.camera.lon

    def plan(inches: float, dpi: int) -> Drawing:
        rows = min(round(dpi * inches / 2), geometry.LARGEST_PICTURE // 2)
        maps = (_map_pixels(values, centre, rows) for values in staging.own_values())
        palette = ListedColormap([colours.BARE_GLOBE]) if staging.tracks else _PALETTE
        return partial(
            draw, [palette(each / (2 * staging.limit) + 0.5, bytes=True) for each in maps]
        )

    def draw(pictures: Sequence[Any], figure: Figure) -> None:
        titles = dict(enumerate(_title(title, staging, False) for title in staging.fields))
        boxes = _boxes(figure, titles, 1, 0.5, staging)
        drawn = staging.marks or [[]] * len(boxes)
        for axes, picture, layers in zip(boxes, pictures, drawn, strict=True):
            rim = Ellipse((0, 0), 4, 2, fill=False, linewidth=0.6, color=colours.INK)
            image = axes.imshow(
                picture, extent=(-2, 2, -1, 1), origin="lower", interpolation="none"
            )
            image.set_clip_path(axes.add_patch(rim))
            _graticule(axes, centre)
            if staging.coast:
                _coasts(axes, centre)
            for marks in layers:
                _mark(axes, marks, centre)
            axes.set(xlim=(-2.26, 2.26), ylim=(-1.13, 1.13))

    return Sheet(plan, "double")


def _title(name: str, view: Staging, by_azimuth: bool) -> str:
    time = view.time_text()
    azimuth = f"azimuth {number(view.camera.lon % 360)}°" if by_azimuth else ""
    return ", ".join(filter(None, [literal(name), time and f"$t$ = {time}", azimuth]))


def _boxes(
    figure: Figure, titles: Mapping[int, str], across: int, shape: float, staging: Staging
) -> list[Axes]:
    """Titled axes by their place in the rows, `shape` times as high as wide, and their key."""
    width, rows = figure.get_figwidth(), max(titles) // across + 1
    tall = shape * width / across
    # A title that is too wide for its globe takes a second line.
    folded = 0.058 * max(map(len, titles.values())) > width / across
    step = tall + _TITLE * any(titles.values()) * (1.7 if folded else 1)
    height = rows * step + _BAR
    figure.set_layout_engine("none")
    figure.set_figheight(height)
    boxes = []
    for index, title in titles.items():
        row, column = divmod(index, across)
        box = (column / across, 1 - (row + 1) * step / height, 1 / across, tall / height)
        boxes.append(figure.add_axes(box))
        boxes[-1].set_axis_off()
        boxes[-1].set_title(title.replace(", ", "\n", 1) if folded else title, pad=1)
    if not staging.tracks:
        _colour_bar(figure, staging.limit)
    else:
        handles = [
            Line2D([], [], label=marks.label, **_pen(marks, 3) | _SIGNS.get(marks.sign, {}))
            for marks in staging.key
        ]
        spacing = {"columnspacing": 0.7, "handlelength": 1, "handletextpad": 0.3}
        spacing["fontsize"] = min(8, 2.7 * width)
        figure.legend(handles=handles, loc="lower center", ncols=len(handles), **spacing)
    return boxes


def _colour_bar(figure: Figure, limit: float) -> None:
    width, height = figure.get_size_inches()
    share = min(0.7, 2.8 / width)
    bar = figure.add_axes(((1 - share) / 2, 0.24 / height, share, 0.09 / height))
    ticks = np.linspace(-limit, limit, 5)
    scale = ScalarMappable(Normalize(-limit, limit), _PALETTE)
    key = figure.colorbar(scale, cax=bar, orientation="horizontal", extend="both", extendfrac=0.03)
    key.set_ticks(ticks.tolist(), labels=[number(tick, 3) for tick in ticks])


def _pen(marks: geometry.Marks, size: float) -> dict[str, Any]:
    dots = {"linestyle": "none", "marker": "o", "markersize": size, "markeredgewidth": 0}
    return {"color": marks.colour, **(dots if marks.dots else {"linewidth": min(size, 1)})}


def _mark(axes: Axes, marks: geometry.Marks, centre: float) -> None:
    if marks.colour == colours.GRATICULE:  # The map has its own.
        return
    lon, lat = lon_lat(marks.points)
    east = _east_of(centre, lon)
    x, y = _projected(east, lat)
    if not marks.dots:
        inside = abs(east[::2] - east[1::2]) < 180
        x, y = (np.insert(each.reshape(-1, 2)[inside], 2, np.nan, 1).ravel() for each in (x, y))
    points_per_pixel = 72 * axes.figure.bbox.width / axes.figure.dpi / (2 * geometry.PEN_SIDE)
    axes.plot(x, y, **_pen(marks, points_per_pixel * marks.size))


def _map_pixels(values: FloatArray, centre: float, rows: int) -> FloatArray:
    """The value at each pixel of the map, by the inverse projection. So there is no seam."""
    y, x = ((2 * np.arange(n) + 1) / n - 1 for n in (rows, 2 * rows))
    theta = np.arcsin(y)[:, None]
    lat = np.degrees(np.arcsin((2 * theta + np.sin(2 * theta)) / np.pi))
    return interpolate(values, centre + 180 * np.clip(x / np.cos(theta), -1, 1), lat)


def _projected(east: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Places on the ellipse of half-axes 2 and 1. `east` is the longitude from its centre."""
    thetas = np.linspace(-np.pi / 2, np.pi / 2, 2001)
    theta = np.interp(np.sin(np.radians(lat)), (2 * thetas + np.sin(2 * thetas)) / np.pi, thetas)
    return east / 90 * np.cos(theta), np.sin(theta)


def _east_of(centre: float, lon: FloatArray) -> FloatArray:
    return (lon - centre + 180) % 360 - 180


def _bearing(angle: float, sides: str) -> str:
    return f"{abs(angle):g}°" + ("" if angle % 180 == 0 else sides[int(angle < 0)])


def _graticule(axes: Axes, centre: float) -> None:
    line: dict[str, Any] = {"color": colours.INK, "linewidth": 0.3, "alpha": 0.35}
    parallels, meridians = geometry.graticule(meridian_step=60, fineness=1)
    for lons, lats in parallels:
        lat, (x, y) = lats[0], _projected(lons[[0, -1]], lats[[0, -1]])
        axes.plot(x, y, **line)
        offset: dict[str, Any] = {
            "xytext": (-3 - abs(lat) / 15, lat / 20),
            "textcoords": "offset points",
        }
        axes.annotate(_bearing(lat, "NS"), (x[0], y[0]), ha="right", va="center", size=7, **offset)
    for lons, lats in reversed(meridians):
        lon, east = lons[0], _east_of(centre, lons)
        axes.plot(*_projected(east, lats), **line)
        if abs(east[0]) < 160:
            halo = [withStroke(linewidth=1.2, foreground="white", alpha=0.7)]
            axes.text(
                east[0] / 90,
                0.02,
                _bearing(lon, "EW"),
                ha="center",
                va="bottom",
                size=7,
                path_effects=halo,
            )


def _coasts(axes: Axes, centre: float) -> None:
    for outline in geometry.coastlines():
        east = _east_of(centre, np.degrees(np.arctan2(outline[:, 1], outline[:, 0])))
        x, y = _projected(east, np.degrees(np.arcsin(outline[:, 2])))
        cuts = np.flatnonzero(abs(np.diff(east)) > 180) + 1
        axes.plot(np.insert(x, cuts, np.nan), np.insert(y, cuts, np.nan), colours.INK, lw=0.4)
