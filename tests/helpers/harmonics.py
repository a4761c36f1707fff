"""SciPy's spherical harmonics, in the library's convention."""

import numpy as np
from scipy import special


def scipy_harmonics(degree, lon, lat):
    """Real harmonics from scipy's complex ones, with shape (index, *points)."""
    lon, lat = np.broadcast_arrays(lon, lat)
    result = []
    for ell in range(degree + 1):
        for m in range(-ell, ell + 1):
            y = special.sph_harm_y(ell, abs(m), np.radians(90 - lat), np.radians(lon % 360))
            result.append(y.real if m == 0 else np.sqrt(2) * (y.real if m > 0 else y.imag))
    return np.array(result)
