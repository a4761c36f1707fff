"""A kernel from a file: a power spectrum, or a table of θ and ψ. What is not said is asked."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from spherelab import limits
from spherelab._types import FloatArray, Numbers
from spherelab.errors import LimitError, SpherelabError, quoted, suggestion
from spherelab.io import files
from spherelab.io.columns import Columns, read_columns
from spherelab.io.text_files import read_bytes
from spherelab.kernels import Kernel
from spherelab.own.spectrum import Spectrum
from spherelab.own.table import NEAR_PI, Tabulated
from spherelab.text import EARTH_RADIUS_KM

MOST_BYTES = 10_000_000
HOLDS = {
    "cl": "C_ℓ, as from healpy",
    "dl": "D_ℓ = ℓ(ℓ+1)C_ℓ/2π, as from CAMB",
    "b": "Schoenberg coefficients on S²",
    "table": "θ and ψ",
}
_SYMBOLS = {"cl": "C_ℓ", "dl": "D_ℓ", "b": "b_ℓ"}
UNITS = {"rad": "radians", "deg": "degrees", "km": "kilometres on the Earth"}
_HALF_TURNS = {"rad": math.pi, "deg": 180.0, "km": math.pi * EARTH_RADIUS_KM}

_L = r"(?:ell|l|ℓ)"
_DEGREE = re.compile(rf"({_L}s?|multipoles?|degree|n)(\(.*|\[.*)?")
_ANGLE = re.compile(
    r"(theta|θ|angle|distance|dist|separation|km|deg|degrees|rad|radians)\b.*|theta.*"
)
_VALUE = re.compile(r"(psi|ψ|corr|correlation|cov|covariance|kernel|xi|value)\b.*")
_SCALED = re.compile(rf"{_L}\*?\({_L}\+1\)")
_D_ELL = rf"\bd_?{_L}\b"
_HEDGED = re.compile(r"\b(not|no|raw|without|divid\w*|multipl[yi]\w*|convert\w*|to get)\b")
_UNIT_WORDS = {"km": "km|kilomet", "deg": "deg|°", "rad": "rad"}


class Answers(NamedTuple):
    holds: str | None = None
    column: str | int | None = None
    first: int | None = None
    unit: str | None = None


class QuestionError(SpherelabError):
    """The file leaves `option` open. `choices` says what each answer means."""

    def __init__(self, question: str, option: str, choices: Mapping[str, str]) -> None:
        self.question, self.option, self.choices = question, option, dict(choices)
        super().__init__(self.worded(f"{option}={{}}" if option == "first" else f"{option}={{!r}}"))

    def worded(self, form: str) -> str:
        """With the answers spelled by `form`, such as `--holds {}`."""
        remedies = (
            f"{form.format(key)} for {text}" for key, text in list(self.choices.items())[:8]
        )
        return f"{self.question} Give {'; or '.join(remedies)}"

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.question, self.option, self.choices)


class Reading(NamedTuple):
    """`summary` says how the file was read. `columns` are those that could hold the values."""

    kernel: Kernel
    summary: str
    columns: tuple[str, ...]
    column: str
    warning: str = ""


def read(where: files.Where, answers: Answers) -> Reading:
    path = files.as_path(where)
    try:
        data = read_bytes(path, MOST_BYTES)
    except SpherelabError as error:
        raise type(error)(f"cannot read {quoted(path.name)}: {error}") from None
    return of_bytes(data, path.name, answers)


def of_bytes(data: bytes, name: str, answers: Answers) -> Reading:
    for option, choices in (("holds", HOLDS), ("unit", UNITS)):
        if (given := getattr(answers, option)) is not None and given not in list(choices):
            remedy = f"choose from {', '.join(choices)}"
            raise SpherelabError(f"{option} cannot be {quoted(given)}; {remedy}")
    try:
        if len(data) > MOST_BYTES:
            raise LimitError(f"it is past the limit of {MOST_BYTES:,} bytes")
        return _reading(read_columns(data), answers)
    except QuestionError as error:
        question = f"{quoted(name)} does not say {error.question}."
        raise QuestionError(question, error.option, error.choices) from None
    except SpherelabError as error:
        raise type(error)(f"cannot use {quoted(name)}: {error}") from None


def _plain(text: str) -> str:
    return re.sub(r"[\s\\${}]", "", text.lower())


def _matching(columns: Columns, pattern: re.Pattern[str]) -> list[int]:
    names = (_plain(name).replace("_", "(") for name in columns.names)
    return [index for index, name in enumerate(names) if pattern.fullmatch(name)]


def _labels(columns: Columns) -> list[str]:
    names = columns.names or [""] * columns.values.shape[1]
    return [name if names.count(name) == 1 and name else str(n) for n, name in enumerate(names, 1)]


def _reading(columns: Columns, answers: Answers) -> Reading:
    first = columns.values[:, 0]
    steps, several = np.diff(first), columns.values.shape[1] > 1
    angles = several and first[0] == 0 and (steps > 0).all() and (first % 1 != 0).any()
    named = bool(_matching(columns, _ANGLE) or _matching(columns, _VALUE))
    spectral = bool(_matching(columns, _DEGREE)) and not _matching(columns, _VALUE)
    if answers.holds == "table" or (
        not answers.holds and not spectral and several and (named or angles)
    ):
        return _table(columns, answers)
    return _spectrum(columns, answers)


def _chosen(
    columns: Columns, candidates: list[int], wanted: str | int | None, usual: list[int]
) -> int:
    labels = _labels(columns)
    if not candidates:
        raise SpherelabError("it has no column of values")
    if wanted is None:
        if usual or len(candidates) == 1:
            return (usual or candidates)[0]
        choices = {labels[index]: f"column {index + 1}" for index in candidates}
        raise QuestionError("which column to use", "column", choices)
    for index in candidates:
        if str(wanted) == labels[index]:
            return index
    for index in candidates:
        if str(wanted).lower() in (labels[index].lower(), str(index + 1)):
            return index
    known = [labels[index] for index in candidates]
    raise SpherelabError(
        f"it has no column {quoted(wanted)} of values; {suggestion(str(wanted), known)}"
    )


def _finite(columns: Columns, index: int) -> FloatArray:
    values = columns.values[:, index]
    if not (finite := np.isfinite(values)).all():
        place = columns.place(int(finite.argmin()))
        raise SpherelabError(
            f"{place} has no finite number in column {quoted(_labels(columns)[index])}"
        )
    return values


def _table(columns: Columns, answers: Answers) -> Reading:
    if answers.first is not None:
        raise SpherelabError("first is the degree at which a spectrum starts, and this is a table")
    angular, labels = _matching(columns, _ANGLE), _labels(columns)
    used = [i for i in range(len(labels)) if not columns.names or columns.names[i]]
    with_unit = [i for i in angular if re.search("|".join(_UNIT_WORDS.values()), labels[i].lower())]
    along = (with_unit or angular or used)[0]
    candidates = [i for i in used if i != along and i not in angular]
    usual = [index for index in _matching(columns, _VALUE) if index in candidates]
    index = _chosen(columns, candidates, answers.column, usual)
    theta, psi = _finite(columns, along), _finite(columns, index)
    if theta[0] > theta[-1]:
        theta, psi = theta[::-1], psi[::-1]
    unit = answers.unit or _unit(labels[along], float(theta[-1]))
    kernel = Tabulated(theta if unit == "rad" else theta / _HALF_TURNS[unit] * math.pi, psi)
    summary = (
        f"a table of {theta.size:,} angles in {UNITS[unit]}, with ψ from column {labels[index]}"
    )
    return Reading(kernel, summary, tuple(labels[i] for i in candidates), labels[index])


def _unit(name: str, last: float) -> str:
    for unit, word in _UNIT_WORDS.items():
        if re.search(word, name.lower()):
            return unit
    for unit, half_turn in _HALF_TURNS.items():
        if abs(last / half_turn - 1) * math.pi < NEAR_PI:
            return unit
    raise QuestionError("in which unit its angles are", "unit", UNITS)


def _spectrum(columns: Columns, answers: Answers) -> Reading:
    if answers.unit is not None:
        raise SpherelabError("unit goes with a table of angles, and this is a spectrum")
    along, labels = _degree_column(columns), _labels(columns)
    nameless = [i for i, name in enumerate(columns.names) if not name]
    candidates = [i for i in range(len(labels)) if i != along and i not in nameless]
    # CAMB, CLASS and healpy all write the temperature first.
    usual = [i for i in candidates if re.search(r"tt|temperature", _plain(labels[i]))]
    usual = usual or [i for i in candidates if not columns.names or _said_by(labels[i])]
    index = _chosen(columns, candidates, answers.column, usual)
    said = _said_by(labels[index]) or _said_in(columns.comments)
    if not (holds := answers.holds or said):
        tabular = along is not None and not columns.names and columns.values[0, along] == 0
        choices = {key: text for key, text in HOLDS.items() if tabular or key != "table"}
        raise QuestionError("whether it holds C_ℓ or D_ℓ", "holds", choices)
    if holds == "dl" and labels[index].upper() in ("PP", "TP", "EP", "PT", "PE"):
        raise SpherelabError("CAMB scales its lensing columns by other powers of ℓ; save their C_ℓ")
    values = _finite(columns, index)
    degrees = _degrees(columns, along, values, answers.first)
    ell, values = np.sort(degrees), values[np.argsort(degrees)]
    summary = f"{_SYMBOLS[holds]} from column {labels[index]}, ℓ = {ell[0]} to {ell[-1]}"
    notes = [f"the file itself speaks of {_SYMBOLS[said]}"] if said and said != holds else []
    if (below := ell[values < 0]).size:
        more = f", and at {below.size - 1:,} more" * (below.size > 1)
        notes.append(
            f"the spectrum is negative at degree {below[0]}{more}, so the kernel is invalid"
        )
    columns_offered = tuple(labels[i] for i in candidates)
    return Reading(
        _kernel(ell, values, holds), summary, columns_offered, labels[index], "; ".join(notes)
    )


def _kernel(ell: Numbers, values: FloatArray, holds: str) -> Spectrum:
    if holds == "b":
        return Spectrum(np.pad(values, (int(ell[0]), 0)))
    if holds == "dl":
        if ell[0] == 0 and values[0] != 0:
            raise SpherelabError(
                f"D_ℓ is 0 at ℓ = 0 by definition, but here it is {values[0]:g}; is this C_ℓ?"
            )
        values = 2 * math.pi * values / np.maximum(ell * (ell + 1), 1)
    return Spectrum.from_power(values, int(ell[0]))


def _said_by(name: str) -> str | None:
    plain = _plain(name)
    if _HEDGED.search(name.lower()):
        return None
    if _SCALED.search(plain):
        return "dl" if re.search(r"/\(?2\*?(pi|π)", plain) else None
    found = re.search(rf"(?<![a-z])([cd])[_(]?{_L}s?(?:[te]{{2}}|bb)?(?![a-z])", plain)
    return f"{found[1]}l" if found else None


def _said_in(comments: tuple[str, ...]) -> str | None:
    """Only what is unmistakable. People say C_ℓ loosely, of CAMB's output too."""
    lines = [line.lower().replace("\\", "") for line in comments]
    scaled = [line for line in lines if _SCALED.search(_plain(line)) or re.search(_D_ELL, line)]
    if any(_HEDGED.search(line) for line in scaled):
        return None
    if any(_said_by(line) == "dl" or re.search(_D_ELL, line) for line in scaled):
        return "dl"
    doubtful = scaled or any(re.search(r"camb|class", line) for line in lines)
    return (
        "cl" if not doubtful and any(re.search(rf"\bc_?{_L}\b", line) for line in lines) else None
    )


