"""`walk`, which takes a kernel or model through one step or several."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.display import Result, Summary
from spherelab.core.errors import (
    AccuracyError,
    InvalidKernelError,
    LimitError,
    SpherelabError,
    quoted,
    suggestion,
)
from spherelab.core.formatting import number
from spherelab.fields.models.base import Isotropic, Model, as_isotropic
from spherelab.fields.models.validity import euclidean_dimension, require_stationary
from spherelab.kernels import Kernel, require_kernel
from spherelab.kernels.custom.spectrum import as_coefficients
from spherelab.kernels.spectral.connection import connect
from spherelab.kernels.spectral.expansion import TOLERANCE
from spherelab.kernels.spectral.gegenbauer import space_name, sphere_name
from spherelab.kernels.spectral.validity import check
from spherelab.walks.results import Walked
from spherelab.walks.steps import CORRECTIONS, Step, step_named, target
from spherelab.walks.walked_kernel import WalkedKernel
from spherelab.walks.walked_model import WalkedModel

MAX_STEPS = 12


@dataclass(frozen=True, repr=False)
class Walk(Result):
    """What `walk` returns: a kernel or model, and the space S^d × R^k that it has reached.

    Attributes
    ----------
    kernel : Kernel or Model
        The result, scaled to 1 at the origin.
    d : int or float
        The dimension of its sphere.
    k : int or None
        The dimension of its lags, or None for a kernel of θ alone.
    scale : float
        The factor that was divided out: before scaling, the result is scale·kernel.
    source, target : str
        The names of the spaces where the walk began and ended.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.walk(sl.WendlandC2(c=1), "descente")
    Walk from S² to S⁴
      kernel  walk(wendland_c2(c=1, tau=4), descente, d=2)
      scale   20
    """

    kernel: Kernel | Isotropic
    d: float
    k: int | None
    scale: float
    source: str

    @property
    def target(self) -> str:
        return space_name(self.d, self.k)

    def _summary(self) -> Summary:
        rows = [("kernel", str(self.kernel)), ("scale", number(self.scale, 6))]
        return Summary(f"Walk from {self.source} to {self.target}", rows)


def walk(
    kernel: Kernel | Model,
    step: str | Sequence[str],
    d: float = 2,
    *,
    k: int | None = None,
    repeat: int = 1,
    to: float | None = None,
    correction: str = "auto",
) -> Walk:
    """Carry a valid kernel to a sphere of another dimension, by an operator that keeps it valid.

    With x = cos θ, the descente is the derivative in x, and leads from S^d to S^(d+2). The montée
    is the integral, and leads to S^(d−2). A stationary model walks on S^d × R^k, where its lag t is
    a distance in R^k.

    Parameters
    ----------
    kernel : Kernel, Model or callable
        A kernel, or a stationary isotropic model. It must not be invalid where it starts.
    step : str or list of str
        "descente" or "montee"; "half_up" or "half_down", a half derivative or half integral that
        changes d by 1, taken as the sum of those from the two poles, or with "_minus" at the end as
        their difference; "lift" or "restrict", which keep the kernel and lead to d + 2 and d − 1;
        and for a model "D2" and "I2", which raise and lower k by 2, or "I3", which lowers both d
        and k by 2.
    d : int or float
        The sphere S^d to start from: 1 to 100, or ``math.inf``.
    k : int, optional
        For a model, the dimension of its lags. By default it is 1.
    repeat : int
        How many times to take the steps. A walk has 12 steps at most.
    to : int or float, optional
        The sphere that a single "lift" or "restrict" leads to.
    correction : {"auto", "drop", "even", "none"}
        What to do with degree 0 after a montée, which can leave it negative. "drop" removes it,
        "even" keeps only its part that comes from the input's even degrees, and "none" leaves it.
        "auto" leaves it where it is surely valid, and else drops it.

    Returns
    -------
    Walk
        The new kernel, scaled to 1 at the origin, and the space on which it lives.

    Raises
    ------
    InvalidKernelError
        If the kernel is invalid where it starts, or where a "lift" leads.

    References
    ----------
    Bingham and Symons, Dimension walks on S^d × R, arXiv:1809.03955.

    Peron et al., Dimension walks on generalized spaces, arXiv:2205.04879.

    Examples
    --------
    >>> import spherelab as sl
    >>> up = sl.walk(sl.WendlandC2(c=1.5), "descente", d=2)
    >>> up.d, sl.check(up.kernel, up.d).status
    (4, 'valid')
    """
    names = [step] if isinstance(step, str) or not isinstance(step, Sequence) else list(step)
    count = limits.as_integer("repeat", repeat, 1, MAX_STEPS)
    return list(iter_walk(kernel, names * count, d, k=k, to=to, correction=correction))[-1]


def walked_term(kernel: object, steps: Sequence[str], **options: object) -> Kernel | Isotropic:
    """The text form's `walk(…)`."""
    return walk(kernel, steps, **options).kernel  # type: ignore[arg-type]


