"""Models of fields in space and time: their covariances, combinations and validity."""

# It extends `check` and `schoenberg`.
from spherelab.fields.models import combined_validity  # noqa: F401

# Users' pickles name these here.
from spherelab.fields.models.base import Amplified, Isotropic, Model, Separable
from spherelab.fields.models.combinators import Anisotropic, anisotropic

__all__ = ["Amplified", "Anisotropic", "Isotropic", "Model", "Separable", "anisotropic"]
