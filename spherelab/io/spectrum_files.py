"""A power spectrum, as CAMB, CLASS and healpy users save it."""

import math
import re
from dataclasses import replace

import numpy as np

from spherelab.core import limits
from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.errors import LimitError, SpherelabError, quoted
from spherelab.io.prompts import (
    HOLDS,
    Answers,
    KernelReading,
    QuestionError,
    choose_column,
    finite_column,
    labels_of,
    matching_columns,
    normalize_name,
)
from spherelab.io.tables.numeric_columns import Columns
from spherelab.kernels.custom.spectrum import Spectrum

_SYMBOLS = {"cl": "C_ℓ", "dl": "D_ℓ", "b": "b_ℓ"}
_L = r"(?:ell|l|ℓ)"
DEGREE_NAME = re.compile(rf"({_L}s?|multipoles?|degree|n)(\(.*|\[.*)?")
# These match names and comments without their spaces.
_PAIR = r"(?:[_^]?[teb]{2})?"
_C, _D = (rf"{_PAIR}_?{letter}(?:_?{_L}|\({_L}\))(?:'?s)?{_PAIR}" for letter in "cd")
_FACTOR, _OVER = rf"{_L}\*?\({_L}\+1\)", r"/\(?2\*?(?:pi|π)\)?"
_SCALED_C = rf"\[?{_FACTOR}(?:\*?{_C}{_OVER}|{_OVER}\]?\*?{_C})"
_UNIT = r"(?:\[[^\]]*\]|\([^)]*k[^)]*\)|_?(?:m?u|µ|μ)k\^?2)?"
_MENTION = re.compile(rf"(?<![a-z])[cd]_?{_L}(?![a-z])")
_HEDGED = re.compile(
    rf"\b(not|no|raw|without|divid\w*|multipl[yi]\w*|convert\w*|to get|log\w*|sqrt)\b"
    rf"|\bc_?{_L}\s*="
)
_HEALPIX = {
    "TEMPERATURE": "TT",
    "GRADIENT": "EE",
    "CURL": "BB",
    "G-T": "TE",
    "C-T": "TB",
    "C-G": "EB",
}


def read_spectrum(columns: Columns, answers: Answers) -> KernelReading:
    if answers.unit is not None:
        raise SpherelabError("unit goes with a table of angles, and this is a spectrum")
    columns = replace(columns, names=tuple(_HEALPIX.get(name, name) for name in columns.names))
    along, labels = _degree_column(columns), labels_of(columns)
    nameless = [i for i, name in enumerate(columns.names) if not name]
    candidates = [i for i in range(len(labels)) if i != along and i not in nameless]
    # CAMB, CLASS and healpy all write the temperature first.
    usual = [
        i for i in candidates if re.search(r"(?<![a-km-z])tt(?!.*err)", normalize_name(labels[i]))
    ]
    usual = usual or [i for i in candidates if not columns.names or _quantity_in_name(labels[i])]
    index = choose_column(columns, candidates, answers.column, usual)
    # A name that does something else to C_ℓ outweighs any comment.
    reworked = re.search(rf"[cd]_?{_L}", normalize_name(labels[index]))
    said = _quantity_in_name(labels[index]) or (
        None if reworked else _quantity_in_comments(columns.comments)
    )
    if not (holds := answers.holds or said):
        tabular = along is not None and not columns.names and columns.values[0, along] == 0
        choices = {key: text for key, text in HOLDS.items() if tabular or key != "table"}
        raise QuestionError("whether it holds C_ℓ or D_ℓ", "holds", choices)
    if holds == "dl" and labels[index].upper() in ("PP", "TP", "EP", "PT", "PE"):
        raise SpherelabError("CAMB scales its lensing columns by other powers of ℓ; save their C_ℓ")
    values = finite_column(columns, index)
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
    return KernelReading(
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


def _quantity_in_name(name: str) -> str | None:
    forms = {"cl": _C, "dl": rf"{_D}|(?:{_D}=)?{_SCALED_C}"}
    found = (
        key
        for key, form in forms.items()
        if re.fullmatch(f"(?:{form}){_UNIT}", normalize_name(name))
    )
    return next(found, None)


def _quantity_in_comments(comments: tuple[str, ...]) -> str | None:
    """Only what is unmistakable. People say C_ℓ loosely, of CAMB's output too."""
    lines = [re.sub(r"[\\${}]", "", line.lower()) for line in comments]
    # CLASS names what it holds in its first line, and goes on to other quantities.
    if lines and re.search(r"\[l\(l\+1\)/2pi\]", lines[0]) and not _HEDGED.search(lines[0]):
        return "dl"
    said = set()
    for line in lines:
        rest, scaled = re.subn(_SCALED_C, "", normalize_name(line))
        letters = {mention[0] for mention in _MENTION.findall(line)}
        arithmetic = re.search(rf"[*/^)][cd]_?{_L}|[cd]_?{_L}[*/]|{_FACTOR}", rest)
        if (scaled or letters) and (arithmetic or _HEDGED.search(line)):
            return None
        said |= {"dl"} if scaled else {f"{letter}l" for letter in letters}
    loose = said == {"cl"} and any(re.search(r"camb|class", line) for line in lines)
    return said.pop() if len(said) == 1 and not loose else None


def _degree_column(columns: Columns) -> int | None:
    if named := matching_columns(columns, DEGREE_NAME):
        return named[0]
    first, counting = columns.values[:, 0], (np.diff(columns.values, axis=0) == 1).all(axis=0)
    if counting.size > 2 and first.size > 2 and counting[0] and counting[1]:
        raise SpherelabError("columns 1 and 2 could both be ℓ; add a header that names one ell")
    rising = first.size > 1 and (np.diff(first) > 0).all() and first[-1] >= first.size - 1
    return 0 if columns.values.shape[1] > 1 and rising else None


def _degrees(columns: Columns, along: int | None, values: FloatArray, first: int | None) -> Numbers:
    if along is None:
        from_zero = any("from l=0" in line for line in columns.comments) or not values[:2].any()
        if first is None and not from_zero:
            choices = {"0": "ℓ = 0, as from healpy", "2": "ℓ = 2, as from CAMB"}
            raise QuestionError("at which ℓ it starts", "first", choices)
        start = limits.as_integer("first", first or 0, 0, limits.COEFFICIENT_DEGREE)
        return np.asarray(start + np.arange(values.size))
    degrees = finite_column(columns, along)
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
