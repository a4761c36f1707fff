"""A field whose colour is known at every pixel of a globe, and the check of those colours."""

import colorcet
import numpy as np
import xarray as xr
from matplotlib import colormaps

from tests.helpers.bumps import vector

CLIM = (250, 310)


def sloping_field():
    """Seen from (0, 0), it rises evenly from left to right, and past both ends of `CLIM`."""
    lat, lon = np.linspace(-90, 90, 91), np.arange(-180, 180, 2.0)
    return xr.DataArray(280 + 35 * vector(lon, lat[:, None])[..., 1], {"lat": lat, "lon": lon})


def assert_globe_has_colours(pixels, cmap):
    """Within 2 levels of the colour map's own, for a value within a tenth of a pixel."""
    height, width = pixels.shape[:2]
    radius = min(height, width) / 2.2
    y, x = ((np.indices((height, width)).T + 0.5 - [height / 2, width / 2]) / radius).T
    inside, colours = np.hypot(x, y) < 0.97, colormaps.get(cmap) or colorcet.cm[cmap]
    shares = (35 * (x[inside] + slack / radius) / 60 + 0.5 for slack in (-0.1, 0.1))
    gaps = [abs(pixels[inside] - 255 * colours(each)[:, :3]).max(axis=-1) for each in shares]
    assert inside.sum() > 10_000
    assert np.min(gaps, axis=0).max() <= 2
