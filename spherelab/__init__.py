"""Covariance functions on spheres. The names in `__all__` are the public interface."""

from spherelab import _ipython
from spherelab._version import __version__
from spherelab.errors import (
    AccuracyError,
    CertificateError,
    InvalidKernelError,
    LimitError,
    RenderError,
    SolverError,
    SpherelabError,
)
from spherelab.extremal.bounds import CurvatureBounds, curvature_bounds
from spherelab.extremal.certificates import Certificate, TuranBounds
from spherelab.extremal.certify import certify_curvature, turan_bounds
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
    CapTaper,
    Cauchy,
    Cosine,
    Dagum,
    Exponential,
    FlatTaper,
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
from spherelab.output import figure, page, render, save, save_taper, verify_certificate
from spherelab.spectral.coefficients import curvature, schoenberg
from spherelab.spectral.validity import Verdict, check
from spherelab.text import parse

__all__ = [
    "AccuracyError", "Askey", "CapTaper", "Cauchy", "Certificate", "CertificateError", "Cosine",
    "CurvatureBounds", "Dagum", "Exponential", "ExponentialTime", "FlatTaper", "GaspariCohn",
    "GaussianTime", "InvalidKernelError", "Kernel", "LimitError", "Matern", "Model", "Multiquadric",
    "NonstationaryTime", "PaperWeights", "Poisson", "PoweredExponential", "RenderError", "Sectoral",
    "SinePower", "SolverError", "SpherelabError", "Spherical", "TuranBounds", "Verdict",
    "WendlandC2", "WendlandC4", "Zonal", "__version__", "anisotropic", "certify_curvature", "check",
    "chordal", "covariance", "curvature", "curvature_bounds", "figure", "page", "parse", "render",
    "save", "save_taper", "schoenberg", "simulate", "turan_bounds", "variance_map",
    "verify_certificate",
]  # fmt: skip

_ipython.register()
