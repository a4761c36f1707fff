"""Text in columns of fixed width, where a cell may be blank or hold spaces."""

import re
from itertools import pairwise

import numpy as np

from spherelab.io.tables.cells import is_number, normalize_cell
from spherelab.io.tables.rows import COMMENT, PEEK, Row

_WIDEST = 2_000


def by_position(rows: list[Row], lines: list[str]) -> list[Row]:
    """The `rows`, split at spaces, cut again where the data line up under the header's names."""
    header = next((row for row in rows[:PEEK] if row.names_axes and not row.comment), None)
    header = header or next((row for row in rows[:PEEK] if row.names_axes), None)
    if header is None:
        return rows
    data = {r.number: lines[r.number - 1] for r in rows if r.is_data and r.number > header.number}
    title = COMMENT.sub(lambda mark: " " * len(mark[0]), lines[header.number - 1], 1)
    texts = [title if header.comment else lines[header.number - 1], *data.values()]
    if any("\t" in text or '"' in text or len(text) > _WIDEST for text in texts):
        return rows
    used = np.zeros(max(map(len, texts)), bool)
    for text in texts:
        used[: len(text)] |= np.frombuffer(text.encode("ascii", "replace"), np.uint8) != ord(" ")
    runs = re.finditer(b"\x01+", used.tobytes())
    # What stands under no name, such as a second word, belongs to the column before it.
    starts = [run.start() for run in runs if texts[0][run.start() : run.end()].strip()]
    spans = list(pairwise([0, *starts[1:], used.size]))
    if [texts[0][a:b].strip() for a, b in spans] != header.texts:
        return rows
    cut = {number: [normalize_cell(text[a:b]) for a, b in spans] for number, text in data.items()}
    parts = (cell.split() for cells in cut.values() for cell in cells if " " in cell)
    if any(sum(map(is_number, words)) > 1 or "#" in words for words in parts):
        return rows
    return [row._replace(cells=[*cut[row.number]]) if row.number in cut else row for row in rows]
