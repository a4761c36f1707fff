"""Tables as CSV, with every digit, below one comment line that gives their origin."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from spherelab.fields.frames import Frames
from spherelab.fields.grid import Grid
from spherelab.fields.places import Healpix
from spherelab.io import provenance

Table = Mapping[str, ArrayLike]
"""Columns by name. They broadcast against each other."""

_ROWS_AT_ONCE = 2**16


def write(parts: Iterable[Table], path: Path, origin: provenance.Provenance) -> None:
    """The rows of `parts`, which all have the same columns. NaN becomes an empty cell."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(f"# {provenance.as_json(origin)}\n")
        rows = csv.writer(file, lineterminator="\n")
        for index, part in enumerate(parts):
            if index == 0:
                rows.writerow(part)
            columns = np.broadcast_arrays(*part.values())
            for start in range(0, columns[0].size, _ROWS_AT_ONCE):
                cells = (column.flat[start : start + _ROWS_AT_ONCE].tolist() for column in columns)
                blanked = ([cell if cell == cell else "" for cell in each] for each in cells)
                rows.writerows(zip(*blanked, strict=True))


def write_field(field: Frames, path: Path) -> None:
    write(_frames(field), path, provenance.of_field(field.attrs))


def _frames(field: Frames) -> Iterator[Table]:
    places = field.places
    where: Table
    if isinstance(places, Healpix):
        where = {"ring_pixel": np.arange(places.points)}
    else:
        lat = places.lat[:, None] if isinstance(places, Grid) else places.lat
        where = {"lon": places.lon, "lat": lat}
    for member, frame, values in field.each("Writing"):
        which = {} if field.members is None else {"member": field.members[member]}
        when = {} if field.times is None else {"time": field.times[frame]}
        yield {**which, **when, **where, "value": values}
