"""Caches that are safe across threads. One, bounded in bytes, holds all tables."""

from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import Any, Generic, ParamSpec, TypeVar, cast

from cachetools import LRUCache, cached
from cachetools.keys import hashkey

from spherelab._types import FloatArray, Numbers

CAPACITY = 256 * 2**20
LARGEST_TABLE = CAPACITY // 2
"""Callers stream a table larger than this, so that it never evicts all the others."""

_P = ParamSpec("_P")
_T = TypeVar("_T")
_Array = TypeVar("_Array", bound=Numbers)
_tables: LRUCache[Any, Any] = LRUCache(CAPACITY, getsizeof=lambda table: table.nbytes)
_lock = Lock()


def frozen(array: _Array) -> _Array:
    """Made read-only, as an array must be that is shared, or goes into later answers."""
    array.flags.writeable = False
    return array


def cached_table(build: Callable[_P, FloatArray]) -> Callable[_P, FloatArray]:
    """Keep the arrays that `build` returns. They are shared, hence read-only."""

    def built(*args: _P.args, **kwargs: _P.kwargs) -> FloatArray:
        return frozen(build(*args, **kwargs))

    remember = cached(_tables, key=partial(hashkey, build), lock=_lock)
    return cast(Callable[_P, FloatArray], remember(built))


class cached_property(Generic[_T]):  # It stands in for the standard one, and so has its name.
    """Without Python 3.11's lock, by which one slow instance holds up all the others."""

    def __init__(self, compute: Callable[[Any], _T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> _T:
        if instance is None:
            return cast(_T, self)
        value = vars(instance)[self._compute.__name__] = self._compute(instance)
        return value
