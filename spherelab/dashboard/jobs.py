"""Work that leaves the event loop free.

A page is touched only under its session's lock. Up to Bokeh 3.9 that means on the event loop; from
3.10 on, a plain callback holds the lock in a thread, while the loop goes on.
"""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from bokeh.document import Document
from panel.io import hold
from panel.io.state import set_curdoc, state

from spherelab.core import private_api, progress
from spherelab.core.errors import RenderError, SolverError, SpherelabError
from spherelab.core.formatting import sentence
from spherelab.dashboard import thread_pools

_T = TypeVar("_T")
ShowProgress = Callable[[str, float], None]
"""It gets a text, and the share of the work that is done."""

EXPECTED_ERRORS = (SpherelabError, RenderError, SolverError)
"""A visitor is told their messages. Any other error is a fault, and goes to the server's log."""
_REPORT_EVERY = 0.25  # seconds


def failure_text(error: BaseException) -> str:
    if isinstance(error, EXPECTED_ERRORS):
        return sentence(str(error))
    return "It failed. The server's log has the cause."


def run_in_order(
    document: Document, work: Callable[[], _T], done: Callable[[Future[_T]], None]
) -> None:
    """Do `work` in a thread, and then `done`, before anything else that this visitor asks for.

    Bokeh holds a session's lock until a callback has ended, so only the other visitors go on.
    """

    async def run() -> None:
        job = thread_pools.EDITS.submit(work)
        await asyncio.gather(asyncio.wrap_future(job), return_exceptions=True)
        with set_curdoc(document), hold(document):
            done(job)

    if document.session_context is not None:
        document.add_next_tick_callback(run)  # type: ignore[arg-type]
    else:  # No server, and so no loop to keep free.
        wait([job := thread_pools.EDITS.submit(work)])
        done(job)


@dataclass
class _Job:
    work: Callable[[], Any]
    done: Callable[[Future[Any]], None]
    pool: Executor
    show: ShowProgress | None = None
    cancelled: bool = False


class _CancelledError(Exception):
    """The visitor has cancelled, asked for something else, or left."""


class JobRunner:
    """Runs one job at a time in a thread. A job still waiting gives way to a newer one."""

    def __init__(self, document: Document, pool: Executor = thread_pools.FRAMES) -> None:
        self._document, self._pool = document, pool
        self._waiting: _Job | None = None
        self._running: _Job | None = None
        self._is_busy = False

    @property
    def has_newer(self) -> bool:
        return self._waiting is not None

    def submit(
        self,
        work: Callable[[], _T],
        done: Callable[[Future[_T]], None],
        pool: Executor | None = None,
    ) -> None:
        """`done` gets the finished future, under the session's lock."""
        self.enqueue(_Job(work, done, pool or self._pool))

    def enqueue(self, job: _Job) -> None:
        self._waiting = job
        if not self._is_busy:
            self._is_busy = True
            # Starting on the next tick lets the caller's own updates go out first.
            self._document.add_next_tick_callback(self._start)

    def cancel(self) -> None:
        """Drop the waiting job. The running one stops when it next reports progress."""
        self._waiting = None
        if self._running:
            self._running.cancelled = True

    def _start(self) -> None:
        job = self._running = self._waiting
        self._waiting, self._is_busy = None, job is not None
        if job is not None:
            job.pool.submit(self._run, job).add_done_callback(partial(self._return, job))

    def _run(self, job: _Job) -> Any:
        reported = 0.0

        def require_wanted() -> None:
            closed = self._document.session_context is None or thread_pools.CLOSING.is_set()
            if job.cancelled or closed:
                raise _CancelledError

        def listen(stage: str, steps: int, total: int) -> None:
            nonlocal reported
            require_wanted()
            if job.show and (now := time.monotonic()) > reported + _REPORT_EVERY:
                reported, text = now, progress.progress_text(stage, steps, total)
                _call_locked(self._document, partial(show, text, steps / (total or steps + 4)))

        def show(text: str, share: float) -> None:
            if job.show and job is self._running and not job.cancelled:
                job.show(text, share)

        require_wanted()  # It may have waited long for its thread.
        with progress.reporting(listen):
            return job.work()

    def _return(self, job: _Job, future: Future[Any]) -> None:
        _call_locked(self._document, partial(self._when_page_is_ready, job, future))

    def _when_page_is_ready(self, job: _Job, future: Future[Any]) -> None:
        """Panel drops the changes made after a browser has connected, until its page has loaded."""
        session = getattr(self._document.session_context, "session", None)
        if session is None or not session.connection_count:
            self._finish(job, future)
        else:
            state.onload(partial(self._finish, job, future))

    def _finish(self, job: _Job, future: Future[Any]) -> None:
        try:
            if not job.cancelled:
                with set_curdoc(self._document), hold(self._document):
                    job.done(future)
        finally:
            self._start()


def _call_locked(document: Document, callback: Callable[[], None]) -> None:
    """From a thread, have `callback` run under the session's lock, unless the visitor has left.

    A next-tick callback would not do. Added while a holder of the lock sends the changes that it
    has held back, it can be lost, and the visitor's globe would never move again.
    """

    async def call(_: Document) -> None:
        with set_curdoc(document):
            callback()

    if (context := document.session_context) and (loop := private_api.event_loop_of(context)):
        loop.add_callback(context.with_locked_document, call)


class ProgressJobRunner:
    """Long jobs, one at a time. Each shows its progress, and a new one cancels the one before."""

    def __init__(self, document: Document, pool: Executor) -> None:
        self._runner, self._pool = JobRunner(document), pool
        self._latest: _Job | None = None

    def submit(
        self,
        work: Callable[[], _T],
        show: ShowProgress | None,
        done: Callable[[Future[_T]], None],
    ) -> None:
        """`show` and `done` run under the session's lock."""
        self.cancel()
        job = self._latest = _Job(work, done, self._pool, show)

        def start() -> None:
            if not job.cancelled:
                self._runner.enqueue(job)

        # A link can ask for a job. What it reported while the page loaded would be lost.
        if show:
            state.onload(start)
        else:
            start()

    def cancel(self) -> None:
        if self._latest:
            self._latest.cancelled = True
        self._latest = None
        self._runner.cancel()
