"""Menus, switches and buttons."""

from collections.abc import Callable, Mapping
from typing import Any

from spherelab.dashboard.components.base import Component, Group


class ValueControl(Component):
    """It has a `value`. `on_change` hears of those that the visitor gives it, and of no others."""

    def __init__(self, label: str, value: Any) -> None:
        super().__init__()
        self.label, self.value, self.disabled = label, value, False
        self._on_change: Callable[[Any], None] = lambda value: None

    def on_change(self, callback: Callable[[Any], None]) -> None:
        self._on_change = callback


class Toggle(ValueControl):
    kind = "toggle"

    def __init__(self, label: str) -> None:
        super().__init__(label, False)

    def receive(self, message: Mapping[str, Any]) -> None:
        self.value = bool(message["value"])
        self._on_change(self.value)


class Select(ValueControl):
    """`options` maps each title to its value."""

    kind = "menu"

    def __init__(self, label: str, options: Mapping[str, str]) -> None:
        super().__init__(label, "")
        self.offer(options, next(iter(options.values())))

    def offer(self, options: Mapping[str, str], value: str) -> None:
        self.options, self.value = list(options.items()), value

    def receive(self, message: Mapping[str, Any]) -> None:
        # The options can have changed while the message was on its way, and the browser knows.
        if any(value == message["value"] for _, value in self.options):
            self.value = message["value"]
            self._on_change(self.value)


class Choice(Select):
    """A few options side by side."""

    kind = "choice"


class Button(Component):
    kind = "button"

    def __init__(self, label: str, on_click: Callable[[], None]) -> None:
        super().__init__(listen=lambda _: on_click())
        self.label, self.disabled = label, False


class ProgressBar(Component):
    kind = "progress"

    def __init__(self) -> None:
        super().__init__()
        self.share, self.visible, self.is_essential = 0.0, False, True


class SideBySide(Group):
    """Controls side by side."""

    kind = "row"


class Advanced(Group):
    """Controls that are folded away."""

    kind = "advanced"
