"""The progress of slow work, and the button that stops it."""

from collections.abc import Callable
from typing import Generic, TypeVar

import panel as pn
from bokeh.document import Document

from spherelab.dashboard import thread_pools
from spherelab.dashboard.components import layout
from spherelab.dashboard.components.text import Readout
from spherelab.dashboard.jobs import failure_text
from spherelab.dashboard.latest_result import LatestResult

_T = TypeVar("_T")


class ProgressPanel:
    """A bar, a line of text and a button, which says Cancel while there is work."""

    def __init__(self, on_click: Callable[[], None], *, button_first: bool = False) -> None:
        self.status, self._bar = Readout("status"), layout.progress_bar()
        self._button = layout.button("Cancel")
        self._button.on_click(lambda _: on_click())
        self._button.visible = False
        parts = [self._bar, self.status]
        parts.insert(0 if button_first else len(parts), self._button)
        self.panel = pn.Column(*parts, sizing_mode="stretch_width")

    def show_busy(self, text: str, share: float) -> None:
        self.status.display("status", text=text)
        self._bar.param.update(visible=True, value=round(100 * share))
        self._button.param.update(label="Cancel", visible=True, disabled=False)

    def show_idle(
        self, text: str = "", button: str = "", *, tone: str = "status", enabled: bool = True
    ) -> None:
        """`button` is its label. Without one, it is hidden."""
        self.status.display(tone, text=text)
        self._bar.visible = False
        self._button.param.update(label=button, visible=bool(button), disabled=not enabled)


class CancellableResult(Generic[_T]):
    """A `LatestResult` with a panel from which the visitor can cancel it, and try it again.

    `arrived` is called when the work has ended, with a result or a `failure`.
    """

    def __init__(self, document: Document, arrived: Callable[[], None]) -> None:
        self._progress, self._arrived = ProgressPanel(self._on_click), arrived
        self._result = LatestResult[_T](
            document, thread_pools.FITS, self._on_end, self._progress.show_busy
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
