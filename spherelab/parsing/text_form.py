"""The text form: the one spelling of a kernel or model. It is never evaluated as Python."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from spherelab.core import limits
from spherelab.core.errors import SpherelabError, quoted
from spherelab.core.formulas.grammar import Grammar
from spherelab.fields.models.base import Model
from spherelab.fields.models.time_kernels import TimeKernel
from spherelab.fields.models.weights import Weights
from spherelab.kernels import Kernel
from spherelab.parsing.arithmetic import Names, Number, as_number
from spherelab.parsing.calls import CALLS, interpret

# A free name starts at the first of these that makes the formula finite.
_GUESSES = (1.0, 0.5, 2.0, 4.0)


def parse(text: str, **values: float) -> Any:
    """Read a kernel or model from its text form, which ``str`` writes.

    The text is read by a small grammar, and is never evaluated as Python.

    Parameters
    ----------
    text : str
        Up to 2,000 characters. It may call families and models by their names in snake case, such
        as ``wendland_c2``, as in ``0.7*askey(c=1, tau=2) + 0.3*cosine()``. It may also be a formula
        in the distance ``theta`` or in ``x`` = cos θ, and in the lag ``t`` or the times ``t1`` and
        ``t2``. Angles are in radians unless they carry a unit, as in ``20deg`` or ``1500km``;
        kilometres are on the Earth.
    **values : float
        A value for each free name of a formula.

    Returns
    -------
    Kernel or Model
        A model if the text involves time, weights or a scaling, and else a kernel.

    Examples
    --------
    >>> import spherelab as sl
    >>> print(sl.parse("askey(c=90deg)*gaussian_time()"))
    askey(c=1.5707963267948966, tau=2)*gaussian_time(scale=1)
    >>> round(float(sl.parse("exp(-theta/c)", c=0.5)(0.5)), 4)
    0.3679
    """
    return _parse(text, values, None)


def parse_with_defaults(text: str) -> Any:
    """Like `parse`, with a starting value for each free name that has none."""
    errors = []
    for guess in _GUESSES:
        try:
            return _parse(text, {}, guess)
        except SpherelabError as error:
            errors.append(error)
    raise errors[0]


def _parse(text: str, values: Mapping[str, float], guess: float | None) -> Any:
    tree = Grammar(text, "a kernel or model, such as exponential(c=0.5)", CALLS).tree()
    names = Names(values, guess)
    value = interpret(tree, names)
    if isinstance(value, Number):
        raise SpherelabError(f"{quoted(text)} is a number, not a kernel; try exponential(c=0.5)")
    term = names.term(value)
    names.require_all_used()
    if isinstance(term, Kernel | Model):
        return term
    if isinstance(term, TimeKernel):
        raise SpherelabError(f"{term} has no part in space; write exponential(c=0.5)*{term}")
    if not isinstance(term, Weights):
        raise SpherelabError(f"{term} is not a kernel or a model; try exponential(c=0.5)")
    raise SpherelabError(f"weights need a model; write anisotropic(poisson(lam=2), {term})")


def parse_number(text: str, name: str, *, angle: bool = False) -> float:
    """One number as the text form spells it, such as `pi/2`. An angle may carry a unit."""
    grammar = Grammar(text, f"a number for {name}")
    if grammar.has_names():
        units = ", with rad, deg or km if you like" if angle else ""
        raise SpherelabError(f"{name} must be a number{units}, not {quoted(text)}")
    return as_number(interpret(grammar.tree(), Names({}, None)), name, angle)


def parse_dimension(text: str) -> float:
    """A whole number, or `inf`."""
    return limits.as_dimension(parse_number(text, "d"))
