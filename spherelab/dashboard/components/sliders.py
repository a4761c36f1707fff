"""Slider rows: for plain settings, and for every parameter inside a kernel or model."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import TypeVar

import numpy as np

from spherelab.core.errors import LimitError, SpherelabError, quoted
from spherelab.core.formatting import angle
from spherelab.core.terms import Parameter, Path, Term, named_parameters, number_text
from spherelab.dashboard.components.inputs import InputRow
from spherelab.dashboard.components.notation import part_title
from spherelab.fields.models.dependences import Dependence
from spherelab.kernels import Proof
from spherelab.kernels.custom.spectrum import Spectrum
from spherelab.kernels.custom.typed import Constant
from spherelab.kernels.spectral.gegenbauer import sphere_name
from spherelab.parsing.options import as_text
from spherelab.parsing.text_form import parse_number
from spherelab.views.settings import ANGLE_HINT, Settings, even_stops
from spherelab.walks.results import Walked

_MAX_BARS = 33

_Term = TypeVar("_Term", bound=Term)


def slider(
    key: str, label: str, value: float, stops: Iterable[float], marks: str = "", hint: str = ""
) -> InputRow:
    """A row whose thumb rests at the stop nearest to `value`. Any value can still be typed."""
    values = list(stops)
    position = min(range(len(values)), key=lambda i: values[i] != value and abs(values[i] - value))
    texts = [number_text(stop) for stop in values]
    return InputRow(key, label, as_text(value), texts, position, marks, hint, name=key)


def setting_rows(state: Settings, group: str = "main") -> list[InputRow]:
    """The rows that the settings of `state` declare for one group."""
    rows = []
    for key, control in state.controls(group).items():
        value = getattr(state, key)
        hint = control.hint(value) if callable(control.hint) else control.hint
        if control.stops:
            rows.append(slider(key, control.label, value, control.stops, hint=hint))
        else:
            rows.append(InputRow(key, control.label, as_text(value), hint=hint))
    return rows


def mark(proof: Proof | None) -> str:
    return "u" if proof is None else "v" if proof.valid else "i"


@cache
def stops_of(spec: Parameter) -> tuple[float, ...]:
    low, high = spec.span
    if spec.step is None:
        values = {float(f"{value:.2g}") for value in np.geomspace(low, high, 120)}
        # Round values, such as 1, must be within reach.
        values |= {m * 10.0**e for m in (1, 2, 5) for e in range(-2, 3) if low <= m * 10**e <= high}
    else:
        values = set(even_stops(low, high, spec.step))
    values = {value for value in values if value <= (spec.at_most or math.inf)}
    if spec.angle and low < math.pi <= high:
        values.add(math.pi)
    return tuple(sorted(map(float, values)))


def parameter_rows(term: _Term, theorem: Callable[[_Term], Proof | None] | None) -> list[InputRow]:
    """A slider for each parameter, with its track marked by what `theorem` proves along it."""
    found = named_parameters(term)
    owners = {path[:-1] for path, _, _ in found.values()}
    rows, nodes = [], dict(term.iter_terms())
    # The marks come by bisection, which a user's own formula could fool.
    theorem = (
        None
        if term.has_custom_part or any(isinstance(n, Walked) for n in nodes.values())
        else theorem
    )
    for name, (path, spec, value) in found.items():
        label = f"{spec.symbol}, {spec.role}" + (" (rad)" if spec.angle else "")
        if isinstance(owner := nodes[path[:-1]], Constant):
            formulas = {each[:-2] for each in owners if isinstance(nodes[each], Constant)}
            is_named = len(formulas) > 1 or isinstance(nodes[path[:-3]], Dependence)
            label = f"{part_title(term, path[:-3])}: " * is_named + owner.label
        elif len(owners) > 1:
            label = f"{part_title(term, path[:-1])}: {label}"
        stops = stops_of(spec)
        marks = _marks(term, path, stops, theorem) if theorem else ""
        hint = f"{angle(value)}. {ANGLE_HINT}" if spec.angle else ""
        row = slider(_key(path), label, value, stops, marks, hint)
        rows.append(replace(row, name=name, topic=topic_of(spec)))
    if bars := _with_bars(term):
        numbers = ", ".join(map(number_text, bars[1].b))
        label = f"b₀, b₁, … on {sphere_name(bars[1].d)}"
        hint, topic = "Type more numbers for more bars", "Coefficients as bars"
        rows.append(InputRow("bars", label, numbers, hint=hint, bars=True, topic=topic))
    return rows


def topic_of(spec: Parameter) -> str:
    """A parameter's entry in the glossary."""
    return f"{spec.symbol}, {spec.role}" if spec.symbol else "A free name"


def _with_bars(term: Term) -> tuple[Path, Spectrum] | None:
    """The first spectrum that is short enough to be dragged."""
    found = ((path, part) for path, part in term.iter_terms() if isinstance(part, Spectrum))
    return next((each for each in found if len(each[1].b) <= _MAX_BARS), None)


def with_parameter(term: _Term, key: str, text: str) -> _Term:
    """`term`, with the parameter of the row `key` read from `text`."""
    if key == "bars" and (bars := _with_bars(term)):
        if len(parts := text.strip(", ").split(",")) > _MAX_BARS:
            raise LimitError(
                f"there is room for {_MAX_BARS} bars; type a longer spectrum(…) as text"
            )
        b = [parse_number(part, f"b_{n}") for n, part in enumerate(parts)]
        return term.replaced(bars[0], Spectrum(b, bars[1].d))
    for path, spec, _ in named_parameters(term).values():
        if _key(path) == key:
            name = str(getattr(dict(term.iter_terms())[path[:-1]], "label", path[-1]))
            return term.replaced(path, parse_number(text, name, angle=spec.angle or spec.signed))
    raise SpherelabError(f"{term} has no parameter {quoted(key)}")


def _marks(
    term: _Term, path: Path, stops: Sequence[float], theorem: Callable[[_Term], Proof | None]
) -> str:
    """A mark for each stop, by bisection: a status holds on an interval, a whole number or π."""

    @cache
    def at(index: int) -> str:
        try:
            return mark(theorem(term.replaced(path, stops[index])))
        except SpherelabError:  # A variance factor can take a product past its limit.
            return mark(None)

    def after(a: int, b: int) -> str:
        if at(a) == at(b) or b - a == 1:
            return at(b) * (b - a)
        return after(a, (a + b) // 2) + after((a + b) // 2, b)

    last = len(stops) - 1
    whole = [
        index for index in range(last + 1) if stops[index].is_integer() or stops[index] == math.pi
    ]
    if all(stop.is_integer() for stop in stops):  # Then no whole number is special.
        whole = []
    anchors = sorted({0, last, *whole, *(min(index + 1, last) for index in whole)})
    return at(0) + "".join(after(a, b) for a, b in pairwise(anchors))


def _key(path: Path) -> str:
    return "." + ".".join(map(str, path))
