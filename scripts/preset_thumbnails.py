"""Draw the small globes of the Fields view's presets."""

import numpy as np
from matplotlib.colors import to_rgb
from PIL import Image

from spherelab.core.distances import lon_lat
from spherelab.dashboard.components.preset_strip import THUMBNAILS
from spherelab.fields.grid import interpolate
from spherelab.plotting import colours
from spherelab.plotting.globes.geometry import Camera
from spherelab.views.field_movies import compute_movie
from spherelab.views.field_presets import PRESETS
from spherelab.views.fields import FieldSettings

SIDE = 112


def thumbnail(name: str) -> Image.Image:
    """The preset's last globe, as the view first shows it."""
    state = FieldSettings().with_preset(name)
    movie = compute_movie(state, whole=False)
    x, y = np.meshgrid(*(np.linspace(-side, side, SIDE) for side in (1.02, -1.02)))
    depth = np.sqrt(np.maximum(1 - x**2 - y**2, 0))
    points = np.stack([x, y, depth], axis=-1) @ np.array(Camera(**state.camera).axes())
    levels = interpolate(movie.frame(state.frame)[-1], *lon_lat(points)) / movie.limit
    palette = np.array([to_rgb(each) for each in colours.FIELD_MAP])
    index = np.rint((1 + levels.clip(-1, 1)) / 2 * (len(palette) - 1)).astype(int)
    shaded = palette[index] * (0.8 + 0.2 * depth[..., None])
    cover = ((1 - np.hypot(x, y)) * SIDE / 2 + 0.5).clip(0, 1)
    return Image.fromarray(np.rint(255 * np.dstack([shaded, cover])).astype(np.uint8))


if __name__ == "__main__":
    THUMBNAILS.mkdir(exist_ok=True)
    for name in PRESETS:
        thumbnail(name).save(THUMBNAILS / f"{name}.webp", quality=85)
