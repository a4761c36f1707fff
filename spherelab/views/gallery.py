"""The catalogue of the papers' figures: each one's source, caption and dashboard preset."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from spherelab.core.terms import Term
from spherelab.inference.study_design import MODELS, SEED
from spherelab.io.study_folder import shipped_summary
from spherelab.kernels import Kernel, PoweredExponential, chordal
from spherelab.plotting.sheet import Sheet
from spherelab.views import paper_figures
from spherelab.views.field_presets import PAPER


@dataclass(frozen=True)
class Entry:
    source: str
    title: str
    caption: str
    sheet: Callable[[], Sheet]
    origin: Mapping[str, Any]
    preset: Mapping[str, str]
    """The settings of the view that shows the same thing."""
    tabular: bool = True


def _models(terms: Sequence[Term]) -> dict[str, Any]:
    return {"model": "; ".join(map(str, terms))}


def _field(model: Term, times: Sequence[float]) -> dict[str, Any]:
    drawn = {"degree": paper_figures.DEGREE, "grid": paper_figures.GRID, "seed": paper_figures.SEED}
    return {"model": str(model), "times": ",".join(map(str, times)), **drawn}


def _kernels(kernel: Kernel, pin: Kernel, **others: str) -> dict[str, str]:
    return {"view": "kernels", "kernel": str(kernel), "pin": str(pin), **others}


def _fields(times: Sequence[float], **others: str) -> dict[str, str]:
    instants = ",".join(map(str, times))
    return {"view": "fields", **PAPER, "times": instants, "seed": str(paper_figures.SEED), **others}


def _poisson_at(t: float) -> Kernel:
    """exp(λ(g cos θ − 1)) at one instant is a Gaussian of the chord, scaled."""
    lam, g = paper_figures.POISSON.lam, 1 / (2 * t**2 + 1)
    return math.exp(lam * (g - 1)) * chordal(PoweredExponential(math.sqrt(2 / (lam * g)), 2))


def _likelihood(model: str, sites: str) -> dict[str, str]:
    kernel = str(1 * MODELS[model].kernel)
    return {"view": "inference", "part": "likelihood", "kernel": kernel, "sites": sites}


_STUDY = _models([each.kernel for each in MODELS.values()]) | {"seed": SEED}
_ESTRADE = "Estrade, Fariñas and Porcu (2017), Figure"

GALLERY = {
    "gaspari-cohn": Entry(
        "Gneiting (2013), Figure 1",
        "Gaspari–Cohn on the chord and on the arc",
        "Both tapers vanish from π/2 on. The one that takes the great-circle distance lies above "
        "the chordal one, so it damps less.",
        paper_figures.localisation,
        _models([paper_figures.ON_THE_CHORD, paper_figures.ON_THE_ARC]),
        _kernels(paper_figures.ON_THE_ARC, paper_figures.ON_THE_CHORD),
    ),
    "study-sites": Entry(
        "Arafat (2017), Figure 2.1",
        "The sites and the models of the simulation study",
        "Random sites fill the sphere, and the parameters of three models are estimated from them. "
        "Add sites here, and watch the multiquadric's likelihood close in on the truth.",
        paper_figures.study_sites,
        _STUDY,
        _likelihood("multiquadric", "100"),
    ),
    "study-variances": Entry(
        "Arafat (2017), Figure 2.2",
        "How the estimates sharpen with more sites",
        "Over 1,000 replicates, the multiquadric's and the sine power's estimates keep improving. "
        "The exponential's level off: its likelihood narrows to a ridge, and not to a point. "
        "Their late rise is one outlying replicate.",
        lambda: paper_figures.study_variances(shipped_summary()),
        _STUDY,
        _likelihood("exponential", "1000"),
    ),
    "curvature-bounds": Entry(
        "Arafat (2017), Figure 3.1",
        "The published bounds on the least curvature",
        "On S², the least curvature of a taper with support c lies between the one-zero bound "
        "and the Bessel bound.",
        paper_figures.published_bounds,
        {"d": 2},
        {"view": "curvature", "d": "2", "c": "pi/2"},
    ),
    "exponential-coefficients": Entry(
        "Arafat (2017), Figure 3.2",
        "The exponential's coefficients on S²",
        "They fall as n⁻². Even and odd degrees follow two curves, which part as c grows.",
        partial(paper_figures.coefficients, paper_figures.EXPONENTIALS),
        _models(paper_figures.EXPONENTIALS),
        _kernels(*paper_figures.EXPONENTIALS[::-2], degree="50", scale="log"),
    ),
    "askey-coefficients": Entry(
        "Arafat (2017), Figure 3.3",
        "Askey's coefficients on S²",
        "With τ = 2 they fall as n⁻², with a ripple of period 2π/c that comes from the end of "
        "the support.",
        partial(paper_figures.coefficients, paper_figures.ASKEYS),
        _models(paper_figures.ASKEYS),
        _kernels(*paper_figures.ASKEYS[::2], degree="50", scale="log"),
    ),
    "schoenberg-functions": Entry(
        f"{_ESTRADE} 1",
        "Schoenberg functions of the Poisson model",
        "α₁, α₆ and α₁₂ for λ = 2. The higher the degree, the smaller the function, and the "
        "closer it keeps to t₁ = t₂ = 0.",
        paper_figures.schoenberg_functions,
        _models([paper_figures.POISSON]),
        {"view": "fields", **PAPER, "times": "-1:1:41", "frame": "20", "ell": "6"},
    ),
    "schoenberg-decay": Entry(
        f"{_ESTRADE} 2",
        "Their decay with the degree",
        "The variance in each degree at t = 0.1 and t = 0.3, under the lowest curve C ℓ⁻³ that "
        "bounds it. It falls faster than any power.",
        paper_figures.decay,
        _models([paper_figures.POISSON]),
        _kernels(_poisson_at(0.1), _poisson_at(0.3), degree="12", scale="log", slope="-3"),
    ),
    "isotropic-field": Entry(
        f"{_ESTRADE} 3",
        "An isotropic field at four instants",
        "One draw of the Poisson model with λ = 2 and N = 10. The pattern holds as the variance "
        "fades.",
        partial(paper_figures.over_time, paper_figures.POISSON, paper_figures.FOUR_TIMES),
        _field(paper_figures.POISSON, paper_figures.FOUR_TIMES),
        _fields(paper_figures.FOUR_TIMES),
        tabular=False,
    ),
    "anisotropic-field": Entry(
        f"{_ESTRADE} 4",
        "An anisotropic field at two instants",
        "One draw of the same model under the paper's weights, at t = 0.2 and t = 0.6.",
        partial(paper_figures.over_time, paper_figures.ANISOTROPIC, paper_figures.TWO_TIMES),
        _field(paper_figures.ANISOTROPIC, paper_figures.TWO_TIMES),
        _fields(paper_figures.TWO_TIMES),
        tabular=False,
    ),
    "anisotropic-azimuths": Entry(
        f"{_ESTRADE} 5",
        "The anisotropic field from four sides",
        "The field of Figure 4 at t = 0.2, turned by a quarter each time.",
        paper_figures.all_round,
        _field(paper_figures.ANISOTROPIC, paper_figures.TWO_TIMES),
        _fields(paper_figures.TWO_TIMES, lon="0"),
        tabular=False,
    ),
}
