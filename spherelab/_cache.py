"""One cache for all tables, bounded in bytes and safe across threads."""

from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import Any, ParamSpec, cast

from cachetools import LRUCache, cached
from cachetools.keys import hashkey

from spherelab._types import FloatArray

CAPACITY = 256 * 2**20
LARGEST_TABLE = CAPACITY // 2
"""Callers stream a table larger than this, so that it never evicts all the others."""

_P = ParamSpec("_P")
_tables: LRUCache[Any, Any] = LRUCache(CAPACITY, getsizeof=lambda table: table.nbytes)
_lock = Lock()


def cached_table(build: Callable[_P, FloatArray]) -> Callable[_P, FloatArray]:
    """Keep the arrays that `build` returns. They are shared, hence read-only."""

    def frozen(*args: _P.args, **kwargs: _P.kwargs) -> FloatArray:
        table = build(*args, **kwargs)
        table.flags.writeable = False
        return table

    remember = cached(_tables, key=partial(hashkey, build), lock=_lock)
    return cast(Callable[_P, FloatArray], remember(frozen))
