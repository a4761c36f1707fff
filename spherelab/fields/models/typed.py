"""Typed formulas as models, and as covariances in time."""

import math
from dataclasses import dataclass

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property, memoize
from spherelab.core.errors import SpherelabError
from spherelab.core.formulas import exact, writing
from spherelab.core.formulas.angles import moving_angles
from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.tree import (
    ANGULAR,
    LAG,
    ONE,
    TEMPORAL,
    Expr,
    name,
    node,
    rewritten,
    separated,
    substituted,
)
from spherelab.core.formulas.values import evaluate_at_angles, finite_factors, on_grid
from spherelab.core.terms import number_text
from spherelab.fields.models.numerical import Numerical, pointwise
from spherelab.fields.models.time_kernels import TimeKernel
from spherelab.fields.models.travelling import travelling_profile
from spherelab.kernels import Kernel, Proof, probing
from spherelab.kernels.custom.formula import Formula
from spherelab.kernels.custom.proof_rules import Space, is_definite
from spherelab.kernels.custom.recognition import taper_caveat
from spherelab.kernels.custom.typed import Typed

_T1, _T2 = name("t1"), name("t2")
_PROBES = np.array([0.137, 0.59, 1.73, -0.83])


@dataclass(frozen=True)
class TypedInTime(Typed):
    """A formula in the times t1 and t2, or in the lag t = |t1 − t2|."""

    def __post_init__(self) -> None:
        t1, t2 = _PROBES[:, None], _PROBES
        at = {"theta": np.array([[[0.3]], [[1.9]]]), "t1": t1, "t2": t2, "t": abs(t1 - t2)}
        at |= {"l": np.array([[[2.0]], [[3.0]]]), "m": np.array([[[1.0]], [[-2.0]]])}
        values = evaluate(self.bound, at)
        with np.errstate(all="ignore"):
            gaps = abs(values - values.transpose(0, 2, 1))
            if (gaps > 1e-9 * abs(values[np.isfinite(values)]).max(initial=0)).any():
                raise SpherelabError(
                    f"{writing.text(self.body)} changes when t1 and t2 swap, which an isotropic "
                    "covariance cannot; use abs(t1 - t2), or t for short"
                )

    @cached_property
    def lagged(self) -> Expr:
        """The formula in the lag alone, if it can be written so."""
        # The formula is symmetric, so t1 may as well be the later time.
        plainer = {node("-", _T1, _T2): LAG, node("-", _T2, _T1): -LAG}
        plainer |= {node("abs", LAG): LAG, node("abs", -LAG): LAG}
        lagged = rewritten(self.bound, lambda part: plainer.get(part, part))
        return self.bound if lagged.names & {"t1", "t2"} else lagged

    @property
    def stationary(self) -> bool:
        return not self.lagged.names & {"t1", "t2"}


@dataclass(frozen=True)
class _InTime(TypedInTime):
    """Such a formula, which may also have the distance."""

    variables = ANGULAR | TEMPORAL

    @property
    def expression(self) -> Expr:
        return self.lagged

    def _values(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        times = {"t": abs(t1 - t2)}
        if self.expression.names & {"t1", "t2"}:
            times |= {"t1": t1, "t2": t2}
        with np.errstate(all="ignore"):
            values = on_grid(self.expression, theta, times)
        if (bad := ~(abs(values) < 1e100)).any():
            row, column = np.unravel_index(bad.argmax(), bad.shape)
            angle = f"θ = {probing.angle_text(theta[row])}, " * bool(self.bound.names & ANGULAR)
            when = ", ".join(f"{key} = {each[column]:g}" for key, each in list(times.items())[-2:])
            raise SpherelabError(f"{writing.text(self.body)} is not finite at {angle}{when}")
        return values

    def _proved(self, d: float, k: int) -> bool:
        return _is_definite(self.bound, Space(d, k))


_is_definite = memoize(256)(is_definite)


@dataclass(frozen=True)
class FormulaTime(_InTime, TimeKernel):
    title = "Time"

    def values(self, t1: FloatArray, t2: FloatArray) -> FloatArray:
        first, second = np.broadcast_arrays(t1, t2)
        return self._values(np.zeros(1), first.ravel(), second.ravel()).reshape(first.shape)

    def is_positive_definite(self, k: int) -> bool:
        return self._proved(1, k)

    @property
    def is_bounded(self) -> bool:
        at_zero = {"t": exact.decimal(0)}
        return self.stationary and exact.sign(ONE - self.expression, at_zero) in (0, 1)


@dataclass(frozen=True)
class FormulaModel(_InTime, Numerical):
    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return pointwise(self, theta, t1, t2)

    def on_grid(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return self._values(theta, t1, t2)

    def proof(self, d: float, k: int) -> Proof | None:
        reason = (
            "it is built from valid kernels in space and time by sums, products and completely "
            "monotone functions"
        )
        if self._proved(math.inf, k):
            return Proof(True, reason)
        if self._proved(d, k):
            return Proof(True, reason, caveat=taper_caveat(self.bound, d))
        return _travelling_proof(self.expression) if d == k == 1 else None

    def moving_kinks(self, t1: FloatArray, t2: FloatArray) -> dict[int, FloatArray]:
        return moving_angles(self.expression, {"t": abs(t1 - t2), "t1": t1, "t2": t2})

    def section(self, time: float) -> Kernel | None:
        return _section(self.expression, 0 if self.stationary else time)


def _travelling_proof(formula: Expr) -> Proof | None:
    in_space, in_time, mixed = separated(formula)
    profile = travelling_profile(mixed)
    if not profile or not all(_is_definite(f, Space(1)) for f in (profile, in_space * in_time)):
        return None
    reason = "a valid kernel travels both ways round the circle, which multiplies b_n by cos nvt"
    return Proof(True, reason)


@memoize(64)
def _section(formula: Expr, time: float) -> Kernel | None:
    in_space, in_time, mixed = finite_factors(formula)
    when = {"t": 0.0, "t1": time, "t2": time}
    factor = on_grid(in_time, np.zeros(1), {key: np.array([t]) for key, t in when.items()})
    at_once = in_space * substituted(mixed, when) * float(factor[0, 0])
    # A 0/0 in time, or an instant without variance, leaves it to the matrices to judge.
    if np.isnan(evaluate(at_once, {"theta": np.array([1e-3, 0.73])})).all():
        return None
    if -math.inf < evaluate_at_angles(at_once, np.zeros(())) < 1e-50:
        return None
    try:
        return Formula(at_once)
    except SpherelabError as error:
        raise SpherelabError(f"at t = {number_text(time)}, {error}") from None
