"""The best that is known of a_d^c at one support."""

import math
from dataclasses import dataclass
from functools import cached_property

from spherelab.extremal.bounds import CurvatureBounds, flattest_known
from spherelab.extremal.certificates import Certificate


@dataclass(frozen=True)
class Bracket:
    """`certificate` is for this support or a longer one, since a_d^c cannot rise as c grows."""

    bounds: CurvatureBounds
    certificate: Certificate | None = None

    @property
    def lower(self) -> float:
        # For c < π both ψ and its Laplacian vanish at the antipode, which gives a ≥ 1.
        antipode = 1.0 if self.bounds.c < math.pi else 0.0
        certified = self.certificate.lower if self.certificate else 0.0
        return max(self.bounds.lower_one_zero, antipode, certified)

    @cached_property
    def upper(self) -> float:
        flat = flattest_known(self.bounds.c, self.bounds.d).curvature()
        # Where the cap taper is the flattest, its own bound has less rounding.
        return min(flat, self.bounds.upper_cap)
