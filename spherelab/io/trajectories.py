"""The paths and jumps of a Lévy process, as tables."""

from typing import Any

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.distances import lon_lat
from spherelab.fields.instants import times_text
from spherelab.io import csv_files, files
from spherelab.motion.levy import LevyProcess


def origin(process: LevyProcess) -> dict[str, Any]:
    draw = {"paths": len(process.K), "steps": process.steps, "seed": process.seed}
    return {"model": str(process.law), "times": times_text(process.times), **draw}


def save(process: LevyProcess, where: files.FilePath) -> None:
    """A row for each path and instant."""
    counts = process.jumps.counts.sum(axis=2)
    parts = (
        {"path": path, "time": process.times, **_places(points), "jumps": counts[path]}
        for path, points in enumerate(process.points)
    )
    _write(parts, process, where)


def save_jumps(process: LevyProcess, where: files.FilePath) -> None:
    jumps = process.jumps
    ends = _places(process.before, "from_") | _places(process.after, "to_")
    _write([{"path": jumps.path, "time": jumps.time, **ends}], process, where)


def _write(parts: Any, process: LevyProcess, where: files.FilePath) -> None:
    files.format_of(where, ["csv"])
    with files.atomic_write(where) as draft:
        csv_files.write(parts, draft, origin(process))


def _places(points: FloatArray, prefix: str = "") -> dict[str, FloatArray]:
    columns = {f"x{axis}": each for axis, each in enumerate(np.moveaxis(points, -1, 0), 1)}
    if len(columns) == 3:
        columns = dict(zip(("lon", "lat"), lon_lat(points), strict=True)) | columns
    return {prefix + name: column for name, column in columns.items()}
