"""The certificates that come with the package, on a grid of supports."""

import gzip
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from spherelab.bounds.certificates import Certificate
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property
from spherelab.io import certificates, files

DIMENSIONS = (2, 3)
SUPPORTS = (*(k / 40 for k in range(4, 126)), math.pi)
FOLDER = Path(__file__).parent.parent / "data"


@dataclass(frozen=True)
class CertificateGrid:
    """For each support in ascending order, a certificate and the curvature of a valid taper."""

    certificates: Sequence[Certificate]
    uppers: Sequence[float]

    @cached_property
    def c(self) -> FloatArray:
        return np.array([each.c for each in self.certificates])

    @cached_property
    def lowers(self) -> FloatArray:
        return np.array([each.lower for each in self.certificates])

    def covering(self, c: float) -> Certificate:
        """The best certificate for a support of c or more, which holds for c: a_d^c never rises."""
        first = int(np.searchsorted(self.c, c))
        return self.certificates[first + int(self.lowers[first:].argmax())]


def _path(d: int, folder: Path) -> Path:
    return folder / f"certificates-d{d}.json.gz"


@cache
def grid(d: int, folder: Path = FOLDER) -> CertificateGrid | None:
    if d not in DIMENSIONS:
        return None
    stored = json.loads(gzip.decompress(_path(d, folder).read_bytes()))
    found = map(certificates.from_record, stored["certificates"])
    return CertificateGrid(
        [each for each in found if isinstance(each, Certificate)], stored["uppers"]
    )


def write(d: int, new: CertificateGrid, folder: Path = FOLDER) -> None:
    stored = {
        "certificates": [*map(certificates.as_record, new.certificates)],
        "uppers": new.uppers,
    }
    with files.atomic_write(_path(d, folder)) as draft:
        draft.write_bytes(gzip.compress(json.dumps(stored).encode(), mtime=0))
