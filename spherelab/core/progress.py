"""Progress of long work. The library counts steps, and whoever listens shows them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Listener = Callable[[str, int, int], None]
"""Gets a stage's name, the steps done and the steps in all, or 0 if that is not known.

It may raise, to stop the work.
"""

_T = TypeVar("_T")
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting(listener: Listener) -> Iterator[None]:
    """Send the progress of this thread's work to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(stage: str, done: int, total: int) -> None:
    if listener := _listener.get():
        listener(stage, done, total)


def progress_text(stage: str, done: int, total: int) -> str:
    return f"{stage}: {done} of {total}" if total else f"{stage} {done}"


@contextmanager
def as_step(stage: str, done: int, total: int) -> Iterator[None]:
    """Report all progress inside the block as this one step of longer work, if there are more."""
    outer = _listener.get() or (lambda *_: None)
    with reporting(outer if total == 1 else lambda *_: outer(stage, done, total)):
        yield


def track(stage: str, items: Iterable[_T], total: int) -> Iterator[_T]:
    """`items`, each counted as one step of `stage`."""
    report(stage, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        report(stage, done, total)
