"""What a file may leave open, what comes of reading a kernel's, and the choice of columns."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError, quoted, suggestion
from spherelab.io.tables.numeric_columns import Columns
from spherelab.kernels import Kernel

HOLDS = {
    "cl": "C_ℓ, as from healpy",
    "dl": "D_ℓ = ℓ(ℓ+1)C_ℓ/2π, as from CAMB",
    "b": "Schoenberg coefficients on S²",
    "table": "θ and ψ",
}
UNITS = {
    "rad": "radians",
    "deg": "degrees",
    "arcmin": "arcminutes",
    "km": "kilometres on the Earth",
}


class Answers(NamedTuple):
    holds: str | None = None
    column: str | int | None = None
    first: int | None = None
    unit: str | None = None


class QuestionError(SpherelabError):
    """The file leaves `option` open. `choices` says what each answer means."""

    def __init__(self, question: str, option: str, choices: Mapping[str, str]) -> None:
        self.question, self.option, self.choices = question, option, dict(choices)
        super().__init__(
            self.with_remedies(f"{option}={{}}" if option == "first" else f"{option}={{!r}}")
        )

    def with_remedies(self, form: str) -> str:
        """With the answers spelled by `form`, such as `--holds {}`."""
        remedies = (
            f"{form.format(key)} for {text}" for key, text in list(self.choices.items())[:8]
        )
        return f"{self.question} Give {'; or '.join(remedies)}"

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.question, self.option, self.choices)


class KernelReading(NamedTuple):
    """`summary` says how the file was read. `columns` are those that could hold the values."""

    kernel: Kernel
    summary: str
    columns: tuple[str, ...]
    column: str
    warning: str = ""


def normalize_name(text: str) -> str:
    return re.sub(r"[\s\\${}]", "", text.lower())


def matching_columns(columns: Columns, pattern: re.Pattern[str]) -> list[int]:
    names = (normalize_name(name).replace("_", "(") for name in columns.names)
    return [index for index, name in enumerate(names) if pattern.fullmatch(name)]


def labels_of(columns: Columns) -> list[str]:
    return distinct_labels(columns.names or [""] * columns.values.shape[1])


def distinct_labels(names: Sequence[str]) -> list[str]:
    """Each column's name, or its position from 1 where that is empty or comes twice."""
    return [name if names.count(name) == 1 and name else str(n) for n, name in enumerate(names, 1)]


def choose_column(
    columns: Columns, candidates: list[int], wanted: str | int | None, usual: list[int]
) -> int:
    labels = labels_of(columns)
    if not candidates:
        raise SpherelabError("it has no column of values")
    if wanted is None:
        if usual or len(candidates) == 1:
            return (usual or candidates)[0]
        choices = {labels[index]: f"column {index + 1}" for index in candidates}
        raise QuestionError("which column to use", "column", choices)
    return column_position(labels, candidates, wanted, " of values")


def column_position(labels: list[str], candidates: list[int], wanted: str | int, kind: str) -> int:
    """Of the column that `wanted` names or numbers."""
    for index in candidates:
        if str(wanted) == labels[index]:
            return index
    for index in candidates:
        if str(wanted).lower() in (labels[index].lower(), str(index + 1)):
            return index
    known = [labels[index] for index in candidates]
    raise SpherelabError(
        f"it has no column {quoted(wanted)}{kind}; {suggestion(str(wanted), known)}"
    )


def finite_column(columns: Columns, index: int) -> FloatArray:
    values = columns.values[:, index]
    if not (finite := np.isfinite(values)).all():
        place = columns.place(int(finite.argmin()))
        raise SpherelabError(
            f"{place} has no finite number in column {quoted(labels_of(columns)[index])}"
        )
    return values
