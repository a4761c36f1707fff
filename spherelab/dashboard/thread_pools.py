"""The server's threads. Each kind of work has its own, so that none can starve another."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

MAY_START = Event()
"""A new server clears this until it has loaded its libraries. See `libraries.py`."""
MAY_START.set()


def _pool(name: str, size: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(size, f"spherelab-{name}", initializer=MAY_START.wait)


EDITS = _pool("edits", 32)
"""A visitor has one at a time, so a whole class fits."""
OPENINGS = _pool("openings", 3)
"""Few, so that a class that arrives at once leaves room for those who are already there."""
FRAMES = _pool("frames", 6)
"""What follows a slider a moment later: a globe's frame, a sample, a walk."""
MOVIES = _pool("movies", 3)
"""What follows when it is let go."""
FITS = _pool("fits", 3)
FILES = _pool("files", 2)
EXPORTS = _pool("exports", 4)
# One at a time for all visitors: PyVista has one worker, and the others each keep a core busy.
PICTURES, CERTIFICATES, MAPS = (_pool(name, 1) for name in ("pictures", "certificates", "maps"))
CLOSING = Event()
"""Set when the server stops. Python waits for these threads, so their work must end."""
