"""The table in a sheet: its header, and rows that line up with it."""

import re
from dataclasses import dataclass, field

from spherelab.core.errors import SpherelabError, quoted
from spherelab.io.tables.cells import Cell, is_missing, is_numeric
from spherelab.io.tables.rows import Row, Worksheet

HEMISPHERES = {"N", "S", "E", "W"}
_SUMMARY = re.compile(r"(?i)((grand |sub)?totals?|sum|summe|gesamt|mean|average|median|min|max):?")


@dataclass(frozen=True)
class Table:
    """Without a header, `names` are empty texts. `units` come from a row below the header."""

    names: list[str]
    units: list[str]
    rows: list[Row]
    noun: str
    notes: list[str] = field(default_factory=list)

    def column(self, index: int) -> list[Cell]:
        return [row.cells[index] for row in self.rows]

    def place(self, row: int) -> str:
        return f"{self.noun} {self.rows[row].number}"


def table_of(sheet: Worksheet) -> Table:
    noun, rows = "row" if sheet.separator is None else "line", sheet.rows
    start = _header(rows)
    header = rows[start] if start >= 0 else None
    body = [row for row in rows[start + 1 :] if not row.comment]
    # A summary can only follow the data. Among them, its word may be a label.
    filled = [index for index, row in enumerate(body) if _has_numbers(row, header)]
    summaries = [index for index in filled if any(map(_SUMMARY.fullmatch, body[index].texts))]
    if 0 < len(summaries) < len(filled) and summaries == filled[-len(summaries) :]:
        del filled[-len(summaries) :]
    if not filled:
        raise SpherelabError("it has no rows with a longitude, a latitude and a value")
    above, below = body[: filled[0]], body[filled[-1] + 1 :]
    # A row of empty marks, such as NA, NA, NA, is counted with the others that lack a value.
    above, below = ([row for row in each if not _is_void(row)] for each in (above, below))
    skipped = {row.number for row in (*above, *below)}
    again = [row for row in body if header and row.cells == header.cells]
    skipped |= {row.number for row in again}
    body = [row for row in body if row.number not in skipped]
    notes = []
    if words := sorted({r.number: r for r in (*above * bool(header), *below, *again)}.items()):
        number, row = words[0]
        more = f", nor do {len(words) - 1} more" * (len(words) > 1)
        notes.append(f"{noun} {number} holds no data{more}: {quoted(' '.join(row.texts).strip())}")
    width = len(_trimmed(body[0].texts))
    passed = [row for row in rows[: max(start, 0)] if row.is_data and len(row.cells) >= width]
    hidden = [
        row for row in rows[start + 1 :] if row.comment and row._replace(comment=False).is_data
    ]
    for kind, some in (("above the header", passed), ("marked as comments", hidden)):
        if some:
            first = f"{noun} {some[0].number}"
            notes.append(f"{noun}s of numbers {kind} are left out: {len(some):,}, from {first}")
    names = _names(rows, start, width, sheet) if header else [""] * width
    if sheet.separator == " ":
        body = [_with_hemispheres(row, len(names) * bool(header)) for row in body]
        names = names if header else [""] * len(body[0].cells)
    if header and _numbers_its_rows(body, len(names), sheet.separator):
        names = ["", *names]
    units = above[0].texts if header and above else []
    lined = [_lined_up(row, len(names), sheet, header or body[0]) for row in body]
    return Table(names, [*units, *[""] * len(names)][: len(names)], lined, noun, notes)


def _names(rows: list[Row], start: int, width: int, sheet: Worksheet) -> list[str]:
    """In a header of two rows, the upper one names the columns that the lower leaves blank."""
    names = rows[start].texts
    if sheet.separator != " " and start and not rows[start - 1].comment:
        upper = [row.texts for row in rows[max(start - 2, 0) : start] if not row.is_data]
        for index in range(len(_trimmed(names)), width):
            parts = [texts[index] for texts in upper if len(texts) > index]
            names = [*names[:index], *[""] * (index - len(names)), " ".join(parts).strip()]
    names = _trimmed(names)
    return names + [""] * (width - len(names)) * (sheet.separator is None)


