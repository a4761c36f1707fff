"""The mean of a field: a constant, plus spherical harmonics up to a low degree."""

from dataclasses import dataclass

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError
from spherelab.fields.harmonics import harmonics_at
from spherelab.inference.observations import Sites

MAX_DEGREE = 4


@dataclass(frozen=True)
class Basis:
    """The constant 1, then functions that are centred and orthonormal over the sites.

    Over a small region the harmonics themselves are nearly dependent.
    """

    degree: int
    centre: FloatArray
    mixing: FloatArray

    @classmethod
    def over(cls, sites: Sites, degree: int) -> "Basis":
        harmonics = harmonics_at(degree, sites.lon, sites.lat)[1:].T
        centre = harmonics.mean(axis=0)
        _, sizes, turn = np.linalg.svd((harmonics - centre) / len(sites) ** 0.5, False)
        if (sizes < 1e-10).any():
            raise SpherelabError(
                f"the sites do not determine a trend of degree {degree}: they lie on one curve, "
                "or in too small a region; lower the trend"
            )
        return cls(degree, centre, turn.T / sizes)

    def __call__(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """A row for each place."""
        rest = (harmonics_at(self.degree, lon, lat)[1:].T - self.centre) @ self.mixing
        return np.column_stack([np.ones(lon.size), rest])


@dataclass(frozen=True)
class Trend:
    """A mean, and the covariance of its estimated coefficients."""

    basis: Basis
    coefficients: FloatArray
    covariance: FloatArray
