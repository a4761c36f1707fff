"""The operators by name: where each leads, and what it does to the coefficients."""

import math
import unicodedata
from typing import NamedTuple

import numpy as np
import scipy

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import LimitError, SpherelabError, quoted, suggestion
from spherelab.kernels.spectral.gegenbauer import eigenvalues, sphere_name


class Step(NamedTuple):
    """It adds `d` and `k` to the dimensions of S^d × R^k, and `shift` to each degree."""

    name: str
    title: str
    d: int
    k: int
    shift: int
    latex: str

    @property
    def is_half(self) -> bool:
        return self.name.startswith("half")

    @property
    def arrow(self) -> str:
        change = self.d or self.k
        return f"{'↑' if change > 0 else '↓'}{abs(change)}"

    @property
    def keeps_kernel(self) -> bool:
        return self.name in ("lift", "restrict")


_MONTEE = r"\int_{-1}^x \varphi(u)\,du"
STEPS = {
    step.name: step
    for step in (
        Step("descente", "Descente", 2, 0, -1, r"\partial\varphi/\partial x"),
        Step("montee", "Montée", -2, 0, 1, _MONTEE + " + C"),
        Step("half_up", "D₊ + D₋", 1, 0, -1, r"(D_+ + D_-)\,\varphi"),
        Step("half_up_minus", "D₊ − D₋", 1, 0, 0, r"(D_+ - D_-)\,\varphi"),
        Step("half_down", "I₊ + I₋", -1, 0, 0, r"(I_+ + I_-)\,\varphi"),
        Step("half_down_minus", "I₊ − I₋", -1, 0, 1, r"(I_+ - I_-)\,\varphi"),
        Step("lift", "Lift", 2, 0, 0, r"\varphi"),
        Step("restrict", "Restrict", -1, 0, 0, r"\varphi"),
        Step("D2", "D2", 0, 2, 0, r"-\frac{1}{t}\,\partial\varphi/\partial t"),
        Step("I2", "I2", 0, -2, 0, r"\int_t^\infty v\,\varphi(x, v)\,dv"),
        Step("I3", "I3", -2, -2, 1, r"\int_t^\infty\!\int_{-1}^x v\,\varphi(u, v)\,du\,dv + H(t)"),
    )
}
_ALIASES = {name.lower(): name for name in STEPS} | {"d1": "descente", "i1": "montee"}
CORRECTIONS = ("auto", "drop", "even", "none")


def step_named(name: object) -> Step:
    plain = unicodedata.normalize("NFKD", str(name)).encode("ascii", "ignore").decode()
    if (key := plain.strip().lower().replace("-", "_")) not in _ALIASES:
        raise SpherelabError(f"there is no walk {quoted(name)}; {suggestion(key, STEPS)}")
    return STEPS[_ALIASES[key]]


def target(
    step: Step, d: float, k: int | None, to: float | None = None
) -> tuple[float, int | None]:
    """The space that `step` leads to. It refuses where there is none."""
    here = sphere_name(d)
    if step.k and k is None:
        raise SpherelabError(
            f"{step.name} acts on the lag t, and this kernel has none; try exp(x)*exp(-t^2)"
        )
    if to is not None and (to > d) != (step.d > 0):
        side = "above" if step.d > 0 else "below"
        raise SpherelabError(f"{step.name} from {here} needs a sphere {side} it")
    if d == math.inf and to is None and (step.is_half or step.keeps_kernel):
        raise SpherelabError(f"S^∞ has no neighbour for {step.name} to reach; use a finite d")
    if (new_d := d + step.d if to is None else to) < 1:
        raise SpherelabError(
            f"{step.name} lowers d by {-step.d}, so it needs d ≥ {1 - step.d}, and not {here}"
        )
    if (new_k := k and k + step.k) is not None and new_k < 1:
        raise SpherelabError(f"{step.name} lowers k by 2, so it needs k ≥ 3, and not k = {k}")
    if limits.DIMENSION < new_d < math.inf or (new_k or 0) > limits.DIMENSION:
        raise LimitError(f"{step.name} would lead past the limit of {limits.DIMENSION} dimensions")
    return new_d, new_k


def multipliers(step: Step, d: float, degree: int) -> FloatArray:
    """The step takes W_n of S^d to this multiple of W_(n+shift) of its target, for n ≤ degree."""
    n = np.arange(degree + 1.0)
    if not step.is_half:
        return eigenvalues(d, n) if step.d > 0 else 1 / eigenvalues(d - 2, n + 1)
    lam = (min(d, d + step.d) - 1) / 2
    ratio = scipy.special.poch(lam + 0.5, 0.5)
    if step.d < 0:
        return np.asarray(2 * math.sqrt(math.pi) * ratio / (n + lam + 0.5))
    return np.asarray(math.sqrt(math.pi) / ratio * n * (n + 2 * lam) / np.maximum(n + lam, 0.5))
