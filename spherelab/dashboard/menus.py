"""Menus that swap one part of a kernel or model and keep the rest."""

from typing import cast

from spherelab.kernels import Askey, Chordal, Cosine, Family, Kernel
from spherelab.terms import NAMED, Term, named_kinds

_COMBINATION = "combination"


def options(base: type[Term]) -> dict[str, str]:
    """Title → name, for each named kind of `base`."""
    return {kind.title: kind.name for kind in named_kinds(base)}


FAMILIES = options(Family) | {"Sum or product": _COMBINATION}


def family_name(kernel: Kernel) -> str:
    plain = kernel.kernel if isinstance(kernel, Chordal) else kernel
    return plain.name if isinstance(plain, Family) else _COMBINATION


def with_family(kernel: Kernel | None, name: str) -> Kernel:
    """The family's default member, chordal if `kernel` is. A combination starts from an example."""
    if name == _COMBINATION:
        return 0.7 * Askey(c=1) + 0.3 * Cosine()
    member = cast(Family, NAMED[name]())
    return Chordal(member) if isinstance(kernel, Chordal) else member
