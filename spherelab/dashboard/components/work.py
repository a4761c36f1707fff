"""A result that takes a while, with its progress and a button that stops it."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

import panel as pn
from bokeh.document import Document

from spherelab.core.errors import SpherelabError
from spherelab.core.formatting import sentence
from spherelab.dashboard import thread_pools
from spherelab.dashboard.components import layout
from spherelab.dashboard.components.text import Readout
from spherelab.dashboard.jobs import ProgressJobRunner

_T = TypeVar("_T")


class Work(Generic[_T]):
    """`arrived` is called when the work has ended, with a result or a `failure`."""

    def __init__(self, document: Document, arrived: Callable[[], None]) -> None:
        self._jobs, self._arrived = ProgressJobRunner(document, thread_pools.FITS), arrived
        self._busy, self.failure = False, ""
        self._status, self._bar = Readout("status"), layout.progress_bar()
        self._button = layout.button("Cancel")
        self._button.on_click(lambda _: self._stop("Cancelled.") if self._busy else self._start())
        self._button.visible = False
        self.panel = pn.Column(self._bar, self._status, self._button, sizing_mode="stretch_width")
        self._wanted: object = None
        self._work: Callable[[], _T] | None = None
        self._held: tuple[object, _T] | None = None

    def result(self, subject: object) -> _T | None:
        return self._held[1] if self._held and self._held[0] == subject else None

    def want(self, subject: object, work: Callable[[], _T] | None) -> None:
        """Without `work`, only stop what is out of date."""
        if subject == self._wanted and (self._work or not work):
            return
        self._wanted, self._work = subject, None if self.result(subject) is not None else work
        if self._work:
            self._start()
        else:
            self._jobs.cancel()
            self._rest("")

    def _start(self) -> None:
        assert self._work
        self._jobs.submit(self._work, self._report, self._finish)
        self._busy, self.failure, self._bar.visible = True, "", True
        self._button.param.update(label="Cancel", visible=True)
        self._report("Working", 0)

    def _report(self, text: str, share: float) -> None:
        self._status.display("status", text=text)
        self._bar.value = round(100 * share)

    def _rest(self, failure: str) -> None:
        self._busy, self.failure, self._bar.visible = False, failure, False
        self._status.display("refused", text=failure)
        self._button.param.update(label="Try again", visible=bool(failure))

    def _stop(self, failure: str) -> None:
        self._jobs.cancel()
        self._rest(failure)
        self._arrived()

    def _finish(self, job: Future[_T]) -> None:
        try:
            self._held = self._wanted, job.result()
        except SpherelabError as error:
            self._stop(sentence(str(error)))
        except Exception:
            self._stop("It failed. The server's log has the cause.")
            raise
        else:
            self._stop("")
