"""A field that is read one frame at a time, so that its length costs no memory."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from spherelab import progress
from spherelab._types import FloatArray
from spherelab.fields.places import Places


@dataclass(frozen=True)
class Frames:
    """`times` and `members` are None where the field has no such axis."""

    places: Places
    times: FloatArray | None
    members: int | None
    attrs: Mapping[str, Any]
    read: Callable[[int, int], FloatArray]
    """From a member and a frame to the values."""
    name: str = "field"

    @property
    def count(self) -> int:
        """The number of frames of each member."""
        return 1 if self.times is None else self.times.size

    def each(self, stage: str) -> Iterator[tuple[int, int, FloatArray]]:
        """Every member and frame with its values, reported as the progress of `stage`."""
        members = self.members or 1
        order = product(range(members), range(self.count))
        for member, frame in progress.steps(stage, order, members * self.count):
            yield member, frame, self.read(member, frame)
