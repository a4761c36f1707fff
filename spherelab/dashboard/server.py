"""Serving the dashboard."""

import asyncio
import errno
import socket
import webbrowser
from collections.abc import Callable
from typing import Any

from tornado.websocket import WebSocketClosedError

from spherelab.errors import SpherelabError

DEFAULT_PORT = 5006
_ADDRESS = "127.0.0.1"


def free_port(port: int | None) -> int:
    """`port` if it is free, with 0 for any. None prefers the default, and settles for any."""
    try:
        with socket.create_server((_ADDRESS, DEFAULT_PORT if port is None else port)) as listener:
            return int(listener.getsockname()[1])
    except OSError as error:
        if port is None:
            return free_port(0)
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"is closed ({error.strerror})"
        raise SpherelabError(f"port {port} {cause}; choose another with --port") from None


def report_unless_tab_closed(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A tab closed during an update is no fault, though Panel lets the failed write escape."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def serve(
    port: int | None,
    open_browser: bool,
    announce: Callable[[str], None],
    lesson_folder: str | None = None,
) -> None:
    """Serve on loopback until interrupted. `announce` gets the address once it answers."""
    port = free_port(port)

    import panel as pn

    from spherelab._threads import blas
    from spherelab.dashboard.app import create_page
    from spherelab.lessons.reader import catalogue

    lessons = catalogue(lesson_folder)
    # The matrices here are small, and idle BLAS threads spin on the cores that the browser needs.
    blas().limit(limits=1)
    server = pn.serve(
        lambda: create_page(lessons),
        port=port,
        address=_ADDRESS,
        websocket_origin=[f"localhost:{port}", f"{_ADDRESS}:{port}"],
        title="spherelab",
        location=False,
        show=False,
        start=False,
        verbose=False,
    )
    server.io_loop.asyncio_loop.set_exception_handler(report_unless_tab_closed)
    server.start()
    url = f"http://localhost:{port}/"
    announce(url)
    if open_browser:
        server.io_loop.run_in_executor(None, webbrowser.open, url)
    server.io_loop.start()
