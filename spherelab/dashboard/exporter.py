"""One visitor's exports: made in a thread, with progress, and cancelled on request."""

import tempfile
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from bokeh.document import Document

from spherelab import progress
from spherelab.dashboard.components.export_dialog import ExportDialog
from spherelab.dashboard.jobs import Latest
from spherelab.errors import RenderError, SpherelabError
from spherelab.state.base import State
from spherelab.viz.formatting import sentence

_REPORT_EVERY = 0.25  # seconds
# Threads of their own, so that long movies cannot starve the sliders' work.
_THREADS = ThreadPoolExecutor(4, thread_name_prefix="spherelab-export")


class _UnwantedError(Exception):
    """The visitor has cancelled, asked for something else, or left."""


class Exporter:
    def __init__(
        self, document: Document, on_screen: Callable[[], tuple[State, str | None]]
    ) -> None:
        """`on_screen` gives the open view's state, and the gallery's figure if one is open."""
        self.dialog = ExportDialog(self._on_message, margin=0, align="center")
        self._document, self._on_screen = document, on_screen
        self._jobs = Latest(document, _THREADS)
        self._wanted: int | None = None
        self._reported = 0.0

    def _on_message(self, message: Mapping[str, Any]) -> None:
        from spherelab.dashboard import downloads

        request = int(message["request"])
        state, figure = self._on_screen()
        self._wanted, self.dialog.file = None, b""
        self._jobs.cancel()
        if message["kind"] == "open":
            offered = downloads.described(downloads.subjects(state, figure))
            self.dialog.present(request, offered, state.script())
        elif message["kind"] == "make":
            self._wanted = request
            make = partial(downloads.make, downloads.subjects(state, figure), message)
            self._jobs.submit(partial(self._work, request, make), partial(self._finish, request))

    def _work(self, request: int, make: Callable[[Path], Path]) -> tuple[str, bytes]:
        listener = partial(self._on_progress, request)
        with tempfile.TemporaryDirectory() as folder, progress.reporting(listener):
            path = make(Path(folder))
            return path.name, path.read_bytes()

    def _on_progress(self, request: int, stage: str, done: int, total: int) -> None:
        if self._wanted != request or self._document.session_context is None:
            raise _UnwantedError
        if (now := time.monotonic()) > self._reported + _REPORT_EVERY:
            self._reported = now
            show = partial(self._show, request, f"{stage}: {done} of {total}", done / total)
            self._document.add_next_tick_callback(show)

    def _show(self, request: int, text: str, share: float) -> None:
        if self._wanted == request:
            self.dialog.report(request, text, share)

    def _finish(self, request: int, job: Future[tuple[str, bytes]]) -> None:
        self._wanted = None
        try:
            self.dialog.deliver(request, *job.result())
        except (SpherelabError, RenderError) as error:
            self.dialog.report(request, sentence(str(error)))
        except Exception:
            self.dialog.report(request, "The export failed. The server's log has the cause.")
            raise
