"""Where a kernel is valid, over two of its parameters."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spherelab.core.array_types import FloatArray, Numbers
from spherelab.core.cache import memoize
from spherelab.core.formatting import number
from spherelab.core.terms import Parameter, Term, named_parameters
from spherelab.kernels import Kernel
from spherelab.kernels.spectral.validity_map import paths_of, statuses
from spherelab.plotting.plot import Axes, Plot, Stretch, Ticks, dots, image, stretch_of
from spherelab.plotting.plots.field_plots import cell_centres

CLASSES = ("invalid", "undecided", "valid")
DEGREE = 96
_CELLS, _WIDTH = (36, 28), 1.5


class _Axis(NamedTuple):
    """A parameter's span, from 0 to `length` on the page."""

    spec: Parameter
    cells: int
    length: float

    def _stretched(self, value: FloatArray | float) -> FloatArray:
        return np.asarray(np.log(value) if self.spec.step is None else value)

    def place(self, value: float) -> float:
        low, high = self._stretched(np.array(self.spec.span))
        if value <= 0 and self.spec.step is None:
            return math.nan
        return float(self.length * (self._stretched(value) - low) / (high - low))

    @property
    def values(self) -> FloatArray:
        low, high = self._stretched(np.array(self.spec.span))
        edges = np.linspace(low, high, self.cells + 1)
        centres = (edges[:-1] + edges[1:]) / 2
        values = np.exp(centres) if self.spec.step is None else centres
        return np.asarray(np.rint(values) if self.spec.whole else values)

    @property
    def stretch(self) -> Stretch:
        return stretch_of(cell_centres((0, self.length), self.cells), self.values)

    @property
    def ticks(self) -> Ticks:
        low, high = self.spec.span
        if self.spec.step is None:
            rounds = [10.0**power for power in range(-3, 4)]
        else:
            step = next(each for each in (0.25, 0.5, 1, 2, 5, 20) if 5 * each >= high - low)
            rounds = [n * step for n in range(math.ceil(high / step) + 1)]
        return tuple((self.place(each), number(each)) for each in rounds if low <= each <= high)


def subject(kernel: Kernel, names: Sequence[str], d: float) -> tuple[object, ...]:
    """What a map depends on: all but the present values of its own two parameters."""
    own, values = paths_of(kernel, names), []
    for path, part in kernel.iter_terms():
        for field in dataclasses.fields(part):
            value = getattr(part, field.name)
            inner = value[0] if isinstance(value, tuple) and value else value
            if not isinstance(inner, Term) and (*path, field.name) not in own:
                values.append((path, value))
    return *(type(part) for _, part in kernel.iter_terms()), *values, tuple(names), d


def _axes(kernel: Kernel, names: Sequence[str]) -> list[_Axis]:
    specs = (named_parameters(kernel)[each][1] for each in names)
    return [_Axis(*each) for each in zip(specs, _CELLS, (_WIDTH, 1), strict=True)]


@memoize(64, mib=8, key=subject)
def _statuses(kernel: Kernel, names: Sequence[str], d: float) -> Numbers:
    values = {name: axis.values for name, axis in zip(names, _axes(kernel, names), strict=True)}
    return statuses(kernel, values, d, DEGREE)


def title_of(name: str, spec: Parameter) -> str:
    return spec.symbol + name.partition("_")[2] if spec.symbol else name


def map_plot(kernel: Kernel, names: Sequence[str], d: float) -> Plot:
    """The cross is the kernel itself."""
    found, (across, up) = _statuses(kernel, names, d).T, _axes(kernel, names)
    codes = np.select([found == each for each in CLASSES], range(len(CLASSES)), math.nan)
    known = named_parameters(kernel)
    x, y = (axis.place(known[name][2]) for axis, name in zip((across, up), names, strict=True))
    first, second = (title_of(name, known[name][1]) for name in names)
    axes = Axes(
        first,
        second,
        xticks=across.ticks,
        yticks=up.ticks,
        classes=CLASSES,
        xvalues=across.stretch,
        yvalues=up.stretch,
    )
    table = {names[0]: across.values, names[1]: up.values[:, None], "check status": found}
    layers, note = (
        (image(codes, (0, _WIDTH), (0, 1), "Validity"), dots([x], [y], "Point")),
        f"to degree {DEGREE}",
    )
    return Plot(layers, axes, (0, _WIDTH), (0, 1), (-0.5, 2.5), note=note, table=table)
