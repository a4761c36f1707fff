"""Points on a sphere as unit vectors, and the great-circle distances between them."""

import numpy as np

from spherelab.core.array_types import FloatArray

EARTH_RADIUS_KM = 6371.0


def angle_matrix(p: FloatArray, q: FloatArray) -> FloatArray:
    """The distance from each row of `p` to each row of `q`, on any sphere.

    As 2 atan2(|p − q|, |p + q|) it keeps its digits near 0 and π, and is never NaN.
    """
    from scipy.spatial.distance import cdist  # Slow to import.

    angles: FloatArray = cdist(p, q)
    np.arctan2(angles, cdist(p, -q), out=angles)
    angles *= 2
    return angles


def lon_lat(points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The longitudes and latitudes, in degrees, of vectors along the last axis."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def cos_sin(lat: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The cosine and sine of latitudes. The cosine is exactly 0 at a pole, which is one point."""
    return np.sin(np.radians(90 - abs(lat))), np.sin(np.radians(lat))


def unit_vectors(lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Cartesian coordinates along a new last axis: x at longitude 0, z at the north pole."""
    phi, across, up = np.broadcast_arrays(np.radians(lon % 360), *cos_sin(lat))
    return np.stack([across * np.cos(phi), across * np.sin(phi), up], -1)


def great_circle(p: FloatArray, q: FloatArray) -> FloatArray:
    """The angle between unit vectors. Unlike arccos, this keeps its digits near 0 and π."""
    return np.asarray(np.arctan2(np.linalg.norm(np.cross(p, q), axis=-1), (p * q).sum(axis=-1)))
