"""Isotropic kernels on spheres: the families and their algebra."""

from spherelab.kernels.algebra import Chordal, Product, Scaled, Sum, chordal
from spherelab.kernels.base import Family, Kernel, Proof, require_kernel
from spherelab.kernels.families import (
    Cauchy,
    Cosine,
    Dagum,
    Exponential,
    Matern,
    Multiquadric,
    PoweredExponential,
    SinePower,
)
from spherelab.kernels.series.base import SeriesKernel
from spherelab.kernels.series.families import Heat, WhittleMatern
from spherelab.kernels.tapers import Askey, GaspariCohn, Spherical, Taper, WendlandC2, WendlandC4
from spherelab.kernels.tapers_convolved import CapTaper, ConvolvedTaper, FlatTaper

__all__ = [
    "Askey", "CapTaper", "Cauchy", "Chordal", "ConvolvedTaper", "Cosine", "Dagum", "Exponential",
    "Family", "FlatTaper", "GaspariCohn", "Heat", "Kernel", "Matern", "Multiquadric",
    "PoweredExponential", "Product", "Proof", "Scaled", "SeriesKernel", "SinePower", "Spherical",
    "Sum", "Taper", "WendlandC2", "WendlandC4", "WhittleMatern", "chordal", "require_kernel",
]  # fmt: skip
