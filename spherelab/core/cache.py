"""Caches that are safe across threads, and bounded in bytes."""

import gc
import sys
from collections.abc import Callable, Hashable
from functools import partial, wraps
from threading import Lock
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np
from cachetools import LRUCache, cached
from cachetools.keys import hashkey

from spherelab.core.array_types import FloatArray, Numbers

MIB = 2**20
CAPACITY = 256 * MIB
LARGEST_TABLE = CAPACITY // 2
"""Callers stream a table larger than this, so that it never evicts all the others."""

_P = ParamSpec("_P")
_T = TypeVar("_T")
_Array = TypeVar("_Array", bound=Numbers)
_tables: LRUCache[Any, Any] = LRUCache(CAPACITY, getsizeof=lambda table: table.nbytes)
_lock = Lock()


class UserCode:
    """It stands for the user's own code, whose data are theirs and may be of any size."""


_CODE = (type, ModuleType, FunctionType, BuiltinFunctionType, UserCode)


def retained_bytes(thing: object) -> int:
    """The bytes that `thing` keeps alive, apart from code."""
    seen, total, waiting = set(), 0, [thing]
    while waiting:
        if id(each := waiting.pop()) not in seen and not isinstance(each, _CODE):
            seen.add(id(each))
            total += sys.getsizeof(each)
            if isinstance(each, np.ndarray):
                waiting.append(each.base)
            elif type(each) is tuple and set(map(type, each)) == {float}:
                total += len(each) * sys.getsizeof(0.0)
            else:
                waiting += gc.get_referents(each)
    return total


class SizedLRUCache:
    """The most recently used values: at most `entries` of them, in at most `mib` MiB.

    A value is weighed with its key, once, as it comes in. One heavier than the whole is not kept.
    """

    def __init__(self, entries: int, mib: int) -> None:
        self._held: LRUCache[Hashable, tuple[Any, int]] = LRUCache(mib * MIB, lambda pair: pair[1])
        self._least, self._lock = mib * MIB // entries, Lock()

    def __getitem__(self, key: Hashable) -> Any:
        with self._lock:
            return self._held[key][0]

    def __setitem__(self, key: Hashable, value: object) -> None:
        with self._lock:
            if key in self._held and self._held[key][0] is value:
                return  # Looking it up has made it the most recent.
        size = max(retained_bytes((key, value)), self._least)
        with self._lock:
            if size <= self._held.maxsize:
                self._held[key] = value, size


def memoize(
    entries: int, mib: int = 4, key: Callable[..., Hashable] = hashkey
) -> Callable[[Callable[_P, _T]], Callable[_P, _T]]:
    """`functools.lru_cache`, in a `SizedLRUCache`."""

    def decorate(compute: Callable[_P, _T]) -> Callable[_P, _T]:
        cache = SizedLRUCache(entries, mib)

        @wraps(compute)
        def recall(*args: _P.args, **kwargs: _P.kwargs) -> _T:
            name = key(*args, **kwargs)
            try:
                return cast(_T, cache[name])
            except KeyError:
                pass  # Outside this block, an error of `compute` has no KeyError chained to it.
            value = cache[name] = compute(*args, **kwargs)
            return value

        return recall

    return decorate


def clear_table_cache() -> None:
    with _lock:
        _tables.clear()


def read_only(array: _Array) -> _Array:
    """Made read-only, as an array must be that is shared, or goes into later answers."""
    array.flags.writeable = False
    return array


def cached_table(build: Callable[_P, FloatArray]) -> Callable[_P, FloatArray]:
    """Keep the arrays that `build` returns. They are shared, hence read-only."""

    def built(*args: _P.args, **kwargs: _P.kwargs) -> FloatArray:
        return read_only(build(*args, **kwargs))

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
