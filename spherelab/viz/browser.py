"""What is sent to a browser: the files of `spherelab/static`, and binary messages."""

import json
import re
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from numpy.typing import NDArray

_LOCAL_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";$', re.MULTILINE)


def static(name: str) -> str:
    return (files("spherelab") / "static" / name).read_text(encoding="utf-8")


def script(name: str) -> str:
    """A module with its local imports written in, since Panel sends a component as one text."""
    seen: set[str] = set()

    def inlined(module: str) -> str:
        if module in seen:
            return ""
        seen.add(module)
        return _LOCAL_IMPORT.sub(lambda match: inlined(match[1]), static(module))

    return inlined(name)


def styles(*names: str) -> list[str]:
    return [static(name) for name in ("common.css", *names)]


def pack(header: Mapping[str, object], **arrays: NDArray[Any]) -> bytes:
    """A header and typed arrays as one message, so that they cannot arrive out of step.

    The layout is the header's length, the header as JSON, then each array padded to 4 bytes.
    `unpack.js` reads it.
    """
    layout = [[name, array.dtype.name, array.size] for name, array in arrays.items()]
    text = json.dumps({**header, "arrays": layout}).encode()
    parts = [len(text).to_bytes(4, "little"), text, *(a.tobytes() for a in arrays.values())]
    return b"".join(part + b"\0" * (-len(part) % 4) for part in parts)
