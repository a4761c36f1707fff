"""The components' base classes."""

from collections.abc import Callable, Mapping
from typing import Any

from panel.custom import JSComponent

Listener = Callable[[Mapping[str, Any]], None]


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
