"""Columns of numbers, from text, FITS or NumPy files as people save them."""

import csv
import io
import math
import re
from dataclasses import dataclass

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError, quoted
from spherelab.fields import hires
from spherelab.io.text_files import lines_of

_COMMENT = re.compile(r'\s*"?(#+|%+|!|//)')
# Fortran writes a D for the E, and drops the E from an exponent of three digits.
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+))(?:[eEdD]([-+]?\d+)|([-+]\d{3}))?", re.ASCII)
_MISSING = {
    "",
    "nan",
    "-nan",
    "inf",
    "+inf",
    "-inf",
    "infinity",
    "na",
    "n/a",
    "null",
    "none",
    "#n/a",
}


@dataclass(frozen=True)
class Columns:
    """`names` are empty if there is no header. `lines` say where in the file each row is."""

    values: FloatArray
    names: tuple[str, ...]
    comments: tuple[str, ...] = ()
    lines: tuple[int, ...] = ()

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"row {row + 1}"


def read_columns(data: bytes) -> Columns:
    if data.startswith(b"SIMPLE  ="):
        return _of_fits(data)
    if data.startswith(b"\x93NUMPY"):
        return _of_array(_npy(data))
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"\x89HDF")):
        raise SpherelabError("it is a workbook or an archive; save the numbers as text or CSV")
    return _of_text(lines_of(data, numeric=True))


def _npy(data: bytes) -> FloatArray:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, OverflowError):
        raise SpherelabError("it is not a whole NumPy array of numbers") from None
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2) or not array.size:
        raise SpherelabError("the array must hold real numbers, in one or two dimensions")
    return np.asarray(array.reshape(len(array), -1), float)


def _of_array(values: FloatArray, comments: tuple[str, ...] = ()) -> Columns:
    """healpy holds several spectra as rows."""
    rows, across = values.shape
    return Columns(values.T if across > max(rows, 12) else values, (), comments)


def _of_fits(data: bytes) -> Columns:
    if not hires.installed("astropy"):
        raise SpherelabError(f"reading FITS needs astropy; {hires.REMEDY}")
    from astropy.io import fits

    try:
        with fits.open(io.BytesIO(data)) as parts:
            is_map, table = "PIXTYPE" in parts[1].header, parts[1].data
            names = tuple(table.names)
            values = np.column_stack([np.ravel(table[name]).astype(float) for name in names])
    except (OSError, ValueError, TypeError, IndexError, AttributeError, KeyError):
        raise SpherelabError("it is not a whole FITS table, as healpy.write_cl makes") from None
    if is_map:
        raise SpherelabError("it is a HEALPix map; save healpy.anafast of it")
    healpix = names[0].upper() == "TEMPERATURE"
    return Columns(values, names, ("HEALPix C_l from l=0",) * healpix)


def _cells(line: str, delimiter: str | None) -> list[str]:
    try:
        cells = (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if delimiter
            else line.split()
        )
    except csv.Error:
        cells = [line]
    return [cell.strip().strip("\"'").replace("−", "-") for cell in cells]


def _is_row(cells: list[str]) -> bool:
    numbers = [bool(_NUMBER.fullmatch(cell)) for cell in cells]
    fine = (each or cell.lower() in _MISSING for each, cell in zip(numbers, cells, strict=True))
    return all(fine) and (any(numbers) or "nan" in map(str.lower, cells))


def _word_columns(lines: list[str], delimiter: str | None) -> set[int]:
    """Those that hold only words in the last lines, such as notes, beside two of numbers."""
    rows = [_cells(line, delimiter) for line in lines[-3:]]
    columns = list(zip(*rows, strict=False))
    numeric = [all(map(_NUMBER.fullmatch, column)) for column in columns]
    words = {i for i, column in enumerate(columns) if not any(map(_NUMBER.fullmatch, column))}
    return words if sum(numeric) > 1 else set()


def _blanked(cells: list[str], words: set[int]) -> list[str]:
    return ["n/a" if cell and index in words else cell for index, cell in enumerate(cells)]


