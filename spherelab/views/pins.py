"""The kernels that are pinned beside the one on screen, and sweeps of a parameter."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Generic, TypeVar

from spherelab.core.errors import SpherelabError
from spherelab.core.terms import Parameter, named_parameters
from spherelab.kernels import Kernel
from spherelab.parsing.options import OptionParser, as_text
from spherelab.views.term_limits import require_at_most

MAX_PINS, SWEPT = 6, 4
_FACTORS = (1 / 2, 2, 1 / 4, 4, 3 / 4, 3 / 2, 1 / 8, 8)

_T = TypeVar("_T")


class SettingList(tuple[_T, ...], Generic[_T]):
    """The value of a setting that is a list. Its text has commas between, or is `none`."""

    def __str__(self) -> str:
        return ",".join(map(as_text, self)) or "none"


def several(read: OptionParser[_T], most: int, noun: str) -> OptionParser[SettingList[_T]]:
    def read_all(text: str, name: str) -> SettingList[_T]:
        parts = [] if text.strip() in ("none", "") else list(_outside_brackets(text))
        require_at_most(len(parts), most, noun)
        return SettingList(read(part.strip(), name) for part in parts)

    return read_all


def _outside_brackets(text: str) -> Iterator[str]:
    """The parts of `text` between the commas that no bracket encloses."""
    depth = start = 0
    for position, letter in enumerate(text):
        depth += (letter in "([") - (letter in ")]")
        if letter == "," and not depth:
            yield text[start:position]
            start = position + 1
    yield text[start:]


def sweep(kernel: Kernel, name: str) -> list[Kernel]:
    """`kernel` at a few other values of one parameter, about its own and in increasing order."""
    path, spec, value = named_parameters(kernel)[name]
    found: dict[float, Kernel] = {}
    for other in _other_values(spec, value):
        if other != value and len(found) < SWEPT:
            with suppress(SpherelabError):  # It lies outside the parameter's domain.
                found[other] = kernel.replaced(path, other)
    return [found[each] for each in sorted(found)]


def _other_values(spec: Parameter, value: float) -> list[float]:
    """The best come first: those within the slider's span."""
    if spec.whole or not value:
        values = [value + step for size in range(1, SWEPT + 1) for step in (-size, size)]
    else:
        values = [float(f"{value * factor:.3g}") for factor in _FACTORS]
    return sorted(values, key=lambda each: not spec.span[0] <= abs(each) <= spec.span[1])
