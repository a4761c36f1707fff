"""What a fit is asked to find: its starting kernel, what is held, and the box of the rest."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from spherelab import limits
from spherelab._types import FloatArray
from spherelab.errors import SpherelabError, quoted, suggestion
from spherelab.inference.observations import Sites
from spherelab.inference.ranges import Region, axes_of
from spherelab.kernels import Family, Kernel, Scaled, Sum, require_kernel
from spherelab.own.maps import named_parameters
from spherelab.spectral.validity import theorem
from spherelab.terms import NAMED
from spherelab.text import parse_freely

OUTER = ("variance", "nugget", "mean")
"""The parameters that every model has, beside its kernel's."""

# The nugget's coordinate is log(ratio + _FLOOR), which reaches a ratio of 0.
_FLOOR, _LARGEST_RATIO, _FIRST_RATIO = 1e-10, 1e6, 0.05
_SCANNED = 6
_FAMILIES = [name for name, kind in NAMED.items() if issubclass(kind, Family)]


def with_brackets(text: str) -> str:
    """A family's bare name stands for its default member, as in `chordal(matern)`."""
    return re.sub(rf"\b({'|'.join(_FAMILIES)})\b(?!\s*\()", r"\1()", text)


def as_kernel(family: object) -> Kernel:
    if isinstance(family, type) and issubclass(family, Family) and family.name:
        family = family.name
    if not isinstance(family, str):
        return require_kernel(family)
    if (word := family.strip()).isidentifier() and word not in (*_FAMILIES, "x"):
        raise SpherelabError(f"there is no family {quoted(word)}; {suggestion(word, _FAMILIES)}")
    return require_kernel(parse_freely(with_brackets(family)))


class Problem:
    """A point is the kernel's coordinates, then that of the nugget's ratio if it is free."""

    def __init__(self, kernel: Kernel, fixed: Mapping[str, float]) -> None:
        while isinstance(kernel, Scaled):  # The variance is a parameter of its own.
            kernel = kernel.kernel
        known = named_parameters(kernel)
        if clash := set(OUTER) & set(known):
            raise SpherelabError(f"a fit has its own {clash.pop()}; rename that in the formula")
        if not isinstance(fixed, Mapping):
            raise SpherelabError('fixed is a dict of values, such as {"nugget": 0}')
        for name, value in fixed.items():
            if name in known:
                kernel = kernel.replaced(known[name][0], value)
            elif name not in OUTER:
                remedy = suggestion(str(name), [*known, *OUTER])
                raise SpherelabError(f"there is no parameter {quoted(name)} to fix; {remedy}")
        self.variance, self.nugget, self.mean = (
            limits.real(name, fixed[name]) if name in fixed else None for name in OUTER
        )
        if (self.variance is not None and self.variance <= 0) or (self.nugget or 0) < 0:
            raise SpherelabError("a fixed variance must be above 0, and a fixed nugget 0 or more")
        held = {*fixed, *_redundant(kernel, fixed)}
        self.names = [name for name in known if name not in held and not known[name][1].whole]
        self.kernel = _valid_start(kernel, self.names) if fixed else kernel
        self.ratio_is_free = self.nugget is None or bool(self.nugget and not self.variance)

    @property
    def estimated(self) -> list[str]:
        return [*self.names, *(name for name in OUTER if getattr(self, name) is None)]


def _redundant(kernel: Kernel, fixed: Mapping[str, float]) -> list[str]:
    """Only the proportions in a sum matter, so one of its factors is held if all are free."""
    paths = {path: name for name, (path, _, _) in named_parameters(kernel).items()}
    held = []
    for path, part in kernel.walk():
        if isinstance(part, Sum):
            names = [paths.get((*path, "parts", n, "factor")) for n in range(len(part.parts))]
            if names[0] and all(name and name not in fixed for name in names):
                held.append(names[0])
    return held


def _valid_start(kernel: Kernel, names: list[str]) -> Kernel:
    """A fixed value can leave the default of another parameter outside the valid range."""
    known = named_parameters(kernel)

    def candidates() -> Iterator[Kernel]:
        yield kernel
        for path, spec, _ in (known[name] for name in names if not kernel.is_own):
            for value in (1.0, *spec.span):
                with suppress(SpherelabError):
                    yield kernel.replaced(path, value)

    return next((k for k in candidates() if (proof := theorem(k, 2)) and proof.valid), kernel)


class Search:
    """The box of a problem, and the model at each of its points."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._count = problem, len(problem.names)
        self.region = Region(problem.kernel, axes_of(problem.kernel, problem.names))
        lowest = _FLOOR * (2 if problem.nugget else 1)
        ratio = [(math.log(lowest), math.log(_LARGEST_RATIO))] * problem.ratio_is_free
        self.box = np.array([*self.region.box, *ratio]).reshape(-1, 2).T

    def model(self, point: FloatArray) -> tuple[Kernel, float, float | None]:
        """The kernel, the nugget's ratio, and the variance unless the data are to set it."""
        variance, nugget = self._problem.variance, self._problem.nugget
        kernel = self.region.at(point[: self._count].tolist())
        if not self._problem.ratio_is_free:
            return kernel, nugget / variance if nugget and variance else 0.0, variance
        ratio = _FLOOR * math.expm1(point[-1] - math.log(_FLOOR))
        return kernel, ratio, nugget / ratio if nugget else variance

    def starts(self, sites: Sites) -> Iterator[FloatArray]:
        """The kernel as given, and stretched to scales from the sites' spacing to their spread."""
        from scipy.spatial import KDTree

        problem, axes = self._problem, self.region.axes
        guess = problem.nugget / sites.means.var() if problem.nugget else _FIRST_RATIO
        given = np.array([*self.region.start, *[math.log(guess)] * problem.ratio_is_free])
        yield np.clip(given, *self.box)
        # A multiquadric reaches about as far as 1 − δ. A formula's first name may be its range.
        lengthens = np.zeros(given.size)
        for j, axis in enumerate(axes):
            first_free = axis.spec.signed and not lengthens.any()
            lengthens[j] = -1 if axis.spec.below else axis.spec.angle or first_free
        if lengthens.any():
            sample = sites.points[:: len(sites) // 500 + 1]
            spacing = np.median(KDTree(sites.points).query(sample, [2])[0])
            spread = np.linalg.norm(sites.points - sites.points.mean(axis=0), axis=1).max()
            now = (lengthens * given)[lengthens != 0].mean()
            for scale in np.linspace(math.log(spacing), math.log(3 * spread), _SCANNED):
                yield np.clip(given + lengthens * (scale - now), *self.box)
