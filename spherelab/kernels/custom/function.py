"""A Python function as a kernel."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev

from spherelab.core import object_store
from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.cache import UserCode, cached_property
from spherelab.core.errors import SpherelabError, quoted
from spherelab.core.formulas.angles import GRID
from spherelab.core.user_functions import evaluate_at
from spherelab.kernels import probing
from spherelab.kernels.base import Kernel


class _Start(NamedTuple):
    """What stands in for the function up to the angle `reach`, at a 0/0 at the origin."""

    values: Chebyshev
    reach: float = 0
    error: float = 0


@dataclass(frozen=True, eq=False)
class Function(Kernel, UserCode):
    """A Python function as a kernel, ψ(θ) = function(θ).

    Only its values can be seen, so `check` can refute it but never prove it valid. A formula given
    to `parse` can be proved valid too.

    Parameters
    ----------
    function : callable
        It takes θ in radians, from 0 to π, as an array or one number at a time. Its values must be
        finite, and positive at 0.

    Examples
    --------
    >>> import math
    >>> import spherelab as sl
    >>> sl.check(sl.Function(lambda theta: math.exp(-theta)), degree=32).status
    'undecided'
    """

    function: Callable[[Any], Any]

    custom = True
    title = "Function"
    latex = r"\psi(\theta) = \text{a Python function}"

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise SpherelabError(f"{quoted(self.function)} is not a function of θ")
        probing.require_variance("the function", self.variance)
        self.formula(GRID[GRID > 1e-6], 0.0)

    def __eq__(self, other: object) -> bool:
        # Two wrappers of one function may differ, if what it reads has changed in between.
        return self is other

    def __hash__(self) -> int:
        return id(self)

    def __str__(self) -> str:
        return f"function(data={object_store.store_by_identity(self)})"

    def _raw(self, theta: FloatArray) -> FloatArray:
        if (values := evaluate_at(self.function, theta, self._one)) is None:
            raise SpherelabError("the function must give one real number for each angle")
        return values

    def _one(self, angle: float) -> Any:
        try:
            return self.function(angle)
        except (ArithmeticError, ValueError):
            return math.nan
        except TypeError as error:
            raise SpherelabError(
                f"the function must take θ alone, in radians, but calling it so fails: {error}"
            ) from error

    def formula(self, z: Numbers, anchor: FloatArray | float) -> Numbers:
        theta = np.ravel(z)
        values = self._raw(theta)
        start, reach, _ = self._start
        values[theta < reach] = start(theta[theta < reach])
        # So close to the origin, 0/0 and 0·∞ are the work of underflow.
        values[~np.isfinite(values) & (theta < 1e-6)] = self.variance
        if not (finite := np.isfinite(values)).all():
            angle = probing.angle_text(theta[~finite].min())
            raise SpherelabError(f"the function is not finite at θ = {angle}")
        return values.reshape(np.shape(z))

    def proof(self, d: float) -> None:
        return None

    def curvature(self) -> float:
        return self._origin.curvature

    @cached_property
    def _origin(self) -> probing.Origin:
        return probing.origin(self, self.noise * self.variance)

    @property
    def variance(self) -> float:
        return float(self._start.values(0))

    @cached_property
    def _start(self) -> _Start:
        ladder = self._raw(np.array([0, *10.0 ** -np.arange(100, 2, -1)]))
        finite = ladder[np.isfinite(ladder)]
        if math.isfinite(ladder[0]):
            return _Start(Chebyshev(finite[0]))
        if finite.size > 2 and finite[0] != 0 and abs(finite[0] / finite[1] - 1) < 1e-9:
            return _Start(Chebyshev(finite[0]))
        # Digits cancel on the way to 0, so the limit has to be seen from farther off.
        fits = []
        for reach in 2.0 ** -np.arange(12):
            with np.errstate(all="ignore"):
                wide, narrow = (
                    Chebyshev.interpolate(self._raw, 14, (0, r * reach)) for r in (1, 0.7)
                )
                near = np.linspace(0, reach / 8, 5)
                error = abs(wide(near) - narrow(near)).max() / abs(wide(0))
            if error <= 1e-9:
                fits.append(_Start(wide, reach / 8, 4 * float(error)))
        if not fits:
            raise SpherelabError("the function is not finite at θ = 0, and has no limit there")
        return min(fits, key=lambda fit: fit.error)

    @property
    def roughness(self) -> float:
        return self._origin.roughness

    @cached_property
    def support(self) -> float:
        # An underflowing tail ends too, which for every purpose here is the same.
        last = np.flatnonzero(self(GRID))[-1]
        if last == GRID.size - 1:
            return math.inf
        low, high = GRID[last : last + 2]
        while low < (middle := (low + high) / 2) < high:
            low, high = (middle, high) if self(middle) else (low, middle)
        return float(high)

    @property
    def kinks(self) -> tuple[float, ...]:
        return (self.support,) if self.support < math.inf else ()

    @property
    def is_analytic(self) -> bool:
        return False

    @cached_property
    def noise(self) -> float:
        return probing.rounding_noise(self) / self.variance + self._start.error
