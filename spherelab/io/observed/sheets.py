"""A file as rows of cells: the sheets of a workbook, or text split at its separator."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from spherelab import limits
from spherelab.errors import LimitError, SpherelabError, quoted
from spherelab.io.observed import names
from spherelab.io.observed.cells import Cell, is_missing, is_numeric, tidied
from spherelab.io.readings import QuestionError
from spherelab.io.text_files import guessed_lines

_COMMENT = re.compile(r'\s*"?(#+(?!N/?[AV]|DIV|NULL|VALUE|REF|NUM|NAME)|%+|!|//)')
_SEPARATORS = ("\t", ";", ",", "|", " ")
_WORD = re.compile(r"\"((?:[^\"]|\"\")*)\"(?!\S)|(\S+(?: +[(\[][^)\]]*[)\]](?!\S))?)")
_PEEK = 2_000
_MOST_ROWS, _MOST_CELLS = 5 * limits.OBSERVATIONS, 10_000_000
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "it is an old or a locked Excel workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "it is compressed; unpack it first",
    b"\x89HDF": "it is a netCDF or HDF5 file; save its values as CSV",
    b"CDF\x01": "it is a netCDF file; save its values as CSV",
    b"CDF\x02": "it is a netCDF file; save its values as CSV",
    b"%PDF": "it is a PDF; save the table as CSV",
}


class Row(NamedTuple):
    """`number` is its line in a text, or its row in a sheet."""

    number: int
    cells: list[Cell]
    comment: bool = False

    @property
    def texts(self) -> list[str]:
        return [cell if isinstance(cell, str) else f"{cell:g}" for cell in self.cells]

    @property
    def names_axes(self) -> bool:
        return all(names.candidates(self.texts, axis) for axis in ("lon", "lat"))

    @property
    def is_data(self) -> bool:
        return not self.comment and sum(map(is_numeric, self.cells)) >= 2


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty. `separator` is None for a workbook's."""

    rows: list[Row]
    separator: str | None
    guessed: bool = False
    name: str = ""


def sheet_of(data: bytes, wanted: str | None) -> Sheet:
    for start, refusal in _NOT_TABLES.items():
        if data.startswith(start):
            raise SpherelabError(refusal)
    if data.startswith(b"PK\x03\x04"):
        return _chosen(_workbook(data), wanted)
    if wanted is not None:
        raise SpherelabError("it is text, and has no sheets")
    lines, guessed = guessed_lines(data)
    separator = max(_SEPARATORS, key=lambda each: _likeness(lines, each))
    return Sheet(_bounded(_split(lines, separator)), separator, guessed)


