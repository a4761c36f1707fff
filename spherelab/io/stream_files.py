"""A stream's state as a NumPy archive, from which it goes on with the same values."""

from __future__ import annotations

import json
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from spherelab.core import limits
from spherelab.core.errors import SpherelabError, quoted
from spherelab.fields.grid import Grid
from spherelab.fields.places import Healpix, Points
from spherelab.fields.streams import Stream
from spherelab.io import files
from spherelab.io.provenance import SOFTWARE
from spherelab.parsing.text_form import parse

FORMAT, VERSION = "spherelab stream", 1
_SETTINGS = ("model", "step", "start", "degree", "block", "seed", "position")


def save(stream: Stream, where: files.FilePath) -> None:
    files.format_of(where, ["npz"])
    settings, places, blocks = stream.state()
    if "(data=" in settings["model"]:
        raise SpherelabError(
            "the stream's model holds a function, an array or a long spectrum, which has no text "
            "for the file; keep this stream with pickle"
        )
    header = {"format": FORMAT, "format_version": VERSION, "software": SOFTWARE, **settings}
    header["grid"] = list(places) if isinstance(places, Grid) else None
    header["nside"] = places.nside if isinstance(places, Healpix) else None
    arrays: dict[str, Any] = {f"term{n}": block for n, block in enumerate(blocks)}
    if isinstance(places, Points):
        arrays["points"] = np.array([places.lon, places.lat])
    with files.atomic_write(where) as draft, draft.open("wb") as file:
        np.savez(file, header=json.dumps(header), **arrays)


def read_stream(path: files.FilePath) -> Stream:
    """Read a stream that `save` has written, to go on from where it stood.

    Parameters
    ----------
    path : path-like
        A ``.npz`` file.

    Returns
    -------
    Stream
        It gives the frames that the saved stream would have given next.

    Examples
    --------
    >>> import spherelab as sl
    >>> frames = sl.stream(sl.Heat() * sl.GaussianTime(), step=0.25, degree=8, seed=1)
    >>> first = next(frames)
    >>> sl.save(frames, "state.npz")
    >>> next(sl.read_stream("state.npz")).equals(next(frames))
    True
    """
    file = files.as_path(path)
    try:
        return _stream_of(_arrays_in(file))
    except SpherelabError as error:
        raise type(error)(f"cannot read {file.name or str(file)!r}: {error}") from error


def _arrays_in(path: files.FilePath) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(each.file_size for each in archive.infolist())
        limits.require_memory(size / 8, "it is too large to be a stream")
        with np.load(path, allow_pickle=False) as arrays:
            return dict(arrays)
    except OSError as error:
        raise SpherelabError(files.os_error_text(error)) from error
    except SpherelabError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, MemoryError, RuntimeError):
        raise SpherelabError("it is damaged, or is no .npz file of a stream") from None


def _stream_of(arrays: dict[str, Any]) -> Stream:
    header = _header(arrays.pop("header", ""))
    where = {key: header.get(key) for key in ("grid", "nside")}
    where["points"] = arrays.pop("points", None)
    settings = {key: header[key] for key in _SETTINGS} | {"model": parse(header["model"])}
    blocks = [limits.finite_array(key, arrays[key]) for key in sorted(arrays, key=_by_number)]
    return Stream.resumed(blocks, **settings, **where)


def _by_number(key: str) -> tuple[int, str]:
    return len(key), key


def _header(text: object) -> Mapping[str, Any]:
    try:
        header = json.loads(str(text))
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise SpherelabError("it is no saved stream; write one with save(stream, 'state.npz')")
    if (version := header.get("format_version")) != VERSION or isinstance(version, bool):
        raise SpherelabError(
            f"its format_version is {quoted(version)}, and this spherelab reads {VERSION}; "
            "a later one needs an upgrade"
        )
    if missing := [key for key in _SETTINGS if header.get(key) is None]:
        raise SpherelabError(f"it has no {missing[0]}")
    return header
