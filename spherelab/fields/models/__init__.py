"""Models of fields in space and time: their covariances, weights and validity."""

from spherelab.fields.models import validity  # noqa: F401  It extends `check` and `schoenberg`.
from spherelab.fields.models.base import (
    Amplified,
    Anisotropic,
    Isotropic,
    Model,
    Separable,
    anisotropic,
)

__all__ = ["Amplified", "Anisotropic", "Isotropic", "Model", "Separable", "anisotropic"]