def _is_void(row: Row) -> bool:
    """Dashes alone are a rule, or a row of units."""
    return all(map(is_missing, row.cells)) and bool("".join(row.texts).strip("-—"))


def _has_numbers(row: Row, header: Row | None) -> bool:
    """A footer such as `Depth, 12` has one number. So has a row that lacks all but one entry."""
    if header is None or row.is_data:
        return row.is_data
    return any(map(is_numeric, row.cells)) and all(
        is_numeric(cell) or is_missing(cell) for cell in row.cells
    )


def _header(rows: list[Row]) -> int:
    """The last row that names both axes before its data; else the row above the data; else −1."""
    named = None
    for index, row in enumerate(rows):
        if row.names_axes and (not row.is_data or named is None) and len(row.cells) >= 2:
            # A comment that speaks of longitude and latitude gives way to a true header.
            if named is None or rows[named].comment or not row.comment:
                named = index
        elif row.is_data and named is not None:
            between = [each for each in rows[named + 1 : index] if not each.comment]
            prose = len(_trimmed(rows[named].texts)) != len(_trimmed(row.texts))
            if between and (rows[named].comment or prose) and not _is_units(between[-1]):
                break
            return named
    first = next((n for n, row in enumerate(rows) if row.is_data and len(row.cells) > 2), None)
    if first is None:
        return -1 if named is None else named
    width = len(_trimmed(rows[first].texts))
    return first - 1 if first and len(_trimmed(rows[first - 1].texts)) == width else -1


def _is_units(row: Row) -> bool:
    return any(re.search(r"deg|°|\brad|^[-=]{3}", text, re.IGNORECASE) for text in row.texts)


def _trimmed(texts: list[str]) -> list[str]:
    return texts[: max((index for index, text in enumerate(texts, 1) if text), default=0)]


def _with_hemispheres(row: Row, width: int) -> Row:
    """Spaces split `12.5 N` in two. Join such pairs, unless the header names both halves."""
    if len(row.cells) <= width:
        return row
    cells: list[Cell] = []
    pending = ""
    leading = str(row.cells[0]).upper() in HEMISPHERES
    for text in row.texts:
        if text.upper() not in HEMISPHERES:
            cells.append(pending + text)
            pending = ""
        elif leading:
            pending = text
        else:
            cells[-1] = f"{cells[-1]}{text}"
    return row._replace(cells=cells)


def _numbers_its_rows(rows: list[Row], width: int, separator: str | None) -> bool:
    """R and pandas can leave the column of row numbers out of the header."""
    firsts = [row.texts[0] for row in rows]
    if not all(len(row.cells) == width + 1 for row in rows) or not all(map(str.isdecimal, firsts)):
        return False
    counted = [*map(int, firsts)] == [*range(int(firsts[0]), int(firsts[0]) + len(rows))]
    return separator is not None and counted and int(firsts[0]) <= 1 and rows[0].cells[-1] != ""


def _lined_up(row: Row, width: int, sheet: Worksheet, model: Row) -> Row:
    """A workbook's cells cannot slip. Text may leave out empty cells only at the end."""
    extra = sheet.separator is not None and any(cell != "" for cell in row.cells[width:])
    if extra or (sheet.separator == " " and len(row.cells) < width):
        remedy = {
            ",": "quote any cell that holds a comma, or save with semicolons",
            " ": "quote names that hold spaces, and write NA for a missing value",
        }.get(sheet.separator or "", "quote any cell that holds the separator")
        raise SpherelabError(
            f"line {row.number} has {len(row.cells)} cells, but line {model.number} has {width}; "
            f"{remedy}"
        )
    return row._replace(cells=[*row.cells, *[""] * width][:width])