def _bounded(rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        kept.append(row)
        if (cells := cells + len(row.cells)) > _MOST_CELLS or len(kept) > _MOST_ROWS:
            raise LimitError(
                f"it is past the limit of {_MOST_ROWS:,} rows or {_MOST_CELLS:,} cells; "
                f"at most {limits.OBSERVATIONS:,} observations are read"
            )
    return kept


def _likeness(lines: list[str], separator: str) -> tuple[bool, int, int]:
    """Whether the separator gives a header, how many rows are as wide, and how many hold data."""
    try:
        rows = list(islice(_split(lines, separator), _PEEK))
    except SpherelabError:  # It is reported if no other separator does better.
        return False, 0, 1
    named = [row for row in rows if row.names_axes]
    least = 2 if named else 3
    # In "1,5; 2,5" and "1, 2, 3", the comma and the space leave scraps of the true separator.
    data = [
        row
        for row in rows
        if row.is_data and sum(is_numeric(cell) or is_missing(cell) for cell in row.cells) >= least
        and not any(str(cell).endswith((",", ";")) for cell in row.cells)
    ]  # fmt: skip
    widths = {len(row.cells) for row in named if data}
    return bool(widths), sum(len(row.cells) in widths for row in rows), 2 * len(data)


def _split(lines: list[str], separator: str) -> Iterator[Row]:
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if not line.strip(' \t,;|"\xa0\x1a'):
            continue
        if mark := _COMMENT.match(line):
            line = line[mark.end() :].replace('"', "").lstrip(" ")
        if separator == " ":
            line = line if mark else re.split(r"\s#\s", line)[0]
            cells = [a.replace('""', '"') or b for a, b in _WORD.findall(line)]
        elif '"' not in line:
            cells = line.split(separator)
        else:
            cells = _quoted(line, number, numbered, separator)
        yield Row(number, [*map(tidied, cells)], bool(mark))


def _quoted(line: str, number: int, later: Iterator[tuple[int, str]], separator: str) -> list[str]:
    """A quoted cell may run on for a few lines, but an open quote must not swallow rows."""

    def pieces() -> Iterator[str]:
        yield line + "\n"
        for _, more in islice(later, 20):
            if Row(0, [*more.split(separator)]).is_data and not re.match(r'[^"]*[^\s",;]"', more):
                break
            yield more + "\n"
        raise csv.Error

    try:
        return next(csv.reader(pieces(), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise SpherelabError(f"line {number} opens a quotation that is not closed") from None


def _workbook(data: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(each.file_size for each in archive.infolist()) > 8 * limits.UPLOAD:
                raise LimitError(f"it unpacks to more than {8 * limits.UPLOAD:,} bytes, the limit")
        formulas = _sheets(data, computed=False)
        if not any(_is_formula(c) for sheet in formulas for row in sheet.rows for c in row.cells):
            return formulas
        return [*map(_merged, formulas, _sheets(data, computed=True))]
    except SpherelabError:
        raise
    except Exception as error:  # Each way of being damaged has its own kind.
        raise SpherelabError(
            "it is an archive, but no whole .xlsx workbook; save the table as .xlsx or CSV"
        ) from error


def _sheets(data: bytes, computed: bool) -> list[Sheet]:
    import openpyxl  # Slow to import.

    def rows(page: Any) -> Iterator[Row]:
        page.reset_dimensions()  # Some programs write a size that leaves rows out.
        for number, values in enumerate(page.iter_rows(values_only=True), 1):
            cells = [*map(_cell, values)]
            if any(cell != "" for cell in cells):
                yield Row(number, cells, bool(_COMMENT.match(str(cells[0]))))

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # Of styles that it cannot keep.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
        return [Sheet(_bounded(rows(page)), None, name=page.title) for page in book.worksheets]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    # A time such as 12:30:00 must not pass for degrees and minutes.
    dated = hasattr(value, "isoformat") or hasattr(value, "total_seconds")
    return "" if value is None else f"the date or time {value}" if dated else tidied(str(value))


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith("=")


def _merged(written: Sheet, computed: Sheet) -> Sheet:
    """Each formula's stored result. One that has none stays text, and is never computed."""
    results = {row.number: row.cells for row in computed.rows}
    for row in written.rows:
        for index, result in enumerate(results.get(row.number, [])):
            if result != "":
                row.cells[index] = result
    return written


def _chosen(sheets: list[Sheet], wanted: str | None) -> Sheet:
    titles = {sheet.name: sheet for sheet in sheets}
    if wanted is not None:
        if str(wanted) not in titles:
            raise SpherelabError(f"it has no sheet {quoted(wanted)}, only {quoted([*titles])}")
        return titles[str(wanted)]
    filled = [sheet for sheet in sheets if any(row.is_data for row in sheet.rows[:_PEEK])]
    likely = [s for s in filled if any(row.names_axes for row in s.rows[:_PEEK])] or filled
    if len(likely) > 1:
        choices = {sheet.name: f"{len(sheet.rows):,} rows" for sheet in likely}
        raise QuestionError("Several sheets hold a table.", "sheet", choices)
    return (likely or [Sheet([], None)])[0]
