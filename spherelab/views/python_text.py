"""Writing the lines of Python that "Copy as Python" gives."""

import math
import re
from collections.abc import Iterable, Sequence

from spherelab.core.terms import Term

_LINE = 88
_PANEL = 3.4, 2.7  # inches


class _Source(str):
    def __repr__(self) -> str:
        return str(self)


def python_source(text: str) -> object:
    """An argument of `call` that is Python already."""
    return _Source(text)


def python_call(head: str, *values: object, **named: object) -> str:
    """`head(…)`, on as few lines as hold it."""
    parts = [*map(repr, values), *(f"{key}={value!r}" for key, value in named.items())]
    if len(line := f"{head}({', '.join(parts)})") <= _LINE:
        return line
    return "\n".join([f"{head}(", *_wrap_arguments(parts), ")"])


def _wrap_arguments(parts: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for part in parts:
        if lines and len(lines[-1]) + len(part) + 2 <= _LINE:
            lines[-1] += f" {part},"
        else:
            lines.append(f"    {part},")
    return lines


def python_literal(text: str) -> object:
    """A setting as a number where it is one, and else as a string."""
    return _Source(text) if re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?", text) else text


def python_list(values: Iterable[object]) -> object:
    parts = [*map(repr, values)]
    if len(line := f"[{', '.join(parts)}]") <= _LINE - 16:
        return _Source(line)
    return _Source("\n".join(["[", *_wrap_arguments(parts), "]"]))


def python_term(term: Term) -> object:
    return _Source(f"sl.parse({str(term)!r})")


def python_dimension(d: float) -> object:
    return _Source("float('inf')") if d == math.inf else d


def python_panels(file: str, panels: Sequence[Sequence[str]]) -> list[str]:
    """A Matplotlib figure in a row. The lines of the nth panel draw on `axes[n]`."""
    size = round(_PANEL[0] * len(panels), 1), _PANEL[1]
    lines = [
        f"figure = plt.figure(figsize={size})",
        f"axes = figure.subplots(1, {len(panels)}, squeeze=False)[0]",
        *(line for panel in panels for line in panel),
        f"figure.savefig({file!r})",
    ]
    return [
        "with sl.plot.style():",
        *(f"    {each}" for line in lines for each in line.split("\n")),
    ]
