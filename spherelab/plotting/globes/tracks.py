"""Moving points as dots and lines on a bare globe. Every renderer draws these same layers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.distances import great_circle, lon_lat, unit_vectors
from spherelab.core.errors import LimitError, SpherelabError
from spherelab.fields.frames import Frames
from spherelab.fields.grid import Grid
from spherelab.io import trajectories
from spherelab.motion.iwasawa import iwasawa
from spherelab.motion.levy import LevyProcess
from spherelab.plotting import colours
from spherelab.plotting.globes.geometry import Marks
from spherelab.plotting.globes.outlines import graticule_outlines

GRID = Grid(81, 160)
TRAILS, MAX_TRAILS = 4, 100
_MAX_POINTS = 20_000_000
_LONGEST_PIECE, _DASH, _ARM = 0.04, 0.018, 0.045  # radians


@dataclass(frozen=True)
class Layer:
    """Frame f shows the points of `marks` from `spans[f, 0]` up to `spans[f, 1]`."""

    marks: Marks
    spans: NDArray[np.intp]

    def at(self, frame: int) -> Marks:
        return replace(self.marks, points=self.marks.points[slice(*self.spans[frame])])

    def only(self, frame: int) -> Self:
        marks = self.at(frame)
        return replace(self, marks=marks, spans=np.array([[0, len(marks.points)]]))


@dataclass(frozen=True, kw_only=True)
class Tracks(Frames):
    """A field of zeros, which is a pale globe, and what is drawn on it."""

    layers: Sequence[Layer]
    usual: Mapping[str, float]
    """The options of a picture that is not told: the last frame, from above the centre's way."""


