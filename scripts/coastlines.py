"""Pack Natural Earth's coastlines, from the TopoJSON of the npm package world-atlas 2.0.2.

Usage: python -m scripts.coastlines PATH/world-atlas
"""

import gzip
import json
import sys
from pathlib import Path

import numpy as np

from spherelab.plotting.globes.outlines import COASTLINES, STEPS_A_DEGREE

CREDIT = "Natural Earth 4.1.0, land at 1:110m and 1:50m. Public domain. Through world-atlas 2.0.2."


def outlines(path: Path) -> list[list[int]]:
    """Each as its steps in longitude and latitude by turns, starting from (0, 0)."""
    topology, found = json.loads(path.read_text(encoding="utf-8")), []
    for arc in topology["arcs"]:
        transform = topology["transform"]
        places = np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"]
        # The land is cut along the date line, and closed by a ring about the South Pole.
        on_cut = (abs(places[:, 0]) > 179.999) | (places[:, 1] < -89)
        for piece in np.split(places, np.flatnonzero(on_cut[:-1] & on_cut[1:]) + 1):
            if len(piece) > 1:
                steps = np.diff(np.rint(piece * STEPS_A_DEGREE), axis=0, prepend=0)
                found.append(steps.astype(int).ravel().tolist())
    return found


def main() -> None:
    folder = Path(sys.argv[1])
    levels = {"coarse": "land-110m.json", "fine": "land-50m.json"}
    content = {"credit": CREDIT} | {key: outlines(folder / name) for key, name in levels.items()}
    text = json.dumps(content, separators=(",", ":"))
    COASTLINES.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
