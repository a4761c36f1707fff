"""Work that leaves the event loop free."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from spherelab.core import progress
from spherelab.core.errors import RenderError, SolverError, SpherelabError
from spherelab.core.formatting import sentence
from spherelab.dashboard import thread_pools
from spherelab.dashboard.session import Callback, Session

_T = TypeVar("_T")
ShowProgress = Callable[[str, float], None]
"""It gets a text, and the share of the work that is done."""

EXPECTED_ERRORS = (SpherelabError, RenderError, SolverError)
"""A visitor is told their messages. Any other error is a fault, and goes to the server's log."""
_REPORT_EVERY = 0.25  # seconds
_RECHECK_EVERY = 1000  # milliseconds


def failure_text(error: BaseException) -> str:
    if isinstance(error, EXPECTED_ERRORS):
        return sentence(str(error))
    return "It failed. The server's log has the cause."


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
    """Runs one job at a time in a thread. A job still waiting gives way to a newer one.

    All progress is made by `_advance`, which looks at the jobs themselves and so may be called at
    any time. A new job calls it, so does a finished one, and so does a timer while there is work.
    No single lost callback can therefore leave the runner stuck.
    """

    def __init__(self, session: Session, pool: Executor = thread_pools.FRAMES) -> None:
        self._session, self._pool = session, pool
        self._waiting: _Job | None = None
        self._running: tuple[_Job, Future[Any]] | None = None
        self._stop_timer: Callback | None = None

    @property
    def has_newer(self) -> bool:
        return self._waiting is not None

    def submit(
        self,
        work: Callable[[], _T],
        done: Callable[[Future[_T]], None],
        pool: Executor | None = None,
        show: ShowProgress | None = None,
    ) -> None:
        """`done` gets the finished future. It and `show` run under the session's lock."""
        self._waiting = _Job(work, done, pool or self._pool, show)
        # Starting on the next tick lets the caller's own updates go out first.
        self._session.call_soon(self._advance)
        if self._stop_timer is None:
            self._stop_timer = self._session.repeat(self._on_timer, _RECHECK_EVERY)

    def replace(
        self, work: Callable[[], _T], show: ShowProgress | None, done: Callable[[Future[_T]], None]
    ) -> None:
        """Submit a long job, and cancel those before it."""
        self.cancel()
        self.submit(work, done, show=show)

    def cancel(self) -> None:
        """Drop the waiting job. The running one stops when it next reports progress."""
        self._waiting = None
        if self._running:
            self._running[0].cancelled = True

    def _on_timer(self) -> None:
        if self._waiting or self._running:
            self._advance()
        elif self._stop_timer:
            self._stop_timer()
            self._stop_timer = None

    def _advance(self) -> None:
        try:
            if self._running and self._running[1].done():
                (job, future), self._running = self._running, None
                if not job.cancelled:
                    job.done(future)
        finally:
            self._start()

    def _start(self) -> None:
        job = self._waiting
        if job is None or self._running:
            return
        future = self._session.start(job.pool, partial(self._run, job))
        self._waiting, self._running = None, (job, future)
        future.add_done_callback(lambda _: self._session.call_from_thread(self._advance))

    def _run(self, job: _Job) -> Any:
        reported = 0.0

        def require_wanted() -> None:
            if job.cancelled or self._session.is_closed:
                raise _CancelledError

        def listen(stage: str, steps: int, total: int) -> None:
            nonlocal reported
            require_wanted()
            if job.show and (now := time.monotonic()) > reported + _REPORT_EVERY:
                reported, text = now, progress.progress_text(stage, steps, total)
                self._session.call_from_thread(partial(show, text, steps / (total or steps + 4)))

        def show(text: str, share: float) -> None:
            if job.show and self._running and job is self._running[0] and not job.cancelled:
                job.show(text, share)

        require_wanted()  # It may have waited long for its thread.
        with progress.reporting(listen):
            return job.work()
