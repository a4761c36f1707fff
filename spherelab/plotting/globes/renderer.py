"""True PyVista renders, made in a worker process.

Without an OpenGL driver VTK crashes its process instead of raising, and PyVista's own checks
answer wrongly. So nothing is ever drawn in this one, and the probe is a small real render.
"""

import atexit
import io
import pickle
import subprocess
import sys
import threading
from contextlib import suppress

import numpy as np
from PIL import Image

from spherelab.core.errors import RenderError
from spherelab.plotting.colour_scales import ColourScale
from spherelab.plotting.globes.geometry import Camera, Shot

_TIMEOUT = 60  # seconds
_PROBE = Shot(np.ones((1, 9, 16)), ColourScale.over(-1, 1), Camera(0, 0, 1), (32, 32))


def opengl_remedy() -> str:
    if sys.platform == "linux":
        return (
            "install Mesa's off-screen driver: 'sudo apt-get install libosmesa6' on Debian or "
            "Ubuntu, 'sudo dnf install mesa-libOSMesa' on Fedora"
        )
    return "install a graphics driver with OpenGL 3.2, or Mesa's software one"


class Renderer:
    """One worker, started on first use, kept warm, and replaced if it dies."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._worker: subprocess.Popen[bytes] | None = None
        atexit.register(self.close)

    def render(self, shot: Shot) -> bytes:
        """The picture as a PNG."""
        png = io.BytesIO()
        self.picture(shot).save(png, "PNG", compress_level=1)
        return png.getvalue()

    def picture(self, shot: Shot) -> Image.Image:
        """The globes, on a clear background."""
        from spherelab.plotting.globes.overlay import draw_overlay  # Slow to import.

        picture = self._surfaces(shot).copy()
        draw_overlay(picture, shot)
        return picture

    def _surfaces(self, shot: Shot) -> Image.Image:
        with self._lock:
            if self._worker is not None and (picture := self._ask(shot)):
                return picture
            self._start()
            if picture := self._ask(shot):
                return picture
            raise RenderError("PyVista stopped while drawing this picture; try a coarser grid")

    def probe(self) -> None:
        """Raise `RenderError` unless PyVista can draw here."""
        self.picture(_PROBE)

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            worker.kill()
            with suppress(OSError), worker:
                pass  # Leaving the block closes the pipes and reaps the process.

    def _start(self) -> None:
        self._worker = subprocess.Popen(
            # -P keeps the user's current folder off the import path.
            [sys.executable, "-P", "-m", "spherelab.plotting.globes.render_worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        picture = self._ask(_PROBE)
        if not picture or np.ptp(np.asarray(picture)[..., :3]) == 0:
            self.close()
            raise RenderError(f"PyVista found no working OpenGL where it runs; {opengl_remedy()}")

    def _ask(self, shot: Shot) -> Image.Image | None:
        worker = self._worker
        if worker is None or worker.stdin is None or worker.stdout is None:
            return None
        watchdog = threading.Timer(_TIMEOUT, worker.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            pickle.dump(shot, worker.stdin)
            worker.stdin.flush()
            return Image.fromarray(pickle.load(worker.stdout))
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            return None
        except BaseException:
            # After Ctrl-C in a notebook, the unread reply would answer the next request.
            self.close()
            raise
        finally:
            watchdog.cancel()


SCREEN, EXPORTS = Renderer(), Renderer()
"""Two workers, so that a long movie does not hold up the pictures on a page."""
