"""The best that is known of a_d^c at one support."""

import math
from dataclasses import dataclass

from spherelab.bounds.certificates import Certificate
from spherelab.bounds.curvature import CurvatureBounds, flattest_known
from spherelab.core.cache import cached_property


@dataclass(frozen=True)
class Bracket:
    """`certificate` is for this support or a longer one, since a_d^c cannot rise as c grows."""

    bounds: CurvatureBounds
    certificate: Certificate | None = None

    @property
    def antipode(self) -> float:
        """For c < π both ψ and its Laplacian vanish at θ = π, which gives a ≥ 1."""
        return float(self.bounds.c < math.pi)

    @property
    def lower(self) -> float:
        certified = self.certificate.lower if self.certificate else 0.0
        return max(self.bounds.lower_one_zero, self.antipode, certified)

    @cached_property
    def upper(self) -> float:
        flat = flattest_known(self.bounds.c, self.bounds.d).curvature()
        # Where the cap taper is the flattest, its own bound has less rounding.
        return min(flat, self.bounds.upper_cap)
