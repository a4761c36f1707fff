"""The parts of a model that the Fields view's menus read and swap."""

from dataclasses import replace
from typing import TypeVar

from spherelab.fields.models.base import Amplified, Model, Separable
from spherelab.fields.models.combinators import Combinator
from spherelab.fields.models.constructions import Decorrelating, Modulated
from spherelab.kernels import Kernel

_C = TypeVar("_C", bound=Combinator)


def core_of(model: Model) -> Model:
    """The model without the weights, rotations, scalings and variance factor round it."""
    return core_of(model.model) if isinstance(model, Combinator | Amplified) else model


def with_core(model: Model, core: Model) -> Model:
    """The same weights, rotations and scalings, round another model."""
    if isinstance(model, Combinator):
        return replace(model, model=with_core(model.model, core))
    return core


def kernel_of(model: Model) -> Kernel | None:
    """The kernel in space, if the model is made of one."""
    core = core_of(model)
    return core.kernel if isinstance(core, Separable | Modulated | Decorrelating) else None


def wrapper_of(model: Model, kind: type[_C]) -> _C | None:
    """The outermost combinator of this kind."""
    if isinstance(model, kind):
        return model
    return wrapper_of(model.model, kind) if isinstance(model, Combinator) else None


def with_wrapper(model: Model, kind: type[_C], value: object, inside: tuple[type, ...]) -> Model:
    """With `value` as the argument of that combinator, which None takes away.

    A new one goes inside those of the kinds `inside`.
    """
    if isinstance(model, kind):
        return model.model if value is None else kind(model.model, value)  # type: ignore[call-arg]
    if isinstance(model, Combinator) and (isinstance(model, inside) or wrapper_of(model, kind)):
        return replace(model, model=with_wrapper(model.model, kind, value, inside))
    return model if value is None else kind(model, value)  # type: ignore[call-arg]
