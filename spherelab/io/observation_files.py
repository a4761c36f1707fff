"""From a file to observations. What the file leaves open is asked, and never guessed."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError, quoted
from spherelab.inference.observations import Observations, Source, require_observation_limit
from spherelab.io import files
from spherelab.io.prompts import QuestionError, column_position, distinct_labels
from spherelab.io.tables import columns, coordinates, names
from spherelab.io.tables.cells import Cell, is_number, is_numeric
from spherelab.io.tables.sheets import sheet_of
from spherelab.io.tables.table import Table, table_of
from spherelab.io.text_files import read_bytes

EXAMPLE = Path(__file__).parents[1] / "data" / "precipitation.csv"
EXAMPLE_VALUE = "log10_precipitation_mm"
_QUESTIONS = {
    "lon": "Which column holds the longitudes?",
    "lat": "Which column holds the latitudes?",
    "value": "Which column holds the values?",
}


class Choices(NamedTuple):
    value: str | int | None = None
    lon: str | int | None = None
    lat: str | int | None = None
    decimal: Any = None
    missing: Any = None
    sheet: str | None = None


class ObservationReading(NamedTuple):
    """`columns` could hold the values, and `suspects` may stand for missing ones."""

    observations: Observations
    columns: list[str]
    suspects: list[float]


def read_observations(
    path: files.FilePath,
    value: str | int | None = None,
    *,
    lon: str | int | None = None,
    lat: str | int | None = None,
    decimal: str | None = None,
    missing: float | str | Sequence[float | str] | None = None,
    sheet: str | None = None,
) -> Observations:
    """Read longitudes, latitudes and one column of values from a table.

    What the file leaves open is never guessed: the error then names the argument that settles it.

    Parameters
    ----------
    path : path-like
        A CSV, TSV, text or ``.xlsx`` file of up to 50 MB. Angles are in degrees, unless a column's
        name says radians.
    value, lon, lat : str or int, optional
        A column, by its name or by its position from 1.
    decimal : {"point", "comma"}, optional
        The decimal mark.
    missing : float, str or list of these, optional
        Further marks of a missing entry, such as -9999.
    sheet : str, optional
        The name of a workbook's sheet.

    Returns
    -------
    Observations
        The rows that have no missing entry. Their `notes` say what was dropped or looks wrong, and
        come as a warning too.

    Examples
    --------
    >>> from pathlib import Path
    >>> import spherelab as sl
    >>> _ = Path("stations.csv").write_text("lon,lat,temp\\n2.35,48.9,11.5\\n139.7,35.7,15.4\\n")
    >>> sl.read_observations("stations.csv")
    <2 observations of 'temp'>
    """
    found = read(path, Choices(value, lon, lat, decimal, missing, sheet)).observations
    if found.notes:
        warnings.warn("; ".join(found.notes), stacklevel=2)
    return found


def read(where: files.FilePath, choices: Choices) -> ObservationReading:
    path = files.as_path(where)
    with _errors_naming_file(path.name):
        data = read_bytes(path, limits.UPLOAD)
    return of_bytes(data, path.name, choices)


def read_points(where: files.FilePath) -> tuple[FloatArray, FloatArray, list[str]]:
    """The places in a table, every row of which must have one, and the notes on reading them."""
    path = files.as_path(where)
    with _errors_naming_file(path.name):
        table, found = table_of(sheet_of(read_bytes(path, limits.UPLOAD), None)), []
        for axis in ("lon", "lat"):
            if len(named := names.candidates(table.names, axis)) != 1:
                raise SpherelabError(f"give it a header with one column named {axis}")
            found.append(named[0])
        lon, lat = coordinates.read_coordinates(table, found[0], found[1], columns.Missing([]))
        if (lacking := np.isnan(lon + lat)).any():
            raise SpherelabError(f"{_rows(table, lacking)} without a place")
    return lon, lat, table.notes + _coordinate_warnings(lon, lat, table.notes)


@contextmanager
def _errors_naming_file(name: str) -> Iterator[None]:
    try:
        yield
    except QuestionError as error:
        raise QuestionError(
            f"{quoted(name)}: {error.question}", error.option, error.choices
        ) from None
    except SpherelabError as error:
        raise type(error)(f"cannot read {quoted(name)}: {error}") from None


@cache
def example_observations() -> Observations:
    """Load the example data: the precipitation of the year 2016 at 800 sites round the globe.

    Returns
    -------
    Observations
        The logarithm to base 10 of the precipitation in millimetres.

    References
    ----------
    The sites are cells of NOAA's Climate Forecast System, version 2, taken from vega-datasets. The
    data are in the public domain.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.example_observations()
    <800 observations of 'log10_precipitation_mm'>
    """
    found = read(EXAMPLE, Choices(EXAMPLE_VALUE)).observations
    found.source = replace(found.source, shipped="example")
    return found


def of_bytes(data: bytes, name: str, choices: Choices) -> ObservationReading:
    if choices.decimal not in (None, "point", "comma"):
        raise SpherelabError(f"decimal is point or comma, not {quoted(choices.decimal)}")
    missing = columns.Missing(_marks(choices.missing))
    with _errors_naming_file(name):
        return _reading(data, name, choices, missing)


def _marks(missing: Any) -> list[Cell]:
    listed = isinstance(missing, list | tuple | set | np.ndarray)
    marks = [] if missing is None else [*missing] if listed else [missing]
    if not all(isinstance(mark, str | Real) for mark in marks):
        raise SpherelabError(
            f"missing is a number, a text or a list of them, not {quoted(missing)}"
        )
    return [mark if isinstance(mark, str) else float(mark) for mark in marks]


def _reading(
    data: bytes, name: str, choices: Choices, missing: columns.Missing
) -> ObservationReading:
    sheet = sheet_of(data, choices.sheet)
    table = table_of(sheet)
    labels = distinct_labels(table.names)
    (east, north, index), offered = _positions(table, labels, choices)
    lon, lat = coordinates.read_coordinates(table, east, north, missing)
    usual = columns.usual_mark(table, (east, north), sheet.separator)
    value = columns.values(table, index, choices.decimal, usual, missing)
    kept = ~np.isnan(lon + lat + value)
    if not kept.any():
        raise SpherelabError(f"no row has a longitude, a latitude and {quoted(labels[index])}")
    require_observation_limit(int(kept.sum()))
    notes, suspects = list(table.notes), []
    if dropped := int((~kept).sum()):
        notes.append(f"{_rows(table, ~kept)} dropped, for a missing entry")
    for column, noun, least in ((value, "value", 0), (lon, "longitude", 720)):
        for suspect in columns.placeholders(column[kept], least):
            suspects.append(suspect)
            notes.append(
                f"the {noun} {suspect:.15g} looks like a placeholder: "
                f"{_rows(table, kept & (column == suspect))} kept, unless you name it as missing"
            )
    notes += _coordinate_warnings(lon[kept], lat[kept], table.notes)
    title = table.names[index] or f"column {index + 1}"
    if sheet.guessed and not title.isascii():
        notes.append(f"the file is not UTF-8, so {quoted(title)} may be misspelt")
    found = Observations(lon[kept], lat[kept], value[kept], title)
    options = {key: each for key, each in choices._asdict().items() if each is not None}
    found.source = Source(name, options | {"value": labels[index]}, dropped, tuple(notes))
    return ObservationReading(found, [labels[each] for each in offered], suspects)


def _rows(table: Table, which: Any) -> str:
    count, first = int(which.sum()), table.place(int(which.argmax()))
    return f"{first} is" if count == 1 else f"{count:,} rows, from {first}, are"


def _coordinate_warnings(lon: FloatArray, lat: FloatArray, notes: list[str]) -> list[str]:
    if abs(lon).max() > 720 and not columns.placeholders(lon, 720):
        return [f"a longitude of {lon[abs(lon).argmax()]:g} is taken as degrees, round the sphere"]
    fills = np.ptp(lat) > 2 and abs(lat).max() <= math.pi / 2 and abs(lon).max() <= 2 * math.pi
    converted = any("radians" in note for note in notes)
    return ["the coordinates are taken as degrees, but look like radians"] * bool(
        fills and not converted
    )


def _positions(table: Table, labels: list[str], choices: Choices) -> tuple[list[int], list[int]]:
    """Of the longitudes, the latitudes and the values, and the columns that could be values."""
    everything = list(range(len(labels)))
    given = {key: getattr(choices, key) for key in _QUESTIONS if getattr(choices, key) is not None}
    found = {key: column_position(labels, everything, wanted, "") for key, wanted in given.items()}
    if len(set(found.values())) < len(found):
        raise SpherelabError("lon, lat and value must be three different columns")
    numeric = [
        index
        for index in everything
        if columns.holds_for_most(_may_be_numeric, table.column(index))
    ]
    for key, question in _QUESTIONS.items():
        free = [
            index for index in numeric if index == found.get(key) or index not in found.values()
        ]
        if key == "value":
            finer = coordinates.subdivisions(table, found["lon"], found["lat"]).values()
            free = [n for n in free if not any(n in each for each in finer)]
            free = [n for n in free if columns.holds_for_most(_may_be_value, table.column(n))]
            # pandas and R leave their column of row numbers without a name.
            likely = [index for index in free if table.names[index]] or free
            offered = likely
        else:
            named = names.candidates(table.names, key) or coordinates.columns_with_hemisphere(
                table, key
            )
            likely = [index for index in named if index not in found.values()]
            likely = [index for index in likely if index in free] or likely
        if key in found:
            continue
        if len(likely) == 1:
            found[key] = likely[0]
            if key != "value" and not names.is_plain(name := table.names[likely[0]], key):
                table.notes.append(f"{quoted(name)} is taken as {key}")
        elif asked := likely or free:
            samples = {
                labels[n]: f"column {n + 1}, from {quoted(table.rows[0].texts[n])}" for n in asked
            }
            raise QuestionError(question, key, samples)
        else:
            raise SpherelabError(
                f"it has no column of numbers left for {key}, among {quoted(labels)}"
            )
    return [found[key] for key in _QUESTIONS], offered


def _may_be_value(cell: Cell) -> bool:
    """Also with a unit, or as a formula. Passing over such a column would pick another unasked."""
    return is_number(cell) or bool(
        re.fullmatch(r"=.*|[<>~]?[-+−]?\d[\d.,]*[^\d:/-]{0,8}", str(cell))
    )


def _may_be_numeric(cell: Cell) -> bool:
    return is_numeric(cell) or _may_be_value(cell)
