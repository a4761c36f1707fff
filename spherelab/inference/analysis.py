"""A fit with what is shown of it: kriged maps, cross-validation and the empirical covariance."""

from dataclasses import dataclass

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.inference.empirical import Empirical, empirical_covariance
from spherelab.inference.estimates import Fit
from spherelab.inference.kriging import CrossValidation, Prediction, cross_validate, krige
from spherelab.inference.observations import Observations

GRID = (121, 240)
_REGION_GRID = (72, 108)


@dataclass(frozen=True)
class Analysis:
    """`region` is finer than `globe` about sites that lie close together, and else the same."""

    fit: Fit
    globe: Prediction
    region: Prediction
    validation: CrossValidation
    empirical: Empirical

    @classmethod
    def of(cls, fit: Fit) -> "Analysis":
        region = globe = krige(fit, grid=GRID)
        if axes := _region(fit.observations):
            local = krige(fit, axes[0], axes[1][:, None])
            region = Prediction(*axes, local.mean, local.sd)
        return cls(fit, globe, region, cross_validate(fit), empirical_covariance(fit))


def _region(data: Observations) -> tuple[FloatArray, FloatArray] | None:
    """Longitudes and latitudes about the sites, unless those reach far round the sphere."""
    lon = np.unique(data.lon)
    gaps = np.diff(lon, append=lon[0] + 360)
    width, west = 360 - gaps.max(), lon[(gaps.argmax() + 1) % lon.size]
    height = np.ptp(data.lat)
    if width > 180 or height > 120:
        return None
    margin = 0.06 * max(width, height, 1e-6)
    south, north = max(data.lat.min() - margin, -90), min(data.lat.max() + margin, 90)
    return (
        np.linspace(west - margin, west + width + margin, _REGION_GRID[1]),
        np.linspace(south, north, _REGION_GRID[0]),
    )
