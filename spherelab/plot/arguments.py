"""The checks of the arguments that the functions of `plot` share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from spherelab.core.errors import LimitError, SpherelabError, quoted
from spherelab.kernels import Kernel, require_kernel
from spherelab.parsing.options import one_of
from spherelab.parsing.text_form import parse
from spherelab.plotting.distance_units import UNITS
from spherelab.plotting.legends import Legend, told_apart

_MOST = 64


def listed(given: Any, noun: str) -> tuple[list[Any], list[str] | None]:
    """One thing, several or a dict as a list, and the dict's names."""
    is_row = isinstance(given, np.ndarray) and given.ndim == 1 and type(given) is np.ndarray
    names = [str(name) for name in given] if isinstance(given, Mapping) else None
    if names is not None:
        things = list(given.values())
    elif is_row or isinstance(given, list | tuple | range | Iterator | type({}.values())):
        things = list(given)
    else:
        things = [given]
    if not things:
        raise SpherelabError(f"give at least one {noun}")
    if len(things) > _MOST:
        raise LimitError(f"one call draws at most {_MOST}, and this has {len(things):,}")
    return things, names


def as_term(given: object) -> Any:
    return parse(given) if isinstance(given, str) else given


def as_kernels(given: Any) -> tuple[list[Kernel], list[str] | None]:
    things, names = listed(given, "kernel")
    return [require_kernel(as_term(each)) for each in things], names


def as_unit(unit: object) -> str:
    return one_of(*UNITS)(str(unit), "unit")


def chosen_legend(usual: Legend, labels: object, names: Sequence[str] | None) -> Legend:
    """The user's `labels`, or else the `names` of their dict, or else our own."""
    if labels is None:
        return usual if names is None else Legend("", list(names))
    texts = [labels] if isinstance(labels, str) else labels
    if not isinstance(texts, Iterable):
        raise SpherelabError(f"labels must be a list of texts, not {quoted(labels)}")
    entries = [str(each) for each in texts]
    if len(entries) != len(usual.entries):
        raise SpherelabError(
            f"give one label for each curve: {len(usual.entries)}, not {len(entries)}"
        )
    return Legend("", told_apart(entries))
