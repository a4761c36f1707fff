"""What is sent to a browser: scripts, styles and binary messages."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

_LOCAL_IMPORT = re.compile(r'^import \{[^}]*\} from "(\.[\w./]+)";$', re.MULTILINE)
_GLOBE_FILES = Path(__file__).with_name("static")


def static(name: str, folder: Path = _GLOBE_FILES) -> str:
    return (folder / name).read_text(encoding="utf-8")


def script(name: str, folder: Path = _GLOBE_FILES) -> str:
    """A module with its local imports written in, as one text."""
    seen: set[Path] = set()

    def inlined(module: Path) -> str:
        if (module := module.resolve()) in seen:
            return ""
        seen.add(module)
        text = static(module.name, module.parent)
        return _LOCAL_IMPORT.sub(lambda match: inlined(module.parent / match[1]), text)

    return inlined(folder / name)


def styles(*names: str, folder: Path = _GLOBE_FILES) -> list[str]:
    return [static("common.css"), *(static(name, folder) for name in names)]


def pack(header: Mapping[str, object], **arrays: NDArray[Any]) -> bytes:
    """A header and typed arrays as one message, so that they cannot arrive out of step.

    The layout is the header's length, the header as JSON, then each array padded to 8 bytes.
    `unpack.js` reads it.
    """
    layout = [[name, array.dtype.name, array.size] for name, array in arrays.items()]
    text = json.dumps({**header, "arrays": layout}).encode()
    parts = [len(text).to_bytes(8, "little"), text, *(a.tobytes() for a in arrays.values())]
    return b"".join(part + b"\0" * (-len(part) % 8) for part in parts)
