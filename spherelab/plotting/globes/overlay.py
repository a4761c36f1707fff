"""Coastlines, the graticule and sites over PyVista's picture, as overlay.js has them over Live's.

Agg draws them, since OpenGL's thin lines are ragged.
"""

from functools import cache

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

from spherelab.core.array_types import FloatArray
from spherelab.core.distances import lon_lat
from spherelab.fields.grid import interpolate
from spherelab.plotting.globes import geometry, outlines
from spherelab.plotting.globes.geometry import Shot

_FEW_SITES = 2500


@cache
def _coast(fine: bool) -> FloatArray:
    return outlines.joined(outlines.coastlines(fine))


def draw_overlay(picture: Image.Image, shot: Shot) -> None:
    wanted = {}
    if shot.look.graticule:
        wanted["graticule"] = outlines.joined(outlines.graticule_outlines())
    if shot.look.coast:
        wanted["coast"] = _coast(shot.camera.zoom >= outlines.FINE_ZOOM)
    if shot.sites is not None:
        wanted["sites"] = shot.sites
    if not wanted:
        return
    height, width = picture.height, picture.width / len(shot.values)
    radius = min(width, height) / 2 * shot.camera.zoom / geometry.MARGIN
    canvas = RendererAgg(*picture.size, dpi=72)
    pen = canvas.new_gc()
    pen.set_capstyle("round")
    pen.set_joinstyle("round")
    pen.set_snap(False)
    for index, values in enumerate(shot.values):
        pen.set_clip_rectangle(Bbox.from_bounds(index * width, 0, width, height))
        placing = Affine2D().scale(radius).translate((index + 0.5) * width, height / 2)
        for name, points in wanted.items():
            path, size = _path(points, values, shot, as_dots=name == "sites"), shot.pen
            if name == "sites":
                size *= min(1, (_FEW_SITES / max(len(points), 1)) ** 0.5)
            for colour, thickness, opacity, dash in outlines.PENS[name].strokes:
                pen.set_foreground(to_rgba(colour, opacity))
                pen.set_linewidth(size * thickness)
                pen.set_dashes(0, [size * dash] * 2 if dash else None)
                canvas.draw_path(pen, path, placing)
    picture.alpha_composite(Image.fromarray(np.asarray(canvas.buffer_rgba())))


def _path(points: FloatArray, values: FloatArray, shot: Shot, as_dots: bool) -> Path:
    """The near side, in radii from the centre of the globe."""
    seen = points @ np.transpose(shot.camera.axes())
    near = seen[:, 2] >= 0
    if shot.look.relief:
        levels = shot.scale.levels(interpolate(values, *lon_lat(points[near])))
        seen[near] *= geometry.relief_radii(levels)[:, None]
    if as_dots:  # A dot is the round ends of a very short line.
        vertices = (seen[near, None, :2] + [[0, 0], [1e-5, 0], [np.nan] * 2]).reshape(-1, 2)
    else:
        vertices = np.where(near[:, None], seen[:, :2], np.nan)
    path = Path(vertices)
    path.should_simplify = False
    return path
