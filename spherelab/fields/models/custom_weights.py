"""A user's own weights: a formula, a Python function or an array."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits, object_store
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import cached_property, cached_table
from spherelab.core.errors import InvalidKernelError, LimitError, SpherelabError
from spherelab.core.formulas import writing
from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.signs import NOT_NEGATIVE, possible_signs
from spherelab.core.terms import Term
from spherelab.fields.harmonics import degrees_and_orders, mean_over_orders
from spherelab.fields.models.dependences import Dependence, FunctionDependence, place_text
from spherelab.fields.models.weights import Weights
from spherelab.kernels.custom.typed import Typed

_ZERO = np.zeros(1)


@dataclass(frozen=True)
class CustomWeights(Weights):
    """Weights that follow no known law, and are checked wherever they are used."""

    custom = True
    has_known_means = False

    @property
    @abstractmethod
    def label(self) -> str: ...

    @abstractmethod
    def unchecked(self, values: Mapping[str, FloatArray]) -> FloatArray: ...

    def table(self, degree: int) -> FloatArray:
        return self.columns(degree, _ZERO)[:, 0]

    def columns(self, degree: int, times: FloatArray) -> FloatArray:
        if not self.is_timed:
            return (_remembered if degree <= 1024 else _computed)(self, degree, None)
        distinct, index = np.unique(times, return_inverse=True)
        return _computed(self, degree, distinct)[:, index]

    def means(self, degree: int) -> FloatArray:
        return (
            super().means(degree) if self.has_known_means else mean_over_orders(self.table(degree))
        )


def _computed(weights: CustomWeights, degree: int, times: FloatArray | None) -> FloatArray:
    ell, m = (each[:, None].astype(float) for each in degrees_and_orders(degree))
    at = {"l": ell, "m": m} | ({} if times is None else {"t": times})
    shape = np.broadcast_shapes(*(each.shape for each in at.values()))
    limits.require_memory(4 * math.prod(shape), "use fewer instants or a lower degree")
    values = np.array(np.broadcast_to(weights.unchecked(at), shape), float)
    if np.isnan(values[0]).any():  # A function of m/l, at its only m, which is 0.
        values[:1] = weights.unchecked(at | {"l": ell[:1] + 1e-100, "m": m[:1]})
    if (bad := ~((values >= 0) & (values < 1e100))).any():
        raise (InvalidKernelError if values[bad][0] < 0 else LimitError)(
            f"{weights.label} is {values[bad][0]:g}{place_text(at, bad)}; it must be finite, and "
            "0 or more" + ", but below 1e100" * bool(1e100 <= values[bad][0] < math.inf)
        )
    return values


_remembered = cached_table(_computed)


@dataclass(frozen=True)
class FormulaWeights(Typed, CustomWeights):
    """w_ℓm as a formula in l, m and the time t."""

    name = "weights"
    title = "Weights"
    variables = frozenset({"l", "m", "t"})
    role = "weights are a formula in l, m and t"

    def __post_init__(self) -> None:
        if not self.is_timed:
            self.table(2)

    @property
    def label(self) -> str:
        return f"the weight {writing.text(self.body)}"

    @property
    def is_timed(self) -> bool:
        return "t" in self.body.names

    def unchecked(self, values: Mapping[str, FloatArray]) -> FloatArray:
        return evaluate(self.bound, values)

    def is_never_negative(self, earliest: float | None) -> bool:
        least = {"l": 0.0} | ({} if earliest is None else {"t": earliest})
        return possible_signs(self.bound, least) <= NOT_NEGATIVE


@dataclass(frozen=True)
class NormalisedWeights(FormulaWeights):
    """The same, divided by its mean over m, so that each degree keeps its power."""

    name = "normalised"
    has_known_means = True

    def __str__(self) -> str:
        return self.as_part()

    def columns(self, degree: int, times: FloatArray) -> FloatArray:
        raw = super().columns(degree, times)
        if not (means := mean_over_orders(raw)).all():
            ell = means.min(axis=1).argmin()
            raise SpherelabError(f"{self} is 0 at every m of l = {ell}, so has no mean")
        return np.asarray(raw / means[degrees_and_orders(degree)[0]])


@dataclass(frozen=True)
class FunctionWeights(CustomWeights):
    function: Dependence

    title = "Weights"
    latex = r"w_{\ell m} = \text{a Python function}"

    def __post_init__(self) -> None:
        if not self.is_timed:
            self.table(2)

    def __str__(self) -> str:
        return str(self.function)

    @property
    def label(self) -> str:
        return "the weights' function"

    @property
    def is_timed(self) -> bool:
        return "t" in self.function.uses

    def unchecked(self, values: Mapping[str, FloatArray]) -> FloatArray:
        return self.function.unchecked(values)

    def is_never_negative(self, earliest: float | None) -> bool:
        return False


@dataclass(frozen=True)
class ArrayWeights(CustomWeights):
    """`data` has the weights as doubles, in the order of the harmonics. Later ones are 1."""

    data: bytes

    title = "Weights"
    latex = r"w_{\ell m} = \text{an array}"

    @classmethod
    def of(cls, array: ArrayLike) -> ArrayWeights:
        values = limits.finite_array("the weights", array)
        if values.ndim == 2 and values.shape[1] == 2 * (degree := len(values) - 1) + 1:
            ell, m = degrees_and_orders(degree)
            values = values[ell, m + degree]
        if values.ndim != 1 or not values.size or math.isqrt(values.size) ** 2 != values.size:
            raise SpherelabError(
                f"an array of weights up to degree L has the shape (L + 1, 2L + 1), with m = 0 in "
                f"its middle column, or is flat with (L + 1)² entries; this one has {values.shape}"
            )
        weights = cls(values.tobytes())
        weights.table(math.isqrt(values.size) - 1)
        return weights

    @cached_property
    def _array(self) -> FloatArray:
        return np.append(np.frombuffer(self.data), 1.0)

    def __str__(self) -> str:
        return f"table(data={object_store.store(self, b'weights' + self.data)})"

    def __repr__(self) -> str:
        return f"ArrayWeights({self._array.size - 1:,} values)"

    @property
    def label(self) -> str:
        return "the array's weight"

    def unchecked(self, values: Mapping[str, FloatArray]) -> FloatArray:
        index = values["l"] * (values["l"] + 1) + values["m"]
        return np.asarray(self._array.take(index.astype(int), mode="clip"))


def as_weights(weights: Any) -> Weights:
    """Weights from anything that `anisotropic` takes."""
    if isinstance(weights, Weights):
        return weights
    if isinstance(weights, str):
        return FormulaWeights.read(weights, {})
    if isinstance(weights, Dependence) and weights.uses <= FormulaWeights.variables:
        return FunctionWeights(weights)
    if isinstance(weights, list | tuple) or np.ndim(weights):
        return ArrayWeights.of(weights)
    if callable(weights) and not isinstance(weights, type | Term):
        role = "a function for weights"
        return FunctionWeights(FunctionDependence.of(weights, ("l", "m", "t"), role))
    raise SpherelabError(
        "anisotropic: weights must be paper(), zonal(), sectoral() or a formula in l, m and t; in "
        "Python they may also be a function or an array"
    )
