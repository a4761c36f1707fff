"""Names for kernels that are compared: what they share, and for each only what sets it apart."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from spherelab.core.formatting import number, round_numbers_in
from spherelab.core.formulas import writing
from spherelab.core.terms import Parameter, Term, named_parameters
from spherelab.kernels import Chordal, Product, Scaled, Sum
from spherelab.kernels.custom.typed import Typed
from spherelab.plotting import labels
from spherelab.plotting.distance_units import UNITS

_LONGEST_FORMULA = 48
_VARIANCE = "$σ^2$"


class Legend(NamedTuple):
    heading: str
    entries: list[str]


class _Value(NamedTuple):
    size: float
    is_angle: bool = False


def legend_of(terms: Sequence[Term], unit: str = "rad", spheres: Sequence[float] = ()) -> Legend:
    """`spheres` has each one's d, which is named if it differs. One term is named in full."""
    titles, values = [_title(term) for term in terms], [_values(term) for term in terms]
    symbols = list(dict.fromkeys(symbol for each in values for symbol in each))
    if _VARIANCE in symbols:
        values = [{_VARIANCE: _Value(1)} | each for each in values]
    texts = {
        symbol: _texts(symbol, [each.get(symbol) for each in values], unit) for symbol in symbols
    }
    columns = [
        titles,
        *([text and f"{symbol} = {text}" for text in texts[symbol]] for symbol in symbols),
        *([[f"on {labels.sphere(d)}" for d in spheres]] if len(set(spheres)) > 1 else []),
    ]
    shared = [column for column in columns if len(set(column)) == 1]
    differing = [column for column in columns if len(set(column)) > 1]
    if not differing:
        shared, differing = [], shared
    entries = [", ".join(filter(None, row)) for row in zip(*differing, strict=True)]
    return Legend(", ".join(column[0] for column in shared), told_apart(entries))


def told_apart(entries: Sequence[str]) -> list[str]:
    """Names that come more than once are numbered."""
    counts, seen, found = Counter(entries), Counter[str](), []
    for entry in entries:
        seen[entry] += 1
        found.append(f"{entry} ({seen[entry]})" if entry and counts[entry] > 1 else entry)
    return found


def _title(term: Term) -> str:
    if isinstance(term, Scaled):
        return _title(term.kernel)
    if isinstance(term, Chordal):
        return f"chordal {_part(term.kernel)}"
    if isinstance(term, Sum):
        return " + ".join(
            f"{_VARIANCE} " * isinstance(part, Scaled) + _title(part) for part in term.parts
        )
    if isinstance(term, Product):
        return " × ".join(map(_part, term.parts))
    if isinstance(term, Typed):
        text = round_numbers_in(writing.text(term.body))
        return labels.literal(text if len(text) <= _LONGEST_FORMULA else term.title)
    inner = [part for path, part in term.iter_terms() if len(path) == 1]
    title = term.title or type(term).__name__
    return f"{title} ({', '.join(map(_title, inner))})" if inner else title


def _part(term: Term) -> str:
    return f"({_title(term)})" if " + " in _title(term) else _title(term)


def _values(term: Term) -> dict[str, _Value]:
    """By symbol. Where one comes again, each is numbered."""
    found = [
        (_symbol(name, spec), _Value(value, spec.angle))
        for name, (_, spec, value) in named_parameters(term).items()
    ]
    counts, seen, values = Counter(symbol for symbol, _ in found), Counter[str](), {}
    for symbol, value in found:
        seen[symbol] += 1
        values[
            f"{symbol}$_{{{seen[symbol]}}}$".replace("$$", "") if counts[symbol] > 1 else symbol
        ] = value
    return values


def _symbol(name: str, spec: Parameter) -> str:
    """A formula's free name is written as it is in the formula."""
    return f"${spec.symbol.replace('²', '^2')}$" if spec.symbol else name


def _texts(symbol: str, values: Sequence[_Value | None], unit: str) -> list[str]:
    """One parameter's values, with the digits that tell them apart."""
    sizes = {each.size for each in values if each}
    if "ν" in symbol:  # Matérn's smoothness is by custom written in halves.
        halves = {size for size in sizes if size % 1 == 0.5}
        if halves and all(0 < size < 5 and size % 0.5 == 0 for size in sizes):
            spelled = {size: "½" if halves == {0.5} else str(Fraction(size)) for size in halves}
            return [spelled.get(each.size, number(each.size)) if each else "" for each in values]
    for digits in range(4, 18):
        texts = [_text(each, unit, digits) if each else "" for each in values]
        if len({*texts} - {""}) >= len(sizes):
            break
    return texts


def _text(value: _Value, unit: str, digits: int) -> str:
    return angle_text(value.size, unit, digits) if value.is_angle else number(value.size, digits)


def angle_text(radians: float, unit: str = "rad", digits: int = 4) -> str:
    share = Fraction(radians / math.pi).limit_denominator(12)
    if unit == "rad" and share and radians == share.numerator * math.pi / share.denominator:
        top = "" if share.numerator == 1 else share.numerator
        return f"${top}π" + f"/{share.denominator}" * (share.denominator > 1) + "$"
    return number(radians * UNITS[unit].per_radian, digits) + UNITS[unit].suffix