def iter_walk(
    kernel: Kernel | Model,
    names: Sequence[str],
    d: float,
    *,
    k: int | None = None,
    to: float | None = None,
    correction: str = "auto",
) -> Iterator[Walk]:
    """The start, and then the result of each step."""
    steps, d = [step_named(name) for name in names], limits.as_dimension(d)
    source, k = _start(kernel, k)
    if correction not in CORRECTIONS:
        remedy = suggestion(str(correction), CORRECTIONS)
        raise SpherelabError(f"there is no correction {quoted(correction)}; {remedy}")
    if len(steps) + sum(isinstance(part, Walked) for _, part in source.iter_terms()) > MAX_STEPS:
        raise LimitError(f"the walk is past the limit of {MAX_STEPS} steps")
    if to is not None and (len(steps) != 1 or not steps[0].keeps_kernel):
        raise SpherelabError("to goes with a single lift or restrict; other steps fix their target")
    yield (here := Walk(source, d, k, 1.0, space_name(d, k)))
    for step in steps:
        here = _take_step(here, step, None if to is None else limits.as_dimension(to), correction)
        yield here


def _start(value: object, k: int | None) -> tuple[Kernel | Isotropic, int | None]:
    if not isinstance(value, Model):
        if k is not None:
            raise SpherelabError("k goes with a model in θ and t, such as exp(x)*exp(-t^2)")
        return require_kernel(value), None
    model = as_isotropic(value, "a walk")
    require_stationary(model)
    return model, euclidean_dimension(model, k)


@memoize(128, mib=16)
def _take_step(here: Walk, step: Step, to: float | None, correction: str) -> Walk:
    source, (d, k) = here.kernel, target(step, here.d, here.k, to)
    if not (isinstance(source, Walked) and source.target == (here.d, here.k)):
        _require_not_invalid(source, here.d, here.k, f"{step.name} starts from a valid kernel")
    if step.keeps_kernel:
        if d > here.d:
            _require_not_invalid(source, d, k, "lift keeps the kernel as it is")
        start = float(source(0))
        unit = source if start == 1 else 1 / start * source
        assert isinstance(unit, Kernel | Isotropic)
        return Walk(unit, d, k, here.scale * start, here.source)
    result: WalkedKernel | WalkedModel
    if isinstance(source, Kernel):
        result = WalkedKernel(source, step.name, here.d, None, correction)
    else:
        result = WalkedModel(source, step.name, here.d, here.k, correction)
    # D2 and I2 are 1 at the origin by definition.
    return Walk(result, d, k, here.scale * result.scale if step.d else 1.0, here.source)


def _require_not_invalid(source: Kernel | Isotropic, d: float, k: int | None, rule: str) -> None:
    if (verdict := check(source, d, 256 if k is None else 16, k=k)).status == "invalid":
        raise InvalidKernelError(
            f"{rule}, but this one is invalid on {space_name(d, k)}: {verdict.reason}"
        )


def walk_coefficients(b: ArrayLike, d: float, to: float) -> FloatArray:
    """Rewrite a finite Schoenberg series in the polynomials of another sphere.

    If `b` is the start of a longer series, then going from d to d + 2j spoils only the last 2j
    results. Between other spheres, cutting a series short changes every result.

    Parameters
    ----------
    b : array_like
        The coefficients b_0, b_1, … on S^d.
    d, to : int or float
        The dimensions of the two spheres: 1 to 100, or ``math.inf``.

    Returns
    -------
    ndarray
        The same function's coefficients on S^to. There are as many as in `b`.

    Raises
    ------
    AccuracyError
        If a result is lost in rounding.

    References
    ----------
    Gneiting (2013), Strictly and non-strictly positive definite functions on spheres, Bernoulli
    19(4), equations 10 and 20 to 22.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.walk_coefficients([0, 0, 1], d=1, to=2).round(4).tolist()  # cos 2θ
    [-0.3333, 0.0, 1.3333]
    """
    series, source, goal = as_coefficients(b), limits.as_dimension(d), limits.as_dimension(to)
    moved, error = connect(series, source, goal, series.size - 1)
    size = np.maximum(np.maximum.accumulate(abs(moved)), abs(series).sum())
    if (lost := error > TOLERANCE * size).any():
        far = "a finite sphere" if goal == math.inf else "a nearer sphere"
        raise AccuracyError(
            f"b_{lost.argmax()} on {sphere_name(goal)} is lost in rounding; "
            f"use fewer coefficients, or {far}"
        )
    return moved
