"""A kernel from a file: a power spectrum, or a table of θ and ψ. What is not said is asked."""

from __future__ import annotations

import math
import re
import warnings

import numpy as np

from spherelab.core.distances import EARTH_RADIUS_KM
from spherelab.core.errors import LimitError, SpherelabError, quoted
from spherelab.io import files
from spherelab.io.prompts import (
    HOLDS,
    UNITS,
    Answers,
    KernelReading,
    QuestionError,
    choose_column,
    finite_column,
    labels_of,
    matching_columns,
    normalize_name,
)
from spherelab.io.spectrum_files import DEGREE_NAME, read_spectrum
from spherelab.io.tables.numeric_columns import Columns, read_columns
from spherelab.io.text_files import read_bytes
from spherelab.kernels import Kernel
from spherelab.kernels.custom.tabulated import NEAR_PI, Tabulated

MAX_BYTES = 10_000_000
_HALF_TURNS = {"rad": math.pi, "deg": 180.0, "arcmin": 10_800.0, "km": math.pi * EARTH_RADIUS_KM}

_DISTANCE = r"(?:theta|θ|angle|distance|dist|separation)"
_ANGLE = re.compile(rf"{_DISTANCE}\b.*|theta.*|km|deg|degrees|rad|radians|arcmin")
_VALUE = re.compile(
    r"(psi|ψ|corr|correlation|cov|covariance|kernel|xi|value)(\((theta|θ)\))?|[cw]\((theta|θ)\)"
)
_UNIT_WORDS = {
    unit: re.compile(rf"(?<![a-z])({word})(?![a-z])")
    for unit, word in {
        "km": r"km|kilomet\w+",
        "deg": r"deg|degrees?|°",
        "rad": r"rad|radians?",
        "arcmin": r"arc ?min\w*",
        "": r"arc ?sec\w*|miles?|met(re|er)s?|mpc",
    }.items()
}


def read_kernel(
    path: files.FilePath,
    *,
    holds: str | None = None,
    column: str | int | None = None,
    first: int | None = None,
    unit: str | None = None,
) -> Kernel:
    """Read a kernel from a file of a power spectrum, of Schoenberg coefficients, or of θ and ψ.

    What the file leaves open is never guessed: the error then names the argument that settles it.

    Parameters
    ----------
    path : path-like
        A text or ``.npy`` file of up to 10 MB, or a FITS file with the ``hires`` extra.
    holds : {"cl", "dl", "b", "table"}, optional
        What the values are: C_ℓ, as from healpy; D_ℓ = ℓ(ℓ + 1)C_ℓ/2π, as from CAMB; Schoenberg
        coefficients on S²; or a kernel's values beside their angles.
    column : str or int, optional
        The column of values, by its name or by its position from 1.
    first : int, optional
        The degree of the first row, if no column gives the degrees.
    unit : {"rad", "deg", "arcmin", "km"}, optional
        The unit of a table's angles. Kilometres are on the Earth.

    Returns
    -------
    Spectrum or Tabulated
        The kernel, in the file's own unit of variance.

    Examples
    --------
    >>> from pathlib import Path
    >>> import spherelab as sl
    >>> _ = Path("spectrum.txt").write_text("l b\\n0 1\\n1 0.5\\n2 0.25\\n")
    >>> print(sl.read_kernel("spectrum.txt", holds="b"))
    spectrum(1, 0.5, 0.25)
    """
    reading = read(path, Answers(holds, column, first, unit))
    if reading.warning:
        warnings.warn(reading.warning, stacklevel=2)
    return reading.kernel


def read(where: files.FilePath, answers: Answers) -> KernelReading:
    path = files.as_path(where)
    try:
        data = read_bytes(path, MAX_BYTES)
    except SpherelabError as error:
        raise type(error)(f"cannot read {quoted(path.name)}: {error}") from None
    return of_bytes(data, path.name, answers)


def of_bytes(data: bytes, name: str, answers: Answers) -> KernelReading:
    for option, choices in (("holds", HOLDS), ("unit", UNITS)):
        if (given := getattr(answers, option)) is not None and given not in list(choices):
            remedy = f"choose from {', '.join(choices)}"
            raise SpherelabError(f"{option} cannot be {quoted(given)}; {remedy}")
    try:
        if len(data) > MAX_BYTES:
            raise LimitError(f"it is past the limit of {MAX_BYTES:,} bytes")
        return _reading(read_columns(data), answers)
    except QuestionError as error:
        question = f"{quoted(name)} does not say {error.question}."
        raise QuestionError(question, error.option, error.choices) from None
    except SpherelabError as error:
        raise type(error)(f"cannot use {quoted(name)}: {error}") from None


def _reading(columns: Columns, answers: Answers) -> KernelReading:
    first = columns.values[:, 0]
    steps, several = np.diff(first), columns.values.shape[1] > 1
    angles = several and first[0] == 0 and (steps > 0).all() and (first % 1 != 0).any()
    named = bool(matching_columns(columns, _ANGLE) or matching_columns(columns, _VALUE))
    spectral = bool(matching_columns(columns, DEGREE_NAME)) and not matching_columns(
        columns, _VALUE
    )
    if answers.holds == "table" or (
        not answers.holds and not spectral and several and (named or angles)
    ):
        return _table(columns, answers)
    return read_spectrum(columns, answers)


def _table(columns: Columns, answers: Answers) -> KernelReading:
    if answers.first is not None:
        raise SpherelabError("first is the degree at which a spectrum starts, and this is a table")
    angular, labels = matching_columns(columns, _ANGLE), labels_of(columns)
    used = [i for i in range(len(labels)) if not columns.names or columns.names[i]]
    with_unit = [i for i in angular if _units_in(labels[i])]
    along = (with_unit or angular or used)[0]
    candidates = [i for i in used if i != along and i not in angular]
    usual = [index for index in matching_columns(columns, _VALUE) if index in candidates]
    index = choose_column(columns, candidates, answers.column, usual)
    theta, psi = finite_column(columns, along), finite_column(columns, index)
    if theta[0] > theta[-1]:
        theta, psi = theta[::-1], psi[::-1]
    unit = answers.unit or _unit(columns, along, float(theta[-1]))
    kernel = Tabulated(theta if unit == "rad" else theta / _HALF_TURNS[unit] * math.pi, psi)
    summary = (
        f"a table of {theta.size:,} angles in {UNITS[unit]}, with ψ from column {labels[index]}"
    )
    return KernelReading(kernel, summary, tuple(labels[i] for i in candidates), labels[index])


def _units_in(text: str) -> set[str]:
    """An empty text stands for a unit that is not taken."""
    return {unit for unit, word in _UNIT_WORDS.items() if word.search(text.lower())}


def _unit(columns: Columns, along: int, last: float) -> str:
    """What the file says comes first. Only if it says nothing does half a turn tell."""
    name = columns.names[along] if columns.names else ""
    if not (units := _units_in(name)) and re.fullmatch(
        rf"{_DISTANCE}[_(\[].+", normalize_name(name)
    ):
        units = {""}
    units = units or _units_in(" ".join(columns.comments))
    near = {unit for unit, half in _HALF_TURNS.items() if abs(last / half - 1) * math.pi < NEAR_PI}
    if len(units := units or near) == 1 and "" not in units:
        return units.pop()
    raise QuestionError("in which unit its angles are", "unit", UNITS)
