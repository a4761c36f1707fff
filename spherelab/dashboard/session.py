"""Where a page's callbacks and work run. `server/live_session.py` has the kind with a visitor."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import TypeVar

from spherelab.dashboard import thread_pools

_T = TypeVar("_T")
Callback = Callable[[], None]


def run_now(work: Callable[[], _T]) -> Future[_T]:
    """Do `work` in this thread, and give its result or its error as a pool would."""
    job = Future[_T]()
    try:
        job.set_result(work())
    except Exception as error:
        job.set_exception(error)
    return job


class Session:
    """A session with no server. Its work runs in the caller's thread, when `finish` is called."""

    def __init__(self) -> None:
        self._due = deque[Callback]()

    @property
    def is_closed(self) -> bool:
        return thread_pools.CLOSING.is_set()

    def finish(self) -> None:
        while self._due:
            self._due.popleft()()

    def call_soon(self, callback: Callback) -> None:
        self._due.append(callback)

    def call_from_thread(self, callback: Callback) -> None:
        self._due.append(callback)

    def repeat(self, callback: Callback, milliseconds: int) -> Callback:
        """Call `callback` that often, and return what stops that. No time passes here."""
        return lambda: None

    def start(self, pool: Executor, work: Callable[[], _T]) -> Future[_T]:
        return run_now(work)

    def run_in_order(self, work: Callable[[], _T], done: Callable[[Future[_T]], None]) -> None:
        """Do `work`, and then `done`, before anything else that this visitor asks for."""
        done(run_now(work))
