"""The progress of slow work, and the button that stops it."""

from collections.abc import Callable
from typing import Generic, TypeVar

from spherelab.dashboard import thread_pools
from spherelab.dashboard.components.base import Component, Group
from spherelab.dashboard.components.controls import Button, ProgressBar
from spherelab.dashboard.components.text import Readout
from spherelab.dashboard.jobs import failure_text
from spherelab.dashboard.latest_result import LatestResult
from spherelab.dashboard.session import Session

_T = TypeVar("_T")


class ProgressPanel:
    """A bar, a line of text and a button, which says Cancel while there is work."""

    def __init__(self, on_click: Callable[[], None], *, button_first: bool = False) -> None:
        self.status, self._bar = Readout("status"), ProgressBar()
        self._button = Button("Cancel", on_click).essential()
        self._button.visible = False
        parts: list[Component] = [self._bar, self.status]
        parts.insert(0 if button_first else len(parts), self._button)
        self.panel = Group(*parts)

    def show_busy(self, text: str, share: float) -> None:
        self.status.display("status", text=text)
        self._bar.visible, self._bar.share = True, round(share, 2)
        self._set_button("Cancel", enabled=True)

    def show_idle(
        self, text: str = "", button: str = "", *, tone: str = "status", enabled: bool = True
    ) -> None:
        """`button` is its label. Without one, it is hidden."""
        self.status.display(tone, text=text)
        self._bar.visible = False
        self._set_button(button, enabled)

    def _set_button(self, label: str, enabled: bool) -> None:
        button = self._button
        button.label, button.visible, button.disabled = label, bool(label), not enabled


class CancellableResult(Generic[_T]):
    """A `LatestResult` with a panel from which the visitor can cancel it, and try it again.

    `arrived` is called when the work has ended, with a result or a `failure`.
    """

    def __init__(self, session: Session, arrived: Callable[[], None]) -> None:
        self._progress, self._arrived = ProgressPanel(self._on_click), arrived
        self._result = LatestResult[_T](
            session, thread_pools.FITS, self._on_end, self._progress.show_busy
        )
        self.panel, self.get, self.failure = self._progress.panel, self._result.get, ""

    def want(self, subject: object, work: Callable[[], _T] | None) -> None:
        if self._result.want(subject, work):
            self._show("")

    def _on_click(self) -> None:
        if self._result.is_busy:
            self._result.cancel()
            self._show("Cancelled.")
            self._arrived()
        else:
            self._result.start()
            self._show("")

    def _on_end(self, error: BaseException | None) -> None:
        self._show(failure_text(error) if error else "")
        self._arrived()

    def _show(self, failure: str) -> None:
        self.failure = failure
        if self._result.is_busy:
            self._progress.show_busy("Working", 0)
        else:
            self._progress.show_idle(failure, "Try again" if failure else "", tone="refused")
