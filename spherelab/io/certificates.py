"""Certificates as JSON, with every digit."""

import dataclasses
import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from spherelab.bounds.certificates import Certificate, TuranBounds
from spherelab.bounds.certify import as_certificate
from spherelab.core.errors import SpherelabError, quoted
from spherelab.io import files, text_files
from spherelab.io.provenance import SOFTWARE

FORMAT, VERSION = "spherelab certificate", 1
_KINDS: dict[str, type[Certificate | TuranBounds]] = {
    "curvature": Certificate,
    "turan": TuranBounds,
}
_HEAD = ("format", "format_version", "kind", "software")
_MAX_BYTES = 2_000_000


def as_record(certificate: Certificate | TuranBounds) -> dict[str, Any]:
    kind = next(name for name, each in _KINDS.items() if isinstance(certificate, each))
    values = {k: np.asarray(v).tolist() for k, v in dataclasses.asdict(certificate).items()}
    return dict(zip(_HEAD, (FORMAT, VERSION, kind, SOFTWARE), strict=True)) | values


def from_record(record: object) -> Certificate | TuranBounds:
    """The certificate that a record holds. Its claim is not checked here."""
    if not isinstance(record, Mapping) or record.get("format") != FORMAT:
        raise SpherelabError(f'it lacks "format": "{FORMAT}"; write one with curvature --certify')
    if (version := record.get("format_version")) != VERSION or isinstance(version, bool):
        raise SpherelabError(
            f"its format_version is {quoted(version)}, and this spherelab reads {VERSION}; "
            "a later one needs an upgrade"
        )
    if (kind := _KINDS.get(str(record.get("kind")))) is None:
        raise SpherelabError(f"its kind is {quoted(record.get('kind'))}, not curvature or turan")
    names = [field.name for field in dataclasses.fields(kind)]
    if missing := [name for name in names if name not in record]:
        raise SpherelabError(f"it has no {missing[0]}")
    if unknown := [key for key in record if key not in (*_HEAD, *names)]:
        raise SpherelabError(f"{quoted(unknown[0])} is no part of a certificate")
    for name in names:
        if isinstance(record[name], list) and any(isinstance(v, bool) for v in record[name]):
            raise SpherelabError(f"{name} must be real numbers, not true or false")
    return kind(**{name: record[name] for name in names})


def save(certificate: Certificate | TuranBounds, where: files.FilePath) -> None:
    files.format_of(where, ["json"])
    with files.atomic_write(where) as draft:
        draft.write_text(json.dumps(as_record(certificate), indent=1) + "\n", encoding="utf-8")


@as_certificate.register(str)
@as_certificate.register(os.PathLike)
def read(where: files.FilePath) -> Certificate | TuranBounds:
    path = files.as_path(where)
    try:
        return from_record(_decoded("\n".join(text_files.read_lines(path, _MAX_BYTES))))
    except SpherelabError as error:
        raise type(error)(f"cannot read {path.name or str(path)!r}: {error}") from error


def _decoded(text: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=_whole)
    except json.JSONDecodeError as error:
        raise SpherelabError(f"line {error.lineno} is not JSON: {error.msg.lower()}") from None
    except RecursionError:
        raise SpherelabError("it is nested too deeply to be a certificate") from None


def _whole(digits: str) -> float:
    # Python refuses to read an integer of thousands of digits, and NumPy to hold one of twenty.
    return int(digits) if len(digits) < 16 else float(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise SpherelabError(f"{quoted(key)} is given twice")
        record[key] = value
    return record
