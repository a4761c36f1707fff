"""Rows of cells, before anything is known of their meaning."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from spherelab.core import limits
from spherelab.core.errors import LimitError
from spherelab.io.tables import names
from spherelab.io.tables.cells import Cell, is_numeric

COMMENT = re.compile(r'\s*"?(#+(?!N/?[AV]|DIV|NULL|VALUE|REF|NUM|NAME)|%+|!|//|>(?!\S))')
PEEK = 2_000
_MAX_ROWS, MAX_CELLS = 5 * limits.OBSERVATIONS, 10_000_000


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
class Worksheet:
    """The rows that are not empty. `separator` is None for a workbook's."""

    rows: list[Row]
    separator: str | None
    guessed: bool = False
    name: str = ""


def limit_rows(rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        kept.append(row)
        if (cells := cells + len(row.cells)) > MAX_CELLS or len(kept) > _MAX_ROWS:
            raise LimitError(
                f"it is past the limit of {_MAX_ROWS:,} rows or {MAX_CELLS:,} cells; "
                f"at most {limits.OBSERVATIONS:,} observations are read"
            )
    return kept
