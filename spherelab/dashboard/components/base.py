"""The components' base classes, and the readers of their files in `static`."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from panel.custom import JSComponent

from spherelab.plotting import browser

Listener = Callable[[Mapping[str, Any]], None]

_FILES = Path(__file__).with_name("static")
static = partial(browser.static, folder=_FILES)
script = partial(browser.script, folder=_FILES)
styles = partial(browser.styles, folder=_FILES)


class Component(JSComponent):
    """A JSComponent with a typed constructor."""

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)  # type: ignore[no-untyped-call]


class Messenger(Component):
    """A component that hands the browser's messages, each with a `kind`, to `listen`."""

    def __init__(self, listen: Listener, **params: Any) -> None:
        super().__init__(**params)
        self._listen = listen

    def _handle_msg(self, data: Any) -> None:
        self._listen(data)
