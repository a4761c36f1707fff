"""Every private name of Bokeh, openpyxl and Panel that spherelab needs.

Any release of theirs may change these. tests/core/test_private_api.py then names the one that
broke. The objects come in as arguments, so this module imports none of them.
"""

import socket
from typing import Any


def event_loop_of(session_context: Any) -> Any:
    """The Tornado loop that serves a Bokeh session, or None while its page is being built."""
    session = getattr(session_context, "session", None)
    return session._loop if session else None


def listening_sockets(server: Any) -> list[socket.socket]:
    return list(server._http._sockets.values())


def tornado_application(server: Any) -> Any:
    return server._tornado


def bokeh_models_of(viewable: Any) -> list[Any]:
    """One for each place in which a Panel component is shown."""
    return [model for model, _ in viewable._models.values()]


def stop_following_busy(page: Any, state: Any) -> None:
    """Keep a Material page from following Panel's `state.busy`, which all visitors share.

    From panel-material-ui 0.17 on, a page watches that flag, and starts again if its watcher is
    removed. So it gets a watcher that does nothing. In earlier releases the page's own flag is a
    reference to Panel's, and assigning a value breaks that link.
    """
    if watchers := getattr(page, "_busy_watchers", None):
        for watcher in watchers:
            state.param.unwatch(watcher)
        watchers[:] = [state.param.watch(lambda _: None, "busy")]
    flag = page.param["busy"]
    flag.readonly = flag.constant = False
    page.busy = False


def sheet_source(worksheet: Any) -> Any:
    """The XML of a worksheet that openpyxl reads row by row, and whose merged cells it omits."""
    return worksheet._get_source()
