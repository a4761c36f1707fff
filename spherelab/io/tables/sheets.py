"""A file as rows of cells: the sheets of a workbook, or text split at its separator."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from spherelab.core import limits
from spherelab.core.errors import LimitError, SpherelabError
from spherelab.io.tables import aligned, workbooks
from spherelab.io.tables.cells import is_missing, is_numeric, normalize_cell
from spherelab.io.tables.rows import COMMENT, PEEK, Row, Worksheet, limit_rows
from spherelab.io.text_files import decode_table_lines

_MAX_LINES = 10 * limits.OBSERVATIONS
_SEPARATORS = ("\t", ";", ",", "|", " ")
_WORD = re.compile(r"\"((?:[^\"]|\"\")*)\"(?!\S)|(\S+(?: +[(\[][^)\]]*[)\]](?!\S))?)")
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "it is an old or a locked Excel workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "it is compressed; unpack it first",
    b"\x89HDF": "it is a netCDF or HDF5 file; save its values as CSV",
    b"CDF\x01": "it is a netCDF file; save its values as CSV",
    b"CDF\x02": "it is a netCDF file; save its values as CSV",
    b"%PDF": "it is a PDF; save the table as CSV",
}


def sheet_of(data: bytes, wanted: str | None) -> Worksheet:
    for start, refusal in _NOT_TABLES.items():
        if data.startswith(start):
            raise SpherelabError(refusal)
    if data.startswith(b"PK\x03\x04"):
        return workbooks.choose_sheet(workbooks.sheets(data), wanted)
    if wanted is not None:
        raise SpherelabError("it is text, and has no sheets")
    # Split into lines, a file of very short ones would take ten times its size.
    if next(islice(re.finditer(rb"\d[^\r\n]*", data), _MAX_LINES, None), None):
        raise LimitError(
            f"it has over {_MAX_LINES:,} lines of numbers, far past the limit of "
            f"{limits.OBSERVATIONS:,} observations"
        )
    lines, guessed = decode_table_lines(data)
    separator = max(_SEPARATORS, key=lambda each: _separator_score(lines, each))
    rows = limit_rows(_split(lines, separator))
    return Worksheet(
        aligned.by_position(rows, lines) if separator == " " else rows, separator, guessed
    )


def _separator_score(lines: list[str], separator: str) -> tuple[bool, int, int]:
    """Whether the separator gives a header, how many rows are as wide, and how many hold data."""
    try:
        rows = list(islice(_split(lines, separator), PEEK))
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
        if mark := COMMENT.match(line):
            line = line[mark.end() :].replace('"', "").lstrip(" ")
        if separator == " ":
            line = line if mark else re.split(r"\s#\s", line)[0]
            cells = [a.replace('""', '"') or b for a, b in _WORD.findall(line)]
        elif '"' not in line:
            cells = line.split(separator)
        else:
            cells = _quoted(line, number, numbered, separator)
        yield Row(number, [*map(normalize_cell, cells)], bool(mark))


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
