"""Many small array operations, shared among as many threads as BLAS is allowed."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache
from itertools import islice
from threading import Event, Lock, local
from typing import Any, TypeVar

_T = TypeVar("_T")


@cache
def blas_controller() -> Any:
    """The control of all BLAS libraries' threads."""
    import scipy.linalg  # noqa: F401  # Its BLAS can be limited only once it is loaded.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


class _Limit(local):
    """One thread's limit on BLAS, and how many of its blocks are using it."""

    def __init__(self) -> None:
        self.users, self.stack = 0, ExitStack()


_limit, _limit_lock = _Limit(), Lock()


@contextmanager
def single_threaded_blas() -> Iterator[int]:
    """Hold BLAS to one thread, and give the number that it had.

    The limit is usually the whole process's, but threadpoolctl 3.8 lets only the thread that set it
    lift it. So each thread lifts its own, and one that finds a limit in place sets none. Work that
    is spread over threads must hold the limit in the thread that waits for them.
    """
    with _limit_lock:
        counts = [each["num_threads"] for each in blas_controller().info()]
        if max(counts, default=1) > 1:
            _limit.stack.enter_context(blas_controller().limit(limits=1))
    _limit.users += 1
    try:
        yield min(counts, default=1)
    finally:
        _limit.users -= 1
        if not _limit.users:
            with _limit_lock:
                _limit.stack.close()


def borrow_blas_threads(wanted: bool) -> AbstractContextManager[int]:
    """Take over BLAS's threads, which only get in each other's way on small matrices.

    So `OMP_NUM_THREADS` and threadpoolctl govern ours too.
    """
    return single_threaded_blas() if wanted else nullcontext(1)


def array_pool(threads: int) -> ThreadPoolExecutor:
    """Kept, since a new thread starts on its parent's core. A forked process needs its own."""
    return _pool(threads, os.getpid())


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="spherelab-arrays")


def for_each(work: Callable[[_T], object], items: Iterable[_T], threads: int) -> None:
    """Call `work` on all items, in any order. They are taken from `items` only as needed."""
    source, turn, failed = iter(items), Lock(), Event()

    def drain() -> None:
        try:
            while not failed.is_set():
                with turn:
                    taken = list(islice(source, 1))
                if not taken:
                    return
                work(taken[0])
        except BaseException:  # Ctrl-C too.
            failed.set()
            raise

    others = [array_pool(threads).submit(drain) for _ in range(threads - 1)]
    try:
        drain()
    finally:
        wait(others)
    for other in others:
        other.result()
