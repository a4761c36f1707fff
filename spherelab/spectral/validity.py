"""The three-valued verdict. Coefficients can refute validity, but only a theorem proves it."""

import math
from dataclasses import dataclass
from typing import Literal

from spherelab import limits
from spherelab.errors import InvalidKernelError
from spherelab.kernels import Kernel, Proof, require_kernel
from spherelab.spectral.coefficients import expand, power_series_obstacle
from spherelab.spectral.expansion import Expansion
from spherelab.spectral.gegenbauer import sphere_name


@dataclass(frozen=True)
class Verdict:
    """Whether a kernel is positive definite on one sphere, and why.

    `degree` is the first degree whose coefficient is negative beyond its error, or None.
    """

    status: Literal["valid", "invalid", "undecided"]
    reason: str
    degree: int | None = None


def check(kernel: Kernel, d: float = 2, degree: int = 1024) -> Verdict:
    """Judge `kernel` on S^d by the known theorems, then by its coefficients up to `degree`."""
    d = limits.dimension(d)
    degree = limits.whole("degree", degree, 0, limits.COEFFICIENT_DEGREE)
    proof = theorem(require_kernel(kernel), d)
    if proof and proof.valid:
        return Verdict("valid", proof.reason)
    if d < math.inf or not (obstacle := power_series_obstacle(kernel)):
        return judge(kernel, d, expand(kernel, d, degree))
    if proof:
        return Verdict("invalid", proof.reason)
    # A kernel that is valid on S^∞ is valid on every sphere.
    finite = check(kernel, limits.DIMENSION, degree)
    if finite.status == "invalid":
        return Verdict("invalid", finite.reason)
    return Verdict(
        "undecided", f"no known theorem covers it, and it has no coefficients: {obstacle}"
    )


def judge(kernel: Kernel, d: float, expansion: Expansion) -> Verdict:
    """The verdict on a kernel whose coefficients on S^d are at hand."""
    proof = theorem(kernel, d)
    if proof and proof.valid:
        return Verdict("valid", proof.reason)
    if (n := expansion.first_negative) is not None:
        witness = f"b_{n} = {expansion.b[n]:.3g} is negative on {sphere_name(d)}"
        return Verdict("invalid", f"{proof.reason}; {witness}" if proof else witness, n)
    accurate = expansion.accurate(kernel.variance)
    last = (accurate.size if accurate.all() else int(accurate.argmin())) - 1
    seen = (
        f"no coefficient up to degree {last} is measurably negative on {sphere_name(d)}"
        if last >= 0
        else f"its coefficients on {sphere_name(d)} are lost in rounding"
    )
    if proof:
        return Verdict("invalid", f"{proof.reason}, though {seen}")
    return Verdict("undecided", f"no known theorem covers these parameters, and {seen}")


def theorem(kernel: Kernel, d: float) -> Proof | None:
    """What is proved of `kernel` on S^d, without computing any coefficient."""
    if proof := kernel.proof(d):
        return proof
    if kernel.curvature() == 0:
        # −ψ″(0) = Σ κ_n b_n, with κ_n > 0 for n ≥ 1.
        return Proof(False, "it has no curvature at the origin, which only a constant may lack")
    if d == math.inf and kernel.support < math.pi:
        return Proof(
            False,
            "a kernel that is valid on every sphere is a power series in cos θ, which cannot "
            "vanish on an interval (Schoenberg's theorem)",
        )
    return None


def require_valid(kernel: Kernel) -> None:
    """Refuse a kernel that is not proved valid on S²."""
    verdict = check(kernel, 2)
    if verdict.status != "valid":
        state = "invalid" if verdict.status == "invalid" else "not known to be valid"
        remedy = "choose parameters in its valid range"
        if kernel.euclidean(3):
            remedy += ", or wrap it in chordal()"
        raise InvalidKernelError(f"{kernel} is {state} on S²: {verdict.reason}; {remedy}")
