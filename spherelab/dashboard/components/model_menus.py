"""The Fields view's menus. Each reads one part of the model, and swaps it for another."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from spherelab.core.formulas.grammar import formula
from spherelab.core.terms import NAMED
from spherelab.dashboard.components import menus
from spherelab.fields.models.base import Anisotropic, Separable
from spherelab.fields.models.constructions import Decorrelating, Modulated
from spherelab.fields.models.poisson import Poisson
from spherelab.fields.models.time_kernels import GaussianTime, TimeKernel
from spherelab.fields.models.typed import FormulaModel, FormulaTime, NormalisedWeights
from spherelab.fields.models.weights import Weights
from spherelab.kernels import Kernel
from spherelab.plotting.scales import round_up
from spherelab.views.fields import FieldSettings, base_of, kernel_of

_CONSTRUCTIONS = {"product": Separable, "modulated": Modulated, "decorrelating": Decorrelating}


class Menu(NamedTuple):
    """`read` gives None where the menu does not apply."""

    label: str
    options: Mapping[str, str]
    read: Callable[[Anisotropic], str | None]
    write: Callable[[FieldSettings, str], Anisotropic]


def _scale(state: FieldSettings) -> float:
    """A time scale on which the field changes visibly during the movie."""
    instants = state.times.instants
    return round_up((instants[-1] - instants[0]) / 3) if np.ptp(instants) > 1e-6 else 1


def with_kernel(state: FieldSettings, kernel: Kernel) -> Anisotropic:
    base: Any = base_of(state.model)
    if kernel_of(state.model):
        return replace(state.model, model=replace(base, kernel=kernel))
    return replace(state.model, model=Separable(kernel, GaussianTime(_scale(state))))


def _space(model: Anisotropic) -> str:
    if kernel := kernel_of(model):
        return menus.family_name(kernel)
    return {Poisson: "poisson", FormulaModel: "typed"}.get(type(base_of(model)), menus.OTHER)


def _with_space(state: FieldSettings, name: str) -> Anisotropic:
    if name == "poisson":
        return replace(state.model, model=Poisson())
    if name == "typed":
        body, values = (
            formula("exp(a*(x*exp(-((t1 - t2)/s)^2) - 1))"),
            {"a": 16, "s": 4 * _scale(state)},
        )
        return replace(state.model, model=FormulaModel.of(body, values))
    if name == menus.OTHER:
        return state.model
    return with_kernel(state, menus.with_family(kernel_of(state.model), name))


def _construction(model: Anisotropic) -> str | None:
    return next((key for key, kind in _CONSTRUCTIONS.items() if type(base_of(model)) is kind), None)


def _with_construction(state: FieldSettings, name: str) -> Anisotropic:
    if (kernel := kernel_of(state.model)) is None:
        return state.model
    if name == "decorrelating":
        return replace(state.model, model=Decorrelating(kernel, 8 * _scale(state)))
    time = getattr(base_of(state.model), "time", None) or GaussianTime(_scale(state))
    return replace(state.model, model=_CONSTRUCTIONS[name](kernel, time))


def _time(model: Anisotropic) -> str | None:
    if not isinstance(base := base_of(model), Separable | Modulated):
        return None
    return base.time.name if base.time else "none"


def _with_time(state: FieldSettings, name: str) -> Anisotropic:
    if not isinstance(base := base_of(state.model), Separable | Modulated):
        return state.model
    if name == "none":
        return replace(state.model, model=Separable(base.kernel))
    time: Any = NAMED[name]() if name in NAMED else None
    time = time or FormulaTime.of(formula("cos(t/s)*exp(-t)"), {"s": _scale(state) / 2})
    return replace(state.model, model=replace(base, time=time))


def _with_weights(state: FieldSettings, name: str) -> Anisotropic:
    weights: Any = NAMED[name]() if name in NAMED else None
    weights = weights or NormalisedWeights.of(formula("exp(-s*(abs(m)/l - 0.7)^2)"), {"s": 20})
    return replace(state.model, weights=weights)


MENUS = (
    Menu(
        "Model or kernel",
        {"Poisson model": "poisson", "Your own k(θ, t₁, t₂)": "typed"} | menus.FAMILIES,
        _space,
        _with_space,
    ),
    Menu(
        "Construction",
        {
            "Product ψ·g": "product",
            "f(g cos θ)": "modulated",
            "Small scales fade faster": "decorrelating",
        },
        _construction,
        _with_construction,
    ),
    Menu(
        "Time kernel",
        menus.options(TimeKernel) | {"Your own formula": "formula", "None (frozen)": "none"},
        _time,
        _with_time,
    ),
    Menu(
        "Weights",
        menus.options(Weights) | {"Your own formula": "formula"},
        lambda model: "formula" if model.weights.custom else model.weights.name,
        _with_weights,
    ),
)