def _degree_column(columns: Columns) -> int | None:
    if named := _matching(columns, _DEGREE):
        return named[0]
    first = columns.values[:, 0]
    rising = first.size > 1 and (np.diff(first) > 0).all() and first[-1] >= first.size - 1
    return 0 if columns.values.shape[1] > 1 and rising else None


def _degrees(columns: Columns, along: int | None, values: FloatArray, first: int | None) -> Numbers:
    if along is None:
        from_zero = any("from l=0" in line for line in columns.comments) or not values[:2].any()
        if first is None and not from_zero:
            choices = {"0": "ℓ = 0, as from healpy", "2": "ℓ = 2, as from CAMB"}
            raise QuestionError("at which ℓ it starts", "first", choices)
        start = limits.whole("first", first or 0, 0, limits.COEFFICIENT_DEGREE)
        return np.asarray(start + np.arange(values.size))
    degrees = _finite(columns, along)
    if (odd := (degrees % 1 != 0) | (degrees < 0)).any():
        row = int(odd.argmax())
        raise SpherelabError(
            f"{columns.place(row)} has ℓ = {degrees[row]:g}; "
            "a spectrum needs every whole ℓ, unbinned"
        )
    if degrees.max() > limits.COEFFICIENT_DEGREE:
        raise LimitError(
            f"ℓ = {degrees.max():g} is past the limit of {limits.COEFFICIENT_DEGREE:,}"
        )
    ell = np.sort(degrees).astype(int)
    if (uneven := np.flatnonzero(np.diff(ell) != 1)).size:
        low, high = ell[uneven[0] : uneven[0] + 2]
        fault = f"ℓ = {low} comes twice" if low == high else f"ℓ jumps from {low} to {high}"
        raise SpherelabError(f"{fault}; a spectrum needs every whole ℓ once, unbinned")
    if first is not None and first != ell[0]:
        raise SpherelabError(
            f"first is {quoted(first)}, but its own column of ℓ starts at {ell[0]}"
        )
    return degrees.astype(int)
