"""Menus that swap one part of a kernel or model and keep the rest."""

from typing import cast

import numpy as np

from spherelab.core.formulas.grammar import formula
from spherelab.core.terms import NAMED, Term, named_kinds
from spherelab.kernels import (
    Askey,
    Chordal,
    Cosine,
    Family,
    Kernel,
    Product,
    Scaled,
    SeriesKernel,
    Sum,
)
from spherelab.kernels.custom.coefficient_formula import SpectralKernel
from spherelab.kernels.custom.formula import Formula
from spherelab.kernels.custom.spectrum import Spectrum
from spherelab.kernels.spectral.coefficients import expand

_BARS = 13
OTHER = "other"


def options(base: type[Term]) -> dict[str, str]:
    """Title → name, for each named kind of `base`."""
    return {kind.title: kind.name for kind in named_kinds(base)}


FAMILIES = options(Family) | {
    "Sum or product": "combination",
    "Your own formula": "formula",
    "Coefficients, by formula": "spectral",
    "Coefficients, by hand": "bars",
    "As in the text": OTHER,
}


def _plain(kernel: Kernel) -> Kernel:
    return kernel.kernel if isinstance(kernel, Chordal) else kernel


def family_name(kernel: Kernel) -> str:
    if isinstance(plain := _plain(kernel), Family | Formula | SpectralKernel):
        return plain.name
    if isinstance(plain, Spectrum) and "data=" not in str(plain):
        return "bars"
    return "combination" if isinstance(plain, Scaled | Sum | Product) else OTHER


def with_family(kernel: Kernel | None, name: str) -> Kernel:
    """The family's default member, chordal if `kernel` is. A combination starts from an example.

    A formula or bars start from `kernel` itself, to be changed from there.
    """
    kernel = kernel or Askey()
    if name == OTHER:
        return kernel
    if name == "combination":
        return 0.7 * Askey(c=1) + 0.3 * Cosine()
    if name == "spectral":
        return SpectralKernel.of(formula("(p - 1)*a^(p - 1)*(a + l)^-p"), {"p": 3, "a": 5})
    if name == "bars":
        b = expand(kernel, 2, _BARS - 1).b
        return Spectrum(np.round(b / abs(b).sum(), 3))
    member = _as_formula(_plain(kernel)) if name == "formula" else cast(Family, NAMED[name]())
    # A kernel that is made for the sphere has no use for the chord.
    with_chord = isinstance(kernel, Chordal) and not isinstance(member, SeriesKernel)
    return Chordal(member) if with_chord else member


def _as_formula(kernel: Kernel) -> Formula:
    if not (isinstance(kernel, Family) and kernel.formula_text):
        return Formula.of(formula("exp(-(theta/c)^a)"), {"c": 1, "a": 1})
    values = kernel.parameter_values
    return Formula.of(formula(kernel.formula_text), values)
