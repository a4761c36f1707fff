"""Gneiting's two classes of stationary models, in which space and time do not separate.

Both rest on one fact. If γ is positive and of negative type, then γ^(−n/2) exp(−|u|²/γ) is a
mixture of exp(−|ω|²γ/4) cos(ω·u) over ω in Rⁿ, and so is positive definite.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.formulas import grammar
from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.tree import Expr, substituted
from spherelab.core.terms import Parameter, named, parameter
from spherelab.fields.models.numerical import Numerical
from spherelab.fields.models.time_kernels import TIME_SCALE
from spherelab.kernels import Cauchy, Chordal, Kernel, PoweredExponential, Proof
from spherelab.kernels.families import RANGE

_IN_SPACE = Parameter("α", "smoothness in space", (0.05, 1), step=0.01, at_most=1)
_IN_TIME = Parameter("γ", "smoothness in time", (0.05, 1), step=0.01, at_most=1)
_INTERACTION = Parameter("β", "interaction", (0, 1), step=0.01, zero=True, at_most=1)
_DECAY = Parameter("δ", "further decay", (0, 5), step=0.05, zero=True, at_most=100)


@dataclass(frozen=True)
class _GneitingClass(Numerical):
    c: float = parameter(0.5, RANGE)
    scale: float = parameter(1.0, TIME_SCALE)
    alpha: float = parameter(1.0, _IN_SPACE)
    gamma: float = parameter(1.0, _IN_TIME)
    beta: float = parameter(1.0, _INTERACTION)
    delta: float = parameter(1.0, _DECAY)

    formula_text: ClassVar[str]

    @property
    def expression(self) -> Expr:
        return substituted(grammar.formula(self.formula_text), self.parameter_values)

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.asarray(evaluate(self.expression, {"theta": theta, "t": abs(t1 - t2)}))

    @property
    def stationary(self) -> bool:
        return True


@named("gneiting", "Gneiting, with the chord")
@dataclass(frozen=True)
class Gneiting(_GneitingClass):
    """Gneiting's model, in which the correlation reaches further at longer lags.

    With the chord h = 2 sin(θ/2), the lag t and v = 1 + (t/scale)^2γ, it is
    k = v^(−δ−3β/2) exp(−(h/c)^2α / v^αβ). It is the restriction of a model in Euclidean space, and
    is valid on S² for all its parameters.

    Parameters
    ----------
    c : float
        The range, as a chord in radii of the sphere. `parse` takes units, as in ``c=1500km``.
    scale : float
        The time scale, in the unit of the times.
    alpha, gamma : float
        The smoothness in space and in time, each up to 1, where the field is smooth.
    beta : float
        From 0, where space and time separate, to 1.
    delta : float
        A further decay in time, from 0 to 100. The model is valid on S^d if 2δ ≥ (d − 2)β.

    References
    ----------
    Gneiting (2002), Nonseparable, stationary covariance functions for space-time data, Journal of
    the American Statistical Association 97(458).

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.Gneiting(c=0.5, scale=1, beta=1, delta=0.5)
    >>> float(model(0, 1)), sl.check(model).status
    (0.25, 'valid')
    """

    latex = r"k = v^{-\delta-3\beta/2} e^{-(2\sin(\theta/2)/c)^{2\alpha}/v^{\alpha\beta}},\ v = 1 + (t/T)^{2\gamma}"  # noqa: E501
    formula_text = (
        "(1 + (t/scale)^(2*gamma))^(-delta - 1.5*beta)"
        "*exp(-(2*sin(theta/2)/c)^(2*alpha)/(1 + (t/scale)^(2*gamma))^(alpha*beta))"
    )

    def proof(self, d: float, k: int) -> Proof | None:
        reason = "it restricts a model of Gneiting's class in the Euclidean space around the sphere"
        valid = not self.beta or 2 * self.delta >= (d - 2) * self.beta
        return Proof(True, reason) if valid else None

    def section(self, time: float) -> Kernel:
        return Chordal(PoweredExponential(self.c, 2 * self.alpha))


@named("inverted_gneiting", "Inverted Gneiting")
@dataclass(frozen=True)
class InvertedGneiting(_GneitingClass):
    """The inverted Gneiting model, in which far points stay correlated for longer.

    With the lag t and v = 1 + (θ/c)^α, it is k = v^(−δ−β/2) exp(−(t/scale)^2γ / v^βγ). It has the
    great-circle distance itself, and is valid on every sphere for all its parameters.

    Parameters
    ----------
    c : float
        The range, in radians. `parse` takes other units, as in ``c=20deg`` or ``c=1500km``.
    scale : float
        The time scale, in the unit of the times.
    alpha, gamma : float
        The smoothness in space and in time, each up to 1. The field is always rough in space.
    beta : float
        From 0, where space and time separate, to 1.
    delta : float
        A further decay in space, from 0 to 100.

    References
    ----------
    Gneiting (2002), Nonseparable, stationary covariance functions for space-time data, Journal of
    the American Statistical Association 97(458), with the roles of space and time exchanged.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.InvertedGneiting(c=1, beta=1, delta=0.5)
    >>> float(model(1, 0)), sl.check(model).largest_d
    (0.5, inf)
    """

    latex = r"k = v^{-\delta-\beta/2} e^{-(t/T)^{2\gamma}/v^{\beta\gamma}},\ v = 1 + (\theta/c)^{\alpha}"  # noqa: E501
    formula_text = (
        "(1 + (theta/c)^alpha)^(-delta - beta/2)"
        "*exp(-(t/scale)^(2*gamma)/(1 + (theta/c)^alpha)^(beta*gamma))"
    )

    def proof(self, d: float, k: int) -> Proof | None:
        reason = (
            "it is a mixture of completely monotone functions of θ times cosines of the lag, hence "
            "valid on every sphere"
        )
        return Proof(True, reason) if 2 * self.delta >= (k - 1) * self.beta else None

    def section(self, time: float) -> Kernel | None:
        power = (self.delta + self.beta / 2) * self.alpha
        return Cauchy(self.c, self.alpha, power) if power > 1e-40 else None