def _delimiter(lines: list[str]) -> str | None:
    """The one that makes most of the last lines into rows of several numbers."""

    def score(delimiter: str | None) -> tuple[int, int]:
        words = _word_columns(lines, delimiter)
        rows = [_blanked(_cells(line, delimiter), words) for line in lines[-40:]]
        # In "1, 2" the comma is no decimal mark.
        rows = [row for row in rows if _is_row(row) and not any(c.endswith(",") for c in row)]
        return sum(len(row) > 1 for row in rows), len(rows)

    return max((";", "\t", None, ",", "|"), key=score)


def _of_text(lines: list[str]) -> Columns:
    filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip(' \t,;|"\xa0\x1a')]
    bare = [
        (n, line if _COMMENT.match(line) else re.split(r"\s#(?!N/A)", line)[0])
        for n, line in filled
    ]
    body = [line for _, line in bare if not _COMMENT.match(line)]
    words = _word_columns(body, delimiter := _delimiter(body))
    above, below, rows, places = [], [], [], []
    for number, line in bare:
        if not _COMMENT.match(line) and _is_row(cells := _blanked(_cells(line, delimiter), words)):
            rows.append(cells)
            places.append(number)
        elif not rows:
            # A row with one bad cell must not pass for a title, or all degrees would shift.
            if not _COMMENT.match(line) and _NUMBER.fullmatch(cells[0]) and len(cells) > 1:
                raise SpherelabError(f"line {number} is not a row of numbers: {quoted(line)}")
            above.append(line)
        elif _COMMENT.match(line):
            below.append(line)
        else:
            raise SpherelabError(f"line {number} is not a row of numbers: {quoted(line)}")
    if rows and rows[0] == ["", *map(str, range(len(rows[0]) - 1))]:  # pandas numbers its columns.
        del rows[0], places[0]
    if not rows:
        raise SpherelabError("it has no rows of numbers")
    values = _numbers(rows, places)
    names, header = _header(above, delimiter, values.shape[1])
    # What a header says of one column does not hold for the others.
    comments = tuple(line for line in (*above, *below) if line != header or len(names) < 3)
    if not names and values.shape[1] > max(len(rows), 12):
        return _of_array(values, comments)
    used = [i for i in range(values.shape[1]) if any(len(row) > i and row[i] for row in rows)]
    names = tuple(names[i] for i in used) if names else ()
    return Columns(values[:, used], names, comments, tuple(places))


def _numbers(rows: list[list[str]], places: list[int]) -> FloatArray:
    width, least = len(rows[0]), len(_filled(rows[0]))
    for row, place in zip(rows, places, strict=True):
        if len(row) < least or any(row[width:]):
            raise SpherelabError(
                f"line {place} has {len(row)} values, but line {places[0]} has {width}"
            )
    cells = [(cell, place) for row, place in zip(rows, places, strict=True) for cell in row]
    if commas := [(cell, place) for cell, place in cells if "," in cell]:
        grouped = all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell) for cell, _ in commas)
        if grouped or any("." in cell for cell, _ in cells):
            cell, place = commas[0]
            raise SpherelabError(
                f"line {place}: the comma in {quoted(cell)} may be a decimal mark or may group "
                "thousands; save the numbers with a decimal point and no grouping"
            )
    return np.array([[_number(cell) for cell in [*row, *[""] * width][:width]] for row in rows])


def _filled(row: list[str]) -> list[str]:
    """Without empty cells at the end."""
    return row[: max(index for index, cell in enumerate(row, 1) if cell)]


def _number(cell: str) -> float:
    if not (found := _NUMBER.fullmatch(cell)):
        return math.nan
    return float(f"{found[1].replace(',', '.')}e{found[2] or found[3] or 0}")


def _header(above: list[str], delimiter: str | None, width: int) -> tuple[tuple[str, ...], str]:
    """The nearest of the lines above the numbers that has a name for each column."""
    for line in above[:-4:-1]:
        text = _COMMENT.sub("", line, 1) if _COMMENT.match(line) else line
        for each in dict.fromkeys([delimiter, None, ","]):
            # A unit in brackets belongs to the name before it, and CLASS numbers its columns.
            names = _cells(re.sub(r"\s+(?=[(\[])", "", text), each)
            names = [re.sub(r"^\d+:", "", name) for name in names]
            prose = width == 1 and " " in names[0] if names else True
            worded = any(re.search(r"[^\W\d]", name) for name in names)
            if len(names) >= width and not any(names[width:]) and worded and not prose:
                return tuple(names[:width]), line
    return (), ""