def tracks_of(process: LevyProcess, trails: int | None = None) -> Tracks:
    """The cloud of all paths, and the first `trails` of them as lines."""
    count, frames, n = process.points.shape
    if n != 3:
        raise SpherelabError(f"only a process with n = 3 moves on a globe, and this has n = {n}")
    if count * frames > _MAX_POINTS:
        raise LimitError(
            f"{count:,} paths at {frames:,} instants are past a picture's limit of "
            f"{_MAX_POINTS:,} points; use fewer of either"
        )
    shown = (
        min(TRAILS, count) if trails is None else limits.as_integer("trails", trails, 0, MAX_TRAILS)
    )
    if shown > count:
        raise SpherelabError(f"trails is {shown}, but there are only {count} paths")
    cloud, jumped = process.points.swapaxes(0, 1), process.jumps.counts.any(axis=2).T
    size, lines = float(np.clip(36 / count**0.3, 1.2, 7)), _lines(process, shown)
    named = bool(jumped.any())
    layers = [
        Layer(Marks(_graticule(), colours.GRATICULE, 0.8), _whole(len(_graticule()), frames)),
        _moving(cloud, colours.JUMPED, size, "jumped" * named, jumped),
        _moving(cloud, colours.KERNEL, size, "not yet" if named else "point", ~jumped),
        *lines,
        _cross(process.centre, colours.WHITE, 7),
        _cross(process.centre, colours.INK, 2.5, "centre"),
        _moving(cloud[:, :shown], colours.INK, 9),
        _moving(cloud[:, :shown], colours.WHITE, 4),
    ]
    attrs: Mapping[str, Any] = trajectories.origin(process) | {"trails": shown}
    lon, lat = lon_lat(process.centre[frames // 2])
    # A bare globe has no colours to scale, so any limit spares the search for one.
    usual = {
        "frame": frames - 1,
        "limit": 1,
        "lon": round(float(lon), 2),
        "lat": round(float(lat), 2),
    }
    bare = GRID, process.times, None, attrs, lambda *_: np.zeros(GRID)
    return Tracks(*bare, layers=layers, usual=usual)


def _moving(
    points: FloatArray, colour: str, size: float, label: str = "", which: Any = True
) -> Layer:
    """Dots with axes (frame, path, coordinate), where `which` is true."""
    chosen = np.broadcast_to(which, points.shape[:2])
    ends = np.r_[0, chosen.sum(axis=1).cumsum()]
    marks = Marks(points[chosen], colour, size, dots=True, label=label)
    return Layer(marks, np.column_stack([ends[:-1], ends[1:]]))


def _cross(centre: FloatArray, colour: str, width: float, label: str = "") -> Layer:
    lon, lat = lon_lat(centre)
    east, north = unit_vectors(lon + 90, 0 * lat), unit_vectors(lon, lat + 90)
    tips = centre[:, None] + _ARM * np.stack([-east, east, -north, north], axis=1)
    layer = _moving(tips / np.hypot(1, _ARM), colour, width, label)
    return replace(layer, marks=replace(layer.marks, dots=False, sign="+"))


def _lines(process: LevyProcess, shown: int) -> list[Layer]:
    """The paths between their jumps, the jumps as dashes, and the places where those land."""
    jumps, frames = process.jumps, process.times.size
    drawn = jumps.path < shown
    before, after, frame = process.before[drawn], process.after[drawn], jumps.frame[drawn]
    # A path comes to each instant and each jump, and goes on from there or from where it lands.
    start = np.tile(iwasawa(process.law.start)[2][-1], (shown, 1, 1))
    instants = np.hstack([start, process.points[:shown]]).reshape(-1, 3)
    path = np.r_[jumps.path[drawn], np.repeat(np.arange(shown), frames + 1)]
    order = np.lexsort((np.r_[jumps.time[drawn], np.tile(np.r_[0, process.times], shown)], path))
    joined = np.diff(path[order]) == 0
    tails, heads = order[:-1][joined], order[1:][joined]
    born = np.r_[frame, np.tile(np.r_[0, :frames], shown)][heads]
    steps = _arcs(np.r_[after, instants][tails], np.r_[before, instants][heads], born)
    return [
        _growing(*steps, frames, colours.INK, 1.5, "path"),
        _growing(*_arcs(before, after, frame, dashed=True), frames, colours.JUMP, 2, "jump"),
        _growing(after[:, None], frame, frames, colours.JUMP, 7, ""),
    ]


def _arcs(
    starts: FloatArray, ends: FloatArray, born: NDArray[np.intp], dashed: bool = False
) -> tuple[FloatArray, NDArray[np.intp]]:
    """Great circles in short pieces, with axes (piece, end, coordinate), and each one's frame."""
    angle = great_circle(starts, ends)
    counts = np.maximum(np.ceil(angle / (2 * _DASH if dashed else _LONGEST_PIECE)), 1).astype(int)
    limits.require_memory(40 * counts.sum(), "draw fewer trails")
    across = np.cross(np.cross(starts, ends), starts)
    # Between antipodes any way is as short as another.
    lost = np.linalg.norm(across, axis=-1) < 1e-9
    across[lost] = np.cross(starts[lost], np.eye(3)[abs(starts[lost]).argmin(axis=-1)])
    across /= np.linalg.norm(across, axis=-1, keepdims=True)
    arc = np.repeat(np.arange(angle.size), counts)
    piece = np.arange(arc.size) - np.searchsorted(arc, arc)
    turned = ((piece[:, None] + [0, 0.5 if dashed else 1]) * (angle / counts)[arc, None])[..., None]
    return np.cos(turned) * starts[arc, None] + np.sin(turned) * across[arc, None], born[arc]


def _growing(
    pieces: FloatArray, born: NDArray[np.intp], frames: int, colour: str, width: float, label: str
) -> Layer:
    """Each piece, of one point or two, stays from its frame on."""
    order, each = np.argsort(born, kind="stable"), pieces.shape[1]
    stops = each * np.searchsorted(born[order], np.arange(frames), "right")
    key = label * bool(born.size), "- -" if label == "jump" else "—"
    marks = Marks(pieces[order].reshape(-1, 3), colour, width, each == 1, *key)
    return Layer(marks, np.column_stack([0 * stops, stops]))


def _whole(points: int, frames: int) -> NDArray[np.intp]:
    return np.tile([0, points], (frames, 1))


@cache
def _graticule() -> FloatArray:
    """The two ends of each of its pieces."""
    return np.concatenate([np.repeat(line, 2, axis=0)[1:-1] for line in graticule_outlines(5)])
