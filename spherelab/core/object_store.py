"""Terms and observations that are too large for a text, or have none, each under a key.

A key is known only to the process that made it. It is a digest, so it tells nothing of the data
and cannot be guessed.
"""

import hashlib
import secrets
from abc import ABC, abstractmethod
from threading import Lock
from typing import TypeVar
from weakref import WeakValueDictionary

from spherelab.core.cache import SizedLRUCache
from spherelab.core.errors import SpherelabError, quoted

LONGEST_TEXT = 800
"""Numbers that need more characters than this are kept, and not spelled out."""

_T = TypeVar("_T")
_alive: WeakValueDictionary[str, object] = WeakValueDictionary()
# A link must outlive the page that made it, or a reload would lose the data.
_recent = SizedLRUCache(256, mib=128)
_lock = Lock()
_SALT = secrets.token_bytes(16)


class Stored(ABC):
    """Something that a link names by its key."""

    @property
    @abstractmethod
    def key(self) -> str: ...


def store(thing: object, content: bytes) -> str:
    key = "k" + hashlib.sha256(content).hexdigest()[:16]
    with _lock:
        _alive[key] = _recent[key] = thing
    return key


def store_by_identity(thing: object) -> str:
    """For a function, which has no content to take a digest of."""
    return store(thing, _SALT + str(id(thing)).encode())


def look_up(key: str, kind: type[_T]) -> _T:
    with _lock:
        if isinstance(thing := _alive.get(key), kind):
            return thing
    raise SpherelabError(
        f"{quoted(key)} stands for a file or a Python function that is not loaded here; "
        "load it again"
    )
