"""How a kernel or model is written on the page: its formula, and the names of its parts.

Neither holds a parameter's value, so a slider's move typesets nothing anew. Where there are
several families or other basic kernels, both number them alike.
"""

from spherelab.core.formatting import subscript
from spherelab.core.formulas import writing
from spherelab.core.terms import Path, Term
from spherelab.fields.models.base import Amplified, Separable
from spherelab.fields.models.combinators import Anisotropic, Rotating, ScaledModel
from spherelab.fields.models.constructions import Decorrelating, Modulated
from spherelab.fields.models.custom_weights import NormalisedWeights
from spherelab.fields.models.degree_formulas import HarmonicModel, SpectralModel
from spherelab.fields.models.dependences import (
    ConstantRate,
    Dependence,
    FormulaRate,
    FormulaScaling,
)
from spherelab.fields.models.sums import ModelSum
from spherelab.fields.models.time_kernels import TimeKernel
from spherelab.fields.models.weights import Weights
from spherelab.kernels import Chordal, Kernel, Product, Scaled, Sum
from spherelab.kernels.custom.coefficient_formula import SpectralKernel
from spherelab.kernels.custom.typed import Typed
from spherelab.walks.results import Walked

_MAX_DEFINITIONS = 2
_COMPOUND = (Scaled, Sum, Product, Chordal)
_SYMBOLS = (
    (SpectralKernel, r"b_\ell ="),
    (HarmonicModel, r"\alpha_{\ell m} ="),
    (SpectralModel, r"\alpha_\ell ="),
    (FormulaRate, r"\Omega ="),
    (FormulaScaling, "s ="),
    (Kernel, r"\psi(\theta) ="),
    (TimeKernel, "g ="),
    (NormalisedWeights, r"w_{\ell m} \propto"),
    (Weights, r"w_{\ell m} ="),
    (Term, "k ="),
)


def formula(term: Term) -> str:
    """`term` as LaTeX equations, between which a line may break."""
    return r"\(" + r",\quad\) \(".join(_equations(term)) + r"\)"


def part_title(term: Term, path: Path) -> str:
    """The name of the part of `term` at `path`. A variance factor goes by what it multiplies."""
    nodes = dict(term.iter_terms())
    node, families = nodes[path], _family_paths(term)
    if isinstance(node, Scaled | Chordal):
        return part_title(term, (*path, "kernel"))
    if isinstance(node, Amplified):
        return part_title(term, (*path, "model"))
    if isinstance(node, Sum | Product):
        return node.noun.capitalize()
    if path in families and len(families) > 1:
        return node.title + subscript(families.index(path) + 1)
    times = [each for each, part in nodes.items() if isinstance(part, TimeKernel)]
    if path in times and len(times) > 1:
        return node.title + subscript(times.index(path) + 1)
    return node.title


def _equations(term: Term) -> list[str]:
    if isinstance(term, Anisotropic):
        return [*_equations(term.model), _latex(term.weights)]
    if isinstance(term, Rotating):
        rate = [] if isinstance(term.rate, ConstantRate) else [_latex(term.rate)]
        return [*_equations(term.model), term.latex, *rate]
    if isinstance(term, ScaledModel):
        return [*_equations(term.model), term.latex, _latex(term.by)]
    if isinstance(term, ModelSum):
        whole = "k = " + " + ".join(f"k_{{{n}}}" for n in range(1, len(term.parts) + 1))
        titles = [rf"k_{{{n}}}\text{{: {_title(p)}}}" for n, p in enumerate(term.parts, 1)]
        return [whole, *titles]
    if isinstance(term, Amplified):
        return [each.replace("k = ", r"k = \sigma^2 ", 1) for each in _equations(term.model)]
    if isinstance(term, Separable):
        in_space = _equations(term.kernel)
        return [r"k = \psi\,g", *in_space, _latex(term.time)] if term.time else in_space
    if isinstance(term, Modulated):
        return [term.latex, *_equations(term.kernel), _latex(term.time)]
    if isinstance(term, Decorrelating):
        return [term.latex, *_equations(term.kernel)]
    if not isinstance(term, _COMPOUND):
        return [_latex(term)]
    nodes, families = dict(term.iter_terms()), _family_paths(term)
    definitions = [
        _latex(nodes[path]).replace(r"\psi", rf"\psi_{{{index}}}", 1)
        for index, path in enumerate(families[:_MAX_DEFINITIONS], 1)
    ]
    whole = r"\psi(\theta) = " + _expression(term, (), r"\theta", families)
    return [whole, *definitions] + [r"\dots"] * (len(families) > _MAX_DEFINITIONS)


def _title(model: Term) -> str:
    """The names of what a term of a sum is made of. They are the project's own, and no user's."""
    parts = (part for _, part in model.iter_terms() if not isinstance(part, Dependence | Chordal))
    titles = ", ".join(dict.fromkeys(part.title for part in parts if part.title))
    return titles.replace("é", "e")  # The typeset font has no accents.


def _expression(kernel: Kernel, path: Path, angle: str, families: list[Path]) -> str:
    """`kernel` at `angle`, in terms of its numbered families."""

    def inner(part: Kernel, *steps: str | int, at: str = angle) -> str:
        text = _expression(part, (*path, *steps), at, families)
        summed = part
        while isinstance(summed, Chordal):
            summed = summed.kernel
        bare = isinstance(kernel, Sum | Chordal) or not isinstance(summed, Sum)
        return text if bare else rf"\left({text}\right)"

    if isinstance(kernel, Chordal):
        return inner(kernel.kernel, "kernel", at=rf"2\sin\tfrac{{{angle}}}{{2}}")
    if isinstance(kernel, Scaled):
        numbers = [str(i) for i, each in enumerate(families, 1) if each[: len(path)] == path]
        index = f"_{{{','.join(numbers)}}}" if path else ""
        return rf"\sigma{index}^2\," + inner(kernel.kernel, "kernel")
    if isinstance(kernel, Sum | Product):
        sign = " + " if isinstance(kernel, Sum) else r"\,"
        return sign.join(inner(part, "parts", i) for i, part in enumerate(kernel.parts))
    return rf"\psi_{{{families.index(path) + 1}}}({angle})"


def _latex(term: Term) -> str:
    if isinstance(term, Walked):
        result = r"\psi" if isinstance(term, Kernel) else "k"
        return rf"{result} \propto {term.step.latex}"
    if not isinstance(term, Typed):
        return term.latex
    left = next(symbol for kind, symbol in _SYMBOLS if isinstance(term, kind))
    return f"{left} {writing.latex(term.body)}"


def _family_paths(term: Term) -> list[Path]:
    """Of the kernels that are not made of others by sums, products and chords."""
    found: list[Path] = []
    for path, node in term.iter_terms():
        basic = isinstance(node, Kernel) and not isinstance(node, _COMPOUND)
        if basic and not any(path[: len(each)] == each for each in found):
            found.append(path)
    return found
