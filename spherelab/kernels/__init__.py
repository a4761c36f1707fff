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
from spherelab.kernels.tapers import Askey, GaspariCohn, Spherical, WendlandC2, WendlandC4

__all__ = [
    "Askey", "Cauchy", "Chordal", "Cosine", "Dagum", "Exponential", "Family", "GaspariCohn",
    "Kernel", "Matern", "Multiquadric", "PoweredExponential", "Product", "Proof", "Scaled",
    "SinePower", "Spherical", "Sum", "WendlandC2", "WendlandC4", "chordal", "require_kernel",
]  # fmt: skip
