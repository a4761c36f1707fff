"""Numbers that depend on place, time or harmonic: rates of rotation, scalings and weights."""

from __future__ import annotations

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from spherelab.core import limits, object_store
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import UserCode
from spherelab.core.errors import SpherelabError
from spherelab.core.formulas import writing
from spherelab.core.formulas.functions import evaluate
from spherelab.core.terms import Parameter, Term, number_text, parameter
from spherelab.kernels.custom.typed import Typed

_SPELLINGS = {"ell": "l", "degree": "l", "order": "m", "time": "t"}
_SPELLINGS |= {"latitude": "lat", "longitude": "lon"}


@dataclass(frozen=True)
class Dependence(Term, ABC):
    """A function of some named variables. Angles are in radians."""

    @property
    @abstractmethod
    def uses(self) -> frozenset[str]:
        """The variables on which it depends."""

    @abstractmethod
    def unchecked(self, values: Mapping[str, FloatArray]) -> FloatArray: ...

    def at(self, **variables: FloatArray) -> FloatArray:
        """Its values, in the shape to which the variables that it uses broadcast."""
        used = {key: each for key, each in variables.items() if key in self.uses}
        values = self.unchecked(used)
        if (bad := ~(abs(values) <= limits.MAGNITUDE)).any():
            raise SpherelabError(
                f"{self.label} is {values[bad].flat[0]:g}{place_text(used, bad)}; it must be a "
                f"finite number, of a size up to {limits.MAGNITUDE:g}"
            )
        return values

    @property
    def label(self) -> str:
        return str(self)


def place_text(variables: Mapping[str, FloatArray], where: np.ndarray) -> str:
    """The first place at which `where` holds, as in " at l = 2, m = -1"."""
    values = {key: np.broadcast_to(v, where.shape)[where].flat[0] for key, v in variables.items()}
    return " at " * bool(values) + ", ".join(f"{key} = {each:g}" for key, each in values.items())


@dataclass(frozen=True)
class ConstantRate(Dependence):
    rate: float = parameter(
        1.0, Parameter("Ω", "rate of rotation", (-5, 5), step=0.05, zero=True, signed=True)
    )

    name = "rotating"
    title = "Rotation"

    def __str__(self) -> str:
        return number_text(self.rate)

    @property
    def uses(self) -> frozenset[str]:
        return frozenset()

    def unchecked(self, values: Mapping[str, FloatArray]) -> FloatArray:
        return np.array(self.rate)


@dataclass(frozen=True)
class FormulaDependence(Typed, Dependence):
    """Its text is the formula and then its free names' values, which end the call that holds it."""

    def __str__(self) -> str:
        return ", ".join([self.label, *map(str, self.constants)])

    @property
    def label(self) -> str:
        return writing.text(self.body)

    @property
    def uses(self) -> frozenset[str]:
        return self.bound.names

    def unchecked(self, values: Mapping[str, FloatArray]) -> FloatArray:
        return np.asarray(evaluate(self.bound, values), float)


@dataclass(frozen=True)
class FormulaRate(FormulaDependence):
    title = "Rotation"
    usage = "rotating(…, rate={})"
    variables = frozenset({"lat", "l"})
    role = "a rate is a number, or a formula in lat or in l"
    reserved = FormulaDependence.reserved | {"lon", "m", "model", "rate"}


@dataclass(frozen=True)
class FormulaScaling(FormulaDependence):
    title = "Scaling"
    usage = "scaled(…, by={})"
    variables = frozenset({"lon", "lat", "t"})
    role = "a scaling is a formula in lon, lat and t"
    reserved = FormulaDependence.reserved | {"model", "by"}


@dataclass(frozen=True, eq=False)
class FunctionDependence(Dependence, UserCode):
    """A Python function, which takes the variables in `arguments` in that order."""

    function: Callable[..., Any]
    arguments: tuple[str, ...]

    custom = True
    title = "Function"
    latex: ClassVar[str] = r"\text{a Python function}"

    __eq__, __hash__ = object.__eq__, object.__hash__

    @classmethod
    def of(cls, function: Callable[..., Any], order: tuple[str, ...], role: str) -> Dependence:
        """Its parameters are matched to the variables in `order` by name, or else by position."""
        try:
            found = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):
            return cls(function, order[:1])
        needed = [p for p in found if p.default is p.empty and "VAR" not in p.kind.name]
        names = tuple(_SPELLINGS.get(each.name, each.name) for each in needed)
        arguments = names if {*names} <= {*order} else order[: len(names)]
        is_mistaken = any(n in order and n != a for n, a in zip(names, arguments, strict=False))
        by_keyword = any(each.kind is each.KEYWORD_ONLY for each in needed)
        if not 0 < len(names) <= len(order) or is_mistaken or by_keyword:
            raise SpherelabError(
                f"{role} must take some of {', '.join(order)} as plain parameters, and nothing else"
            )
        return cls(function, arguments)

    def __str__(self) -> str:
        return f"function(data={object_store.store_by_identity(self)})"

    @property
    def label(self) -> str:
        return "the function"

    @property
    def uses(self) -> frozenset[str]:
        return frozenset(self.arguments)

    def unchecked(self, values: Mapping[str, FloatArray]) -> FloatArray:
        arrays = [np.array(a) for a in np.broadcast_arrays(*(values[k] for k in self.arguments))]
        with np.errstate(all="ignore"):
            try:
                result = np.asarray(self.function(*arrays))
            except (LookupError, TypeError, ValueError):  # It may take one number at a time.
                result = np.array(np.frompyfunc(self._at_one, len(arrays), 1)(*arrays).tolist())
        if result.dtype.kind not in "biuf" or result.shape not in ((), arrays[0].shape):
            raise SpherelabError(
                f"the function must give one real number for each {', '.join(self.arguments)}"
            )
        return np.array(np.broadcast_to(result, arrays[0].shape), float)

    def _at_one(self, *numbers: float) -> Any:
        """A degree and an order are whole numbers here, so that they can index a table."""
        pairs = zip(self.arguments, numbers, strict=True)
        try:
            return self.function(*(round(n) if key in ("l", "m") else n for key, n in pairs))
        except (ArithmeticError, LookupError, ValueError):
            return math.nan
        except TypeError as error:
            raise SpherelabError(f"the function fails when it is called: {error}") from error
