"""Models made from any other: by weighting its harmonics, turning it, or scaling it."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from numpy.typing import ArrayLike

from spherelab.core import limits
from spherelab.core.errors import SpherelabError
from spherelab.core.formulas.functions import constant
from spherelab.core.formulas.tree import number
from spherelab.core.terms import Term, named
from spherelab.fields.models.base import Model, as_model
from spherelab.fields.models.components import FieldComponent, Rotation, Scaling
from spherelab.fields.models.custom_weights import FormulaWeights, as_weights
from spherelab.fields.models.dependences import (
    ConstantRate,
    Dependence,
    FormulaRate,
    FormulaScaling,
    FunctionDependence,
)
from spherelab.fields.models.time_kernels import TimeKernel
from spherelab.fields.models.weights import PaperWeights, Weights
from spherelab.kernels import Kernel


@dataclass(frozen=True)
class Combinator(Model):
    """A linear map of the field of `model`, which therefore acts on each of its components."""

    model: Model

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", as_model(self.model))
        self.components()

    @abstractmethod
    def acting_on(self, component: FieldComponent) -> FieldComponent: ...

    def components(self) -> tuple[FieldComponent, ...]:
        return tuple(map(self.acting_on, self.model.components()))

    def scaled(self, factor: float) -> Self:
        return replace(self, model=self.model.scaled(factor))

    def times(self, time: TimeKernel) -> Self:
        return replace(self, model=self.model.times(time))


def _require_harmonics(component: FieldComponent, what: str, sheared: bool = False) -> None:
    """Refuse a field whose degrees a motion has mixed."""
    if sheared or component.is_scaled_by_place:
        inner = "a rate in lat" if sheared else "a scaling in lon or lat"
        raise SpherelabError(
            f"{what} on each degree, and {inner} has mixed the degrees; put that one outside"
        )


@named("anisotropic", "Anisotropic")
@dataclass(frozen=True)
class Anisotropic(Combinator):
    """A model with the variance of each harmonic multiplied by w_ℓm."""

    weights: Weights = field(default_factory=PaperWeights)

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", as_weights(self.weights))
        super().__post_init__()

    def __str__(self) -> str:
        weights = "" if self.weights == PaperWeights() else f", weights={self.weights}"
        return f"anisotropic({self.model}{weights})"

    def acting_on(self, component: FieldComponent) -> FieldComponent:
        _require_harmonics(component, "weights act", component.is_sheared)
        # A solid rotation is a step as well as a motion, and here it must come before the weights.
        turns = [each for each in component.motions if isinstance(each, Rotation)]
        others = tuple(each for each in component.motions if isinstance(each, Scaling))
        return FieldComponent(component.source, (*component.steps, *turns, self.weights), others)


@named("rotating", "Rotation")
@dataclass(frozen=True)
class Rotating(Combinator):
    """X(lon − Ωt, lat, t), where Ω may depend on the latitude or on the degree."""

    rate: Dependence = field(default_factory=ConstantRate)

    latex = r"\mathrm{lon} \to \mathrm{lon} + \Omega t"

    def __post_init__(self) -> None:
        rate = _as_dependence(self.rate, FormulaRate, ("lat", "l"))
        if isinstance(rate, FormulaRate) and not rate.body.names:
            rate = ConstantRate(constant(rate.body))
        if len(rate.uses) > 1:
            raise SpherelabError(
                "a rate may depend on lat or on l, but not on both; put one rotating() in another"
            )
        object.__setattr__(self, "rate", rate)
        super().__post_init__()

    def __str__(self) -> str:
        return f"rotating({self.model}, rate={self.rate})"

    def acting_on(self, component: FieldComponent) -> FieldComponent:
        if "l" not in self.rate.uses:
            return replace(component, motions=(*component.motions, Rotation(self.rate)))
        _require_harmonics(component, "a rate in l acts")
        return replace(component, steps=(*component.steps, Rotation(self.rate)))


@named("scaled", "Scaling")
@dataclass(frozen=True)
class ScaledModel(Combinator):
    """s(lon, lat, t) X(lon, lat, t)."""

    by: Dependence

    latex = r"X \to s\,X"

    def __post_init__(self) -> None:
        object.__setattr__(self, "by", _as_dependence(self.by, FormulaScaling, ("lon", "lat", "t")))
        super().__post_init__()

    def __str__(self) -> str:
        return f"scaled({self.model}, by={self.by})"

    def acting_on(self, component: FieldComponent) -> FieldComponent:
        return replace(component, motions=(*component.motions, Scaling(self.by)))


def _as_dependence(
    given: Any, kind: type[FormulaRate | FormulaScaling], order: tuple[str, ...]
) -> Dependence:
    if isinstance(given, Dependence) and given.uses <= kind.variables:
        return given
    if isinstance(given, Term):
        raise SpherelabError(f"{kind.role}, not {given}")
    if callable(given):
        return FunctionDependence.of(given, order, f"a function for a {kind.title.lower()}")
    return kind(number(limits.as_real("rate" if kind is FormulaRate else "by", given, tiny=True)))


def _read(given: Any, kind: type[Any], values: Mapping[str, float]) -> Any:
    """A formula from its text, and anything else as it is."""
    if isinstance(given, str):
        return kind.read(given, values)
    if values:
        raise SpherelabError(f"{min(values)} is a value for a free name, but there is no formula")
    return given


def anisotropic(
    model: Kernel | Model,
    weights: Weights | str | Callable[..., Any] | ArrayLike | None = None,
    **values: float,
) -> Model:
    """Make a kernel or model depend on place and direction, by weighting its spherical harmonics.

    The variance of the harmonic of degree ℓ and order m is multiplied by w_ℓm. Negative orders are
    the sines of the longitude.

    Parameters
    ----------
    model : Kernel, Model or callable
        Any kernel or model, unless it is already scaled by place or sheared.
    weights : Zonal, Sectoral, PaperWeights, str, callable or array_like, optional
        By default they are `PaperWeights`. A text is a formula in ``l``, ``m`` and the time ``t``,
        such as ``"1 + t*m^2"``. A function takes the arrays ``(l, m)`` or ``(l, m, t)``. An array
        has a row for each degree up to L, and a column for each order from −L to L; or it is flat,
        with (ℓ, m) at ℓ² + ℓ + m. Degrees beyond an array keep the weight 1.
    **values : float
        A value for each free name of a formula.

    Returns
    -------
    Model
        A model on S², which `simulate`, `covariance` and `variance_map` take.

    References
    ----------
    Estrade, Fariñas and Porcu (2017), Characterization theorems for covariance functions on the
    n-dimensional sphere across time, hal-01417668v2, Theorem 3.1.

    Examples
    --------
    >>> import spherelab as sl
    >>> print(sl.anisotropic(sl.Poisson(lam=2), sl.Zonal(strength=3)))
    anisotropic(poisson(lam=2), weights=zonal(strength=3))
    >>> print(sl.anisotropic(sl.Heat(c=0.2), "1 + t*m^2"))
    anisotropic(heat(c=0.2, d=2), weights=1 + t*m^2)
    """
    chosen = _read(PaperWeights() if weights is None else weights, FormulaWeights, values)
    return Anisotropic(as_model(model), chosen)


def rotating(
    model: Kernel | Model, rate: float | str | Callable[..., Any] = 1.0, **values: float
) -> Model:
    """Make a field flow eastwards round the poles, as X(lon − rate·t, lat, t).

    Every rate keeps a model valid, since it only moves the points. A rate that depends on the
    latitude shears the field, as jets do. One that depends on the degree turns each degree on its
    own, as with Rossby waves.

    Parameters
    ----------
    model : Kernel, Model or callable
        Any kernel or model. For a rate in the degree, it must not be scaled by place.
    rate : float, str or callable
        Radians of longitude for each unit of time; a negative rate goes westwards. A text is a
        formula in the latitude ``lat``, in radians, or else in the degree ``l``, from 1 on. A
        function takes an array of latitudes, or of degrees if its parameter is ``l`` or ``ell``.
    **values : float
        A value for each free name of a formula.

    Returns
    -------
    Model
        A model on S², which `simulate`, `stream`, `covariance` and `variance_map` take.

    Examples
    --------
    >>> import math
    >>> import spherelab as sl
    >>> model = sl.rotating(sl.Heat(c=0.2), rate=math.pi / 2)
    >>> sl.covariance(model, (0, 0, 0), ([0, 90], 0, 1)).round(6).tolist()
    [0.0, 1.0]
    >>> print(sl.rotating(sl.Heat(c=0.2), "a*cos(6*lat)", a=0.5))
    rotating(heat(c=0.2, d=2), rate=a*cos(6*lat), a=0.5)
    """
    return Rotating(as_model(model), _read(rate, FormulaRate, values))


def scaled(model: Kernel | Model, by: float | str | Callable[..., Any], **values: float) -> Model:
    """Multiply a field by a function s of place and time, which scales its standard deviation.

    The covariance is multiplied by s(p, t₁) s(q, t₂), so every s keeps a model valid. A sum of
    scaled fields has a range that varies from place to place.

    Parameters
    ----------
    model : Kernel, Model or callable
        Any kernel or model.
    by : float, str or callable
        The factor s. A text is a formula in ``lon``, ``lat`` and the time ``t``. Both angles are in
        radians, and the longitude runs from −π up to π. A function takes arrays of those of the
        three that it names, or else of the first few in that order.
    **values : float
        A value for each free name of a formula.

    Returns
    -------
    Model
        A model on S², which `simulate`, `stream`, `covariance` and `variance_map` take.

    Examples
    --------
    >>> import spherelab as sl
    >>> model = sl.scaled(sl.Heat(c=0.2), by="1 + sin(lat)^2")
    >>> sl.variance_map(model, grid=(3, 1)).values.ravel().tolist()
    [4.0, 1.0, 4.0]
    """
    return ScaledModel(as_model(model), _read(by, FormulaScaling, values))
