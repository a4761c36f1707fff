"""A field that is read one frame at a time, so that its length costs no memory."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from spherelab.core import progress
from spherelab.core.array_types import FloatArray
from spherelab.fields.places import Places


@dataclass(frozen=True)
class Frames:
    """`times` and `members` are None where the field has no such axis."""

    places: Places
    times: FloatArray | None
    members: Sequence[int] | None
    """The number of each member, which a selection from an ensemble keeps."""
    attrs: Mapping[str, Any]
    read: Callable[[int, int], FloatArray]
    """From a member and a frame to the values."""
    name: str = "field"

    @property
    def count(self) -> int:
        """The number of frames of each member."""
        return 1 if self.times is None else self.times.size

    @property
    def total(self) -> int:
        return len(self.members or [0]) * self.count

    def each(self, stage: str) -> Iterator[tuple[int, int, FloatArray]]:
        """Every member and frame with its values, reported as the progress of `stage`."""
        order = product(range(len(self.members or [0])), range(self.count))
        for member, frame in progress.track(stage, order, self.total):
            yield member, frame, self.read(member, frame)
