"""Covariance functions on spheres. The names in `__all__` are the public interface."""

from spherelab import _ipython
from spherelab._version import __version__
from spherelab.errors import (
    AccuracyError,
    InvalidKernelError,
    LimitError,
    RenderError,
    SpherelabError,
)
from spherelab.extremal.bounds import CurvatureBounds, curvature_bounds
from spherelab.fields.models import (
    ExponentialTime,
    GaussianTime,
    Model,
    NonstationaryTime,
    Poisson,
    anisotropic,
)
from spherelab.fields.moments import covariance, variance_map
from spherelab.fields.simulation import simulate
from spherelab.fields.weights import PaperWeights, Sectoral, Zonal
from spherelab.kernels import (
    Askey,
    Cauchy,
    Cosine,
    Dagum,
    Exponential,
    GaspariCohn,
    Kernel,
    Matern,
    Multiquadric,
    PoweredExponential,
    SinePower,
    Spherical,
    WendlandC2,
    WendlandC4,
    chordal,
)
from spherelab.output import figure, page, render, save
from spherelab.spectral.coefficients import curvature, schoenberg
from spherelab.spectral.validity import Verdict, check
from spherelab.text import parse

__all__ = [
    "AccuracyError", "Askey", "Cauchy", "Cosine", "CurvatureBounds", "Dagum", "Exponential",
    "ExponentialTime", "GaspariCohn", "GaussianTime", "InvalidKernelError", "Kernel", "LimitError",
    "Matern", "Model", "Multiquadric", "NonstationaryTime", "PaperWeights", "Poisson",
    "PoweredExponential", "RenderError", "Sectoral", "SinePower", "SpherelabError", "Spherical",
    "Verdict", "WendlandC2", "WendlandC4", "Zonal", "__version__", "anisotropic", "check",
    "chordal", "covariance", "curvature", "curvature_bounds", "figure", "page", "parse", "render",
    "save", "schoenberg", "simulate", "variance_map",
]  # fmt: skip

_ipython.register()
