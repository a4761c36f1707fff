"""A field of three bumps, one to a frame, and checks that a picture has each where it belongs."""

import numpy as np
import xarray as xr
from matplotlib.projections.geo import MollweideAxes
from PIL import ImageColor
from scipy import ndimage

from spherelab.plotting.colours import FIELD_MAP

PLACES = [(90, 20), (180, 25), (0, 90)]
TIMES = [0.0, 0.5, 2.0]
CAMERA = {"lon": 135, "lat": 45}
LIMIT = 1.5


def vector(lon, lat):
    lon, lat = np.broadcast_arrays(np.radians(lon), np.radians(lat))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)


def bump(place, points):
    return np.exp((points @ vector(*place) - 1) / 0.04)


def field():
    lat, lon = np.linspace(-90, 90, 91), np.arange(-180, 180, 2.0)
    values = [bump(place, vector(lon, lat[:, None])) for place in PLACES]
    attrs = {"model": "poisson(lam=2)", "seed": 2**62 + 1, "degree": 9}
    return xr.DataArray(values, {"time": TIMES, "lat": lat, "lon": lon}, name="field", attrs=attrs)


def shapes(picture):
    """The large round things on a white picture, each cut out, in reading order."""
    pixels = np.asarray(picture)[..., :3].astype(float)
    labels, _ = ndimage.label(pixels.min(axis=-1) < 245)
    boxes = [box for box in ndimage.find_objects(labels) if min(pixels[box].shape[:2]) > 100]
    return [pixels[box] for box in sorted(boxes, key=lambda b: (b[0].start // 50, b[1].start))]


def _across(pixels):
    rows, columns = ((2 * np.arange(n) + 1) / n - 1 for n in pixels.shape[:2])
    return np.meshgrid(columns, -rows)


def _assert_red_where(pixels, values):
    """Shading leaves the ratio of red to blue alone. A seam or a mirror image would not pass."""
    red, _, blue = ImageColor.getrgb(FIELD_MAP[round((0.5 + 0.25 / LIMIT) * 255)])
    high = pixels[..., 0] * blue > pixels[..., 2] * red
    assert (values > 0.7).sum() > 30
    assert high[values > 0.7].all()
    assert not high[values < 0.3].any()


def assert_on_globe(pixels, place, lon, lat):
    x, y = _across(pixels)
    towards = vector(lon, lat)
    right = np.cross([0, 0, 1], vector(lon, 0))
    depth = np.sqrt(np.where(x**2 + y**2 < 0.95, 1 - x**2 - y**2, np.nan))
    points = np.stack([x, y, depth], -1) @ [right, np.cross(towards, right), towards]
    _assert_red_where(pixels, bump(place, points))


def assert_on_map(pixels, place, centre):
    x, y = _across(pixels)
    inked = pixels[..., 0] < 185  # The rim. A seam would be pale.
    inside = (x**2 + y**2 < 0.98) & ~inked
    plane = np.sqrt(2) * np.stack([2 * x[inside], y[inside]], -1)
    lon, lat = np.degrees(MollweideAxes.InvertedMollweideTransform(1).transform(plane)).T
    _assert_red_where(pixels[inside], bump(place, vector(lon + centre, lat)))
