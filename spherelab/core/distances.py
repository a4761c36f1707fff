"""Great-circle distances between many unit vectors, on any sphere.

As 2 atan2(|p − q|, |p + q|) they keep their digits near 0 and π, and are never NaN.
"""

import numpy as np

from spherelab.core.array_types import FloatArray


def angle_matrix(p: FloatArray, q: FloatArray) -> FloatArray:
    """From each row of `p` to each row of `q`."""
    from scipy.spatial.distance import cdist  # Slow to import.

    angles: FloatArray = cdist(p, q)
    np.arctan2(angles, cdist(p, -q), out=angles)
    angles *= 2
    return angles


def lon_lat(points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Of vectors along the last axis."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
