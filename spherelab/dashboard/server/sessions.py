"""A visit's beginning and end, on a server that a whole class shares."""

import asyncio
import ctypes
import gc
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from bokeh.application.handlers import Handler
from bokeh.document import Document
from bokeh.io import curdoc
from panel.io.application import build_applications

from spherelab.core.cache import clear_table_cache
from spherelab.core.errors import SpherelabError
from spherelab.dashboard import thread_pools
from spherelab.dashboard.app import create_page
from spherelab.dashboard.libraries import import_libraries
from spherelab.dashboard.opening import PageRequest, read_link
from spherelab.views.lessons.reader import Lesson

_CLEANUP_DELAY = (
    2  # seconds after a visitor has gone, so that many who leave together cost one sweep
)


class _Visits(Handler):
    def __init__(self, lessons: Mapping[str, Lesson]) -> None:
        super().__init__()
        self._lessons, self._openings = lessons, dict[str, asyncio.Future[PageRequest]]()
        self._sweep: asyncio.TimerHandle | None = None

    async def on_session_created(self, session_context: Any) -> None:
        """A link can ask for seconds of work, which must not hold up the other visitors."""
        job = thread_pools.EDITS.submit(self._opening, session_context.request.arguments)
        self._openings[session_context.id] = waiting = asyncio.wrap_future(job)
        await asyncio.wait([waiting])

    def _opening(self, arguments: Any) -> PageRequest:
        opening = read_link(arguments, self._lessons)
        with suppress(SpherelabError):  # This only warms caches. Drawing meets it again.
            opening.state.precompute()
        return opening

    def page(self) -> Any:
        context = curdoc().session_context
        assert context
        return create_page(self._lessons, self._openings.pop(context.id).result())

    def modify_document(self, doc: Document) -> None:
        """Panel's own handler does that, with `page`."""

    async def on_session_destroyed(self, session_context: Any) -> None:
        if self._sweep:
            self._sweep.cancel()
        loop = asyncio.get_running_loop()
        self._sweep = loop.call_later(
            _CLEANUP_DELAY, _release_memory, session_context.server_context
        )


def _release_memory(server: Any) -> None:
    """Return the memory of those who have left, and with the last of them that of the tables."""
    if not server.sessions:
        clear_table_cache()
    gc.collect()
    # glibc keeps what is freed amid blocks that are in use, until it is asked.
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def application(lessons: Mapping[str, Lesson]) -> Any:
    import_libraries()
    visits = _Visits(lessons)
    made = build_applications(lambda: visits.page(), title="spherelab", location=False)["/"]
    made.add(visits)
    return made
