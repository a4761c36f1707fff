"""Work that leaves the event loop free."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from functools import partial
from typing import Any, TypeVar

from bokeh.document import Document
from panel.io import hold
from panel.io.state import set_curdoc, state

from spherelab.core import progress
from spherelab.dashboard import thread_pools

_T = TypeVar("_T")
_REPORT_EVERY = 0.25  # seconds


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


class JobRunner:
    """Runs one job at a time in a thread. A job still waiting gives way to a newer one."""

    def __init__(self, document: Document, pool: Executor = thread_pools.FRAMES) -> None:
        self._document, self._pool = document, pool
        self._waiting: tuple[Callable[[], Any], Callable[..., None], Executor] | None = None
        self._running = False
        self._discard = False

    @property
    def has_newer(self) -> bool:
        return self._waiting is not None

    def submit(
        self,
        work: Callable[[], _T],
        done: Callable[[Future[_T]], None],
        pool: Executor | None = None,
    ) -> None:
        """`done` gets the finished future, back on the event loop."""
        self._waiting = work, done, pool or self._pool
        if not self._running:
            self._running = True
            # Starting on the next tick lets the caller's own updates go out first.
            self._document.add_next_tick_callback(self._start)

    def cancel(self) -> None:
        """Drop the waiting job. The running one stops when it next reports progress."""
        self._waiting = None
        self._discard = True

    def _start(self) -> None:
        job, self._waiting = self._waiting, None
        self._running, self._discard = job is not None, False
        if job is not None:
            work, done, pool = job
            pool.submit(self._run, work).add_done_callback(partial(self._return, done))

    def _run(self, work: Callable[[], _T]) -> _T:
        def listen(*_: object) -> None:
            if self._discard or _has_closed(self._document):
                raise _CancelledError

        listen()  # It may have waited long for its thread.
        with progress.reporting(listen):
            return work()

    def _return(self, done: Callable[[Future[Any]], None], future: Future[Any]) -> None:
        _schedule_on_loop(self._document, partial(self._when_page_is_ready, done, future))

    def _when_page_is_ready(self, done: Callable[[Future[Any]], None], future: Future[Any]) -> None:
        """Panel drops the changes made after a browser has connected, until its page has loaded."""
        finish = partial(self._finish, done, future)
        session = getattr(self._document.session_context, "session", None)
        if session is None or not session.connection_count:
            finish()
        else:
            with set_curdoc(self._document):
                state.onload(finish)

    def _finish(self, done: Callable[[Future[Any]], None], future: Future[Any]) -> None:
        try:
            if not self._discard:
                with set_curdoc(self._document), hold(self._document):
                    done(future)
        finally:
            self._start()


def _schedule_on_loop(document: Document, callback: Callable[[], None]) -> None:
    """From a thread, have `callback` run on the event loop, unless the visitor has left.

    Only the loop may add it to the document. Added while the loop is sending the changes that it
    has held back, it would be lost or left waiting, and the visitor's globe would never move again.
    """

    def add() -> None:
        if document.session_context is not None:
            document.add_next_tick_callback(callback)

    if session := getattr(document.session_context, "session", None):
        session._loop.add_callback(add)


def _has_closed(document: Document) -> bool:
    return document.session_context is None or thread_pools.CLOSING.is_set()


class _CancelledError(Exception):
    """The visitor has cancelled, asked for something else, or left."""


class ProgressJobRunner:
    """Long jobs, one at a time. Each shows its progress, and stops once it is not wanted."""

    def __init__(self, document: Document, pool: Executor) -> None:
        self._document, self._jobs = document, JobRunner(document, pool)
        self._wanted: object = None

    def submit(
        self,
        work: Callable[[], _T],
        show: Callable[[str, float], None],
        done: Callable[[Future[_T]], None],
    ) -> None:
        """`show` gets a text and the share that is done. It and `done` run on the event loop."""
        self.cancel()
        ticket = self._wanted = object()
        reported = 0.0

        def require_wanted() -> None:
            if self._wanted is not ticket or _has_closed(self._document):
                raise _CancelledError

        def listen(stage: str, steps: int, total: int) -> None:
            nonlocal reported
            require_wanted()
            if (now := time.monotonic()) > reported + _REPORT_EVERY:
                reported, text = now, progress.progress_text(stage, steps, total)
                share = steps / (total or steps + 4)
                _schedule_on_loop(self._document, partial(pass_on, text, share))

        def pass_on(text: str, share: float) -> None:
            if self._wanted is ticket:
                show(text, share)

        def run() -> _T:
            require_wanted()
            with progress.reporting(listen):
                return work()

        def finish(job: Future[_T]) -> None:
            self._wanted = None
            done(job)

        def start() -> None:
            if self._wanted is ticket:
                self._jobs.submit(run, finish)

        # A link can ask for a job. What it reported while the page loaded would be lost.
        state.onload(start)

    def cancel(self) -> None:
        self._wanted = None
        self._jobs.cancel()
