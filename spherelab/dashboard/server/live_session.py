"""One visitor's session on Bokeh's server.

A page is touched only under its session's lock. Up to Bokeh 3.9 that means on the event loop; from
3.10 on, a plain callback holds the lock in a thread, while the loop goes on.
"""

import asyncio
import logging
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, TypeVar
from weakref import WeakSet

from bokeh.document import Document

from spherelab.core import private_api
from spherelab.dashboard import thread_pools
from spherelab.dashboard.session import Callback, Session

_T = TypeVar("_T")
_WAITING = WeakSet["LiveSession"]()


def is_anyone_waiting() -> bool:
    """Whether an open page waits for the answer to an edit."""
    return bool(_WAITING)


class LiveSession(Session):
    """`send_changes` follows every callback."""

    def __init__(self, document: Document, send_changes: Callback) -> None:
        super().__init__()
        self._document, self._send_changes = document, send_changes
        self._in_order = deque[tuple[Callable[[], Any], Callable[[Future[Any]], None]]]()
        self._is_answering = False

    @property
    def is_closed(self) -> bool:
        return self._document.session_context is None or super().is_closed

    def _call(self, callback: Callback) -> None:
        """The caller holds the lock. After an error, Bokeh would drop what there is to send."""
        try:
            callback()
        except Exception:
            logging.getLogger(__name__).exception("A callback of a page failed")
        self._send_changes()

    def call_soon(self, callback: Callback) -> None:
        self._document.add_next_tick_callback(lambda: self._call(callback))

    def call_from_thread(self, callback: Callback) -> None:
        """A next-tick callback would not do. Added by another thread, it can be lost."""

        async def locked(_: Document) -> None:
            self._call(callback)

        context = self._document.session_context
        if context and (loop := private_api.event_loop_of(context)):
            loop.add_callback(context.with_locked_document, locked)

    def repeat(self, callback: Callback, milliseconds: int) -> Callback:
        timer = self._document.add_periodic_callback(lambda: self._call(callback), milliseconds)
        return partial(self._document.remove_periodic_callback, timer)

    def start(self, pool: Executor, work: Callable[[], _T]) -> Future[_T]:
        return pool.submit(work)

    def run_in_order(self, work: Callable[[], _T], done: Callable[[Future[_T]], None]) -> None:
        self._in_order.append((work, done))
        if not self._is_answering:
            self.answer(lambda: None)

    def answer(self, callback: Callback) -> None:
        """Run `callback` under the lock, and then the work in order that it asks for.

        Bokeh holds a session's lock until a callback has ended, so only other visitors go on.
        """

        async def run() -> None:
            self._is_answering = True
            try:
                self._call(callback)
                while self._in_order:
                    work, done = self._in_order.popleft()
                    job = thread_pools.EDITS.submit(work)
                    await asyncio.gather(asyncio.wrap_future(job), return_exceptions=True)
                    self._call(partial(done, job))
            finally:
                self._is_answering = False
                _WAITING.discard(self)

        _WAITING.add(self)
        self._document.add_next_tick_callback(run)  # type: ignore[arg-type]
