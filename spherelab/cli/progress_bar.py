"""Long work on the command line: it shows progress, and stops cleanly when told to."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from spherelab.core import progress

_QUIET = 0.5  # seconds before anything is shown
_LOG_EVERY = 2  # seconds
_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class _Display:
    """A bar on a terminal. In a log, a line now and then."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._stage = stack, ""
        self._due: float | None = None
        columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
        self._bar = Progress(*columns, console=Console(stderr=True), transient=True)
        self._task = self._bar.add_task("")

    def show(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        self._due = self._due or now + (_QUIET if sys.stderr.isatty() else _LOG_EVERY)
        if now < self._due:
            return
        if not sys.stderr.isatty():
            self._due = now + _LOG_EVERY
            print(progress.progress_text(stage, done, total), file=sys.stderr, flush=True)
            return
        if not self._stage:
            self._stack.enter_context(self._bar)
        if stage != self._stage:
            self._stage = stage
            self._bar.reset(self._task, description=stage)
        self._bar.update(self._task, completed=done, total=total or None)


@contextmanager
def show_progress() -> Iterator[None]:
    """Shows progress, and turns a signal into an exit that removes unfinished files."""
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        received.append(number)
        # A second signal must not cut the clearing up short.
        if len(received) == 1:
            sys.exit(128 + number)

    def listen(stage: str, done: int, total: int) -> None:
        # Python drops an exception that is raised inside a finaliser, and h5py has many.
        if received:
            sys.exit(128 + received[0])
        display.show(stage, done, total)

    with ExitStack() as stack:
        display, usual = _Display(stack), sys.unraisablehook
        stack.callback(setattr, sys, "unraisablehook", usual)
        sys.unraisablehook = lambda dropped: None if received else usual(dropped)
        for number in _STOPS:
            if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
                stack.callback(signal.signal, number, signal.signal(number, stop))
        with progress.reporting(listen):
            yield
