"""Many small array operations, shared among as many threads as BLAS is allowed."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache
from itertools import islice
from threading import Event, Lock
from typing import Any, TypeVar

_T = TypeVar("_T")


@cache
def blas_controller() -> Any:
    """The control of all BLAS libraries' threads."""
    import scipy.linalg  # noqa: F401  # Its BLAS can be limited only once it is loaded.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


class _SingleThreaded:
    """BLAS's limit is the whole process's, so it is lifted only when the last user has left."""

    def __init__(self) -> None:
        self._lock, self._users, self._limit = Lock(), 0, ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[int]:
        """Gives the number of threads that BLAS had, which is 1 for all but the first user."""
        with self._lock:
            count = min((each["num_threads"] for each in blas_controller().info()), default=1)
            if not self._users:
                self._limit.enter_context(blas_controller().limit(limits=1))
            self._users += 1
        try:
            yield count
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.close()


single_threaded_blas = _SingleThreaded()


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
