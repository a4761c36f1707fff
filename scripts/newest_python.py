"""Print the path of the newest Python on this machine, or nothing if none is newer than this one.

It looks on the PATH and among pyenv's versions.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

_PROBE = "import ensurepip, sys; v = sys.version_info; print(v.major, v.minor, v.releaselevel)"


def candidates() -> list[Path]:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [*map(Path, os.get_exec_path()), *sorted(pyenv.glob("versions/*/bin"))]
    found = (path for folder in folders for path in sorted(folder.glob("python3.*")))
    return [path for path in found if re.fullmatch(r"python3\.\d+", path.name)]


def version_of(python: Path) -> tuple[int, ...]:
    """Empty unless it is a final release that can make a virtual environment."""
    try:
        words = subprocess.run(
            [python, "-c", _PROBE], capture_output=True, text=True
        ).stdout.split()
    except OSError:
        return ()
    return tuple(map(int, words[:2])) if words[2:] == ["final"] else ()


if __name__ == "__main__":
    versions = {path: version_of(path) for path in candidates()}
    newer = [path for path, version in versions.items() if version > sys.version_info[:2]]
    print(max(newer, key=versions.__getitem__, default=""))
