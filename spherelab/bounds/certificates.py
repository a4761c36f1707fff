"""Certificates: weights at angles beyond c, and the bound that they prove."""

from dataclasses import dataclass, fields

from spherelab.bounds.curvature import as_finite_dimension, as_support, bounds_summary
from spherelab.bounds.turan import cap_share, convolution_bound
from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property
from spherelab.core.display import Result, Summary
from spherelab.core.errors import LimitError, SpherelabError

MAX_ANGLES = 2_000


def certifiable_dimension(d: object) -> int:
    if (dimension := as_finite_dimension(d)) < 2:
        raise SpherelabError(
            "a certificate needs d ≥ 2: on the circle W_n does not decay, so no tail is bounded"
        )
    return dimension


@dataclass(frozen=True, eq=False, repr=False)
class CertificateWeights:
    """Building one checks its form. Only `verify_certificate` checks its claim."""

    c: float
    d: int

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "c": as_support(self.c),
            "d": certifiable_dimension(self.d),
        }
        bound, *lists = (each.name for each in fields(self)[2:])
        checked[bound] = limits.as_real(bound, getattr(self, bound), tiny=True)
        arrays = {name: limits.finite_array(name, getattr(self, name)).copy() for name in lists}
        for name, array in arrays.items():
            if array.ndim != 1 or array.size != arrays["theta"].size:
                raise SpherelabError(f"{name} must be a flat list with one number for each angle")
            if array.size > MAX_ANGLES:
                raise LimitError(f"{array.size:,} angles are past the limit of {MAX_ANGLES:,}")
            limits.as_real(name, abs(array).max(initial=0), tiny=True)
            array.setflags(write=False)
        for name, value in (checked | arrays).items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True, eq=False, repr=False)
class Certificate(CertificateWeights, Result):
    """a_d^c ≥ `lower`, because κ_n + Σ_j (u_j + κ_n w_j) W_n(cos θ_j) ≥ `lower` for every n."""

    lower: float
    theta: FloatArray
    u: FloatArray
    w: FloatArray

    def _summary(self) -> Summary:
        return bounds_summary("Certificate of the least curvature", self, ["lower"])


@dataclass(frozen=True, eq=False, repr=False)
class TuranBounds(CertificateWeights, Result):
    """`lower_cap` ≤ `lower` ≤ T ≤ `upper`, where T is the largest b_0 of a taper with support c.

    The last holds because `upper` + Σ_j u_j W_n(cos θ_j) ≥ [n = 0] for every n.
    """

    upper: float
    theta: FloatArray
    u: FloatArray

    @property
    def lower_cap(self) -> float:
        """The share of a cap of radius c/2, which is b_0 of that cap's self-convolution."""
        return cap_share(self.c / 2, self.d)

    @property
    def upper_cap(self) -> float:
        """The share of a cap of radius c, since ψ ≤ 1. For a short support it beats `upper`."""
        return cap_share(self.c, self.d)

    @cached_property
    def lower(self) -> float:
        return convolution_bound(self.c, self.d)

    def _summary(self) -> Summary:
        return bounds_summary("Turán constant", self, ["lower_cap", "lower", "upper", "upper_cap"])
