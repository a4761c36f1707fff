"""Terms that are too large for their text, or have none, under a key that stands for them.

A key is known only to the process that made it. It is a digest, so it tells nothing of the data
and cannot be guessed.
"""

import hashlib
from threading import Lock
from weakref import WeakValueDictionary

from cachetools import LRUCache

from spherelab.errors import SpherelabError, quoted
from spherelab.terms import Term

LONGEST_TEXT = 800
"""Numbers that need more characters than this are kept, and not spelled out."""

_alive: WeakValueDictionary[str, Term] = WeakValueDictionary()
# A link must outlive the page that made it, or a reload would lose the data.
_recent: LRUCache[str, Term] = LRUCache(32)
_lock = Lock()


def key_of(term: Term, content: bytes) -> str:
    key = "k" + hashlib.sha256(content).hexdigest()[:16]
    with _lock:
        _alive[key] = _recent[key] = term
    return key


def find(key: str) -> Term:
    with _lock:
        if (term := _alive.get(key)) is not None:
            return term
    raise SpherelabError(
        f"{quoted(key)} stands for a file or a Python function that is not loaded here; "
        "load it again"
    )
