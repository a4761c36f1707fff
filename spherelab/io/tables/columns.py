"""A column of a table as numbers. A missing entry is NaN."""

import math
import re
from collections.abc import Callable, Collection
from itertools import filterfalse, islice

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError, quoted
from spherelab.io.prompts import QuestionError
from spherelab.io.tables import cells
from spherelab.io.tables.cells import Cell, Mark
from spherelab.io.tables.table import Table

_MARKS: tuple[Mark, ...] = ("point", "comma")
_PLACEHOLDER = re.compile(
    r"(-9+|99+)(\.9+)?|9\.99+|-(6{3,}|7{3,}|8{3,})|8{4,}|-?327\.?6\.?[78]|65535|-?999\.25"
)


class Missing:
    """The usual marks of a missing entry, and the user's own: texts, or numbers in any spelling."""

    def __init__(self, marks: Collection[Cell]) -> None:
        self._texts = {str(mark).strip().lower() for mark in marks}
        spelled = (cells.number(mark, "point") for mark in marks)
        self.numbers = [number for number in spelled if number is not None]

    def __call__(self, cell: Cell) -> bool:
        return cells.is_missing(cell) or (isinstance(cell, str) and cell.lower() in self._texts)


def missing_mark_question(fault: str, text: str) -> QuestionError:
    return QuestionError(
        f"{fault}; mend it, unless it means missing.", "missing", {text: "dropping such rows"}
    )


def read_column(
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
            if str(cell).startswith("="):
                raise SpherelabError(
                    "is a formula with no stored result; open the file and save it"
                )
            if math.isinf((value := read(cell)) or 0):
                raise SpherelabError("is too large")
        except SpherelabError as error:
            raise SpherelabError(f"{table.place(row)}: the {noun} {quoted(cell)} {error}") from None
        if value is None:
            raise missing_mark_question(
                f"{table.place(row)}: the {noun} {quoted(cell)} is not a number", str(cell)
            )
        values[row] = value
    return np.where(np.isin(values, missing.numbers), math.nan, values)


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
    return read_column(table, column, lambda cell: cells.number(cell, mark), missing, "value")


def usual_mark(table: Table, indices: Collection[int], separator: str | None) -> Mark | None:
    """That of the coordinates. Failing that, a file without semicolons has decimal points."""
    text = "".join(
        cell for index in indices for cell in table.column(index) if isinstance(cell, str)
    )
    if ("." in text) != ("," in text):
        return "point" if "." in text else "comma"
    return None if separator == ";" or "," in text else "point"


def holds_for_most(test: Callable[[Cell], object], column: list[Cell]) -> bool:
    """So that one bad cell is named, and does not hide its column."""
    present = [*islice(filterfalse(cells.is_missing, column), 200)]
    return 2 * sum(bool(test(cell)) for cell in present) > len(present)


def is_placeholder(value: float) -> bool:
    return bool(_PLACEHOLDER.fullmatch(f"{value:.15g}")) or abs(value) >= 1e20


def placeholders(numbers: FloatArray, least: float = 0) -> list[float]:
    """Numbers such as −9999 that lie well apart from all the others, and beyond ±`least`."""
    distinct = np.unique(numbers)
    ends = np.union1d(distinct[:4], distinct[-4:])
    suspects = [each for each in ends.tolist() if is_placeholder(each) and abs(each) > least]
    rest = np.setdiff1d(distinct, suspects)
    if not rest.size:
        return []
    # Values such as rain or pressure can span far more than their distance from −99 or −999.
    gap = (rest[-1] - rest[0]) / 2
    below = rest[0] - gap if rest[0] < 0 else 0
    return [each for each in suspects if each < below or each > rest[-1] + gap]
