"""A table's columns as longitudes, latitudes and values. A missing entry is NaN."""

import math
import re
from collections.abc import Callable, Collection

import numpy as np

from spherelab._types import FloatArray
from spherelab.errors import SpherelabError, quoted
from spherelab.io.observed import cells, names
from spherelab.io.observed.cells import Cell, Mark
from spherelab.io.observed.table import Table
from spherelab.io.readings import QuestionError

LETTERS = {"lon": "EW", "lat": "NS"}
_NOUNS = {"lon": "longitude", "lat": "latitude"}
_MARKS: tuple[Mark, ...] = ("point", "comma")
_PLACEHOLDER = re.compile(r"-?9{2,}(\.9+)?|-?8{4,}|-?3276[78]|65535|-?999\.25")


class Missing:
    """The usual marks of a missing entry, and the user's own: texts, or numbers in any spelling."""

    def __init__(self, marks: Collection[Cell]) -> None:
        self._texts = {str(mark).strip().lower() for mark in marks}
        spelled = (cells.number(mark, "point") for mark in marks)
        self.numbers = [number for number in spelled if number is not None]

    def __call__(self, cell: Cell) -> bool:
        return cells.is_missing(cell) or (isinstance(cell, str) and cell.lower() in self._texts)


def _read(
    table: Table,
    column: list[Cell],
    read: Callable[[Cell], float | None],
    missing: Missing,
    noun: str,
) -> FloatArray:
    values = np.full(len(column), math.nan)
    for row, cell in enumerate(column):
        try:
            if missing(cell):
                continue
            if (value := read(cell)) is None:
                raise SpherelabError("is not a number; mend it, or name it as a missing mark")
            if math.isinf(value):
                raise SpherelabError("is too large")
        except SpherelabError as error:
            raise SpherelabError(f"{table.place(row)}: the {noun} {quoted(cell)} {error}") from None
        values[row] = value
    return np.where(np.isin(values, missing.numbers), math.nan, values)


def lettered(table: Table, letters: str) -> list[int]:
    """The columns whose first entries all carry one of two hemisphere letters."""
    pattern = re.compile(rf"[{letters}]\s*\d.*|\d.*[{letters}]", re.IGNORECASE)
    return _columns_of(table, lambda text: bool(pattern.fullmatch(text) and cells.is_numeric(text)))


def _columns_of(table: Table, test: Callable[[str], bool]) -> list[int]:
    found = []
    for index in range(len(table.names)):
        sample = [row.cells[index] for row in table.rows[:200]]
        texts = [str(cell) for cell in sample if not cells.is_missing(cell)]
        found += [index] * bool(texts and all(map(test, texts)))
    return found


def coordinate(table: Table, index: int, axis: str, missing: Missing) -> FloatArray:
    letters, noun, column = LETTERS[axis], _NOUNS[axis], table.column(index)
    spelled = {"east", "west", "e", "w"} if axis == "lon" else {"north", "south", "n", "s"}
    sides = _columns_of(table, lambda text: text.lower() in spelled)
    # A column of letters is the hemisphere if it stands beside the angle, or is named for it.
    named = re.compile(rf"{axis}|hemi|^{letters[0]}\W?{letters[1]}$", re.IGNORECASE)
    if beside := [n for n in sides if abs(n - index) == 1 or named.search(table.names[n])]:
        table.notes.append(f"column {beside[0] + 1} gives the {noun}'s hemisphere")
        column = [
            "" if missing(cell) or missing(side) else f"{cell} {str(side)[0]}"
            for cell, side in zip(column, table.column(beside[0]), strict=True)
        ]
    values = _read(table, column, lambda cell: cells.angle(cell, letters), missing, noun)
    radians, backwards = names.scale(f"{table.names[index]} {table.units[index]}", letters)
    if backwards and not (beside or index in lettered(table, letters)):
        towards = "west" if axis == "lon" else "south"
        table.notes.append(f"by its name, the {noun} counts {towards}wards")
        values = -values
    if radians:
        table.notes.append(f"by its name, the {noun} is in radians")
        values = np.degrees(values)
    if (beyond := abs(values) > (90 if axis == "lat" else math.inf)).any():
        row = int(beyond.argmax())
        odd = _is_placeholder(values[row])
        remedy = (
            "if it stands for no data, name it as a missing mark"
            if odd
            else "are the columns swapped?"
        )
        raise SpherelabError(
            f"{table.place(row)}: the latitude {values[row]:g} is beyond 90; {remedy}"
        )
    return values


def values(
    table: Table, index: int, mark: Mark | None, usual: Mark | None, missing: Missing
) -> FloatArray:
    """`usual` is the decimal mark of the rest of the file, if that shows one."""
    column = table.column(index)
    if mark is None:
        texts = {cell: None for cell in column if isinstance(cell, str) and not missing(cell)}
        read = {each: [cells.number(text, each) for text in texts] for each in _MARKS}
        mark = min(_MARKS, key=lambda each: (read[each].count(None), each != usual))
        pairs = zip(texts, *read.values(), strict=True)
        if None not in read["point"] + read["comma"]:
            # Each of these is 1.234 or 1,234. Only the file's own decimal mark can settle it.
            doubtful = [(text, a, b) for text, a, b in pairs if a != b]
            for text, point, comma in doubtful:
                if usual is None or {"point": ".", "comma": ","}[usual] not in text:
                    raise QuestionError(
                        f"In {table.place(column.index(text))}, {quoted(text)} has two readings.",
                        "decimal",
                        {"point": f"{point:g}", "comma": f"{comma:g}"},
                    )
    return _read(table, column, lambda cell: cells.number(cell, mark), missing, "value")


def usual_mark(table: Table, indices: Collection[int], separator: str | None) -> Mark | None:
    """That of the coordinates. Failing that, a file without semicolons has decimal points."""
    text = "".join(
        cell for index in indices for cell in table.column(index) if isinstance(cell, str)
    )
    if ("." in text) != ("," in text):
        return "point" if "." in text else "comma"
    return None if separator == ";" or "," in text else "point"


def _is_placeholder(value: float) -> bool:
    return bool(_PLACEHOLDER.fullmatch(f"{value:.15g}")) or abs(value) >= 1e20


def placeholders(numbers: FloatArray, least: float = 0) -> list[float]:
    """Numbers such as −9999 that lie well apart from all the others, and beyond ±`least`."""
    distinct = np.unique(numbers)
    ends = np.union1d(distinct[:4], distinct[-4:])
    suspects = [each for each in ends.tolist() if _is_placeholder(each) and abs(each) > least]
    rest = np.setdiff1d(distinct, suspects)
    if not rest.size:
        return []
    # Values such as rain or pressure can span far more than their distance from −99 or −999.
    gap = (rest[-1] - rest[0]) / 2
    below = min(rest[0] - gap, rest[0]) if rest[0] < 0 else 0
    return [each for each in suspects if each < below or each > rest[-1] + gap]
