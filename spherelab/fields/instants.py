"""The checks of instants, their text, and the pairs of them at which a model is evaluated."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import read_only
from spherelab.core.errors import LimitError, SpherelabError
from spherelab.core.terms import number_text


def as_times(times: ArrayLike) -> FloatArray:
    instants = limits.finite_array("times", times)
    if (abs(instants) > limits.MAGNITUDE).any():
        raise LimitError(f"a time is past the limit of ±{limits.MAGNITUDE:g}")
    return instants


def as_instants(times: ArrayLike) -> FloatArray:
    """A flat array of at least one time, within the limits."""
    _require_few(limits.size_of(times))
    instants = np.atleast_1d(as_times(times))
    if instants.ndim != 1 or instants.size == 0:
        raise SpherelabError("times must be a flat list of at least one instant")
    _require_few(instants.size)
    return instants


def as_increasing(times: ArrayLike, remedy: str = "") -> FloatArray:
    """`as_instants`, for what is read or played in order."""
    if (np.diff(instants := as_instants(times)) <= 0).any():
        raise SpherelabError(f"times must increase{remedy}")
    return instants


def as_schedule(times: ArrayLike) -> FloatArray:
    """The instants at which a process that starts at time 0 is read."""
    if (instants := as_instants(times))[0] < 0:
        raise SpherelabError(f"the process starts at time 0, so no time can be {instants[0]:g}")
    return read_only(as_increasing(instants).copy())


def _require_few(count: int) -> None:
    if count > limits.INSTANTS:
        raise LimitError(f"{count:,} instants are past the limit of {limits.INSTANTS:,}")


def times_text(times: FloatArray) -> str:
    """`start:stop:count` where that gives exactly these times, and else a list with commas."""
    if times.size > 2 and np.array_equal(times, np.linspace(times[0], times[-1], times.size)):
        return f"{number_text(times[0])}:{number_text(times[-1])}:{times.size}"
    return ",".join(map(number_text, times.tolist()))


class Pairs(NamedTuple):
    """The distinct pairs of times, and for each pair that was given, its place among them."""

    t1: FloatArray
    t2: FloatArray
    index: NDArray[np.intp]  # type: ignore[assignment]

    @classmethod
    def of(cls, t1: FloatArray, t2: FloatArray, stationary: bool) -> Self:
        """Order does not count, and in a stationary model only the lag does."""
        late, early = np.maximum(t1, t2), np.minimum(t1, t2)
        keys = late - early + 0j if stationary else late + 1j * early
        distinct, index = np.unique(keys, return_inverse=True)
        return cls(distinct.real.copy(), distinct.imag.copy(), index.reshape(np.shape(keys)))
