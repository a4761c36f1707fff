"""The globe's mesh, and PyVista in its worker process."""

import io

import numpy as np
import pytest
from PIL import Image

from spherelab.core.distances import great_circle, unit_vectors
from spherelab.fields.grid import Grid
from spherelab.plotting.colour_scales import ColourScale
from spherelab.plotting.globes import outlines
from spherelab.plotting.globes.geometry import Camera, GlobeLook, Shot

GRID = Grid(61, 120)


def bump(lon, lat):
    points = unit_vectors(GRID.lon, GRID.lat[:, None])
    return np.exp(-((great_circle(points, unit_vectors(np.array(lon), np.array(lat))) / 0.15) ** 2))


def picture(renderer, values, camera, **options):
    png = renderer.render(
        Shot(values[None], ColourScale.over(-1.5, 1.5), camera, (220, 220), GlobeLook(**options))
    )
    return np.asarray(Image.open(io.BytesIO(png))).astype(int)


@pytest.mark.parametrize(
    ("place", "camera", "expected"),
    [
        ((30, 0), Camera(0, 0, 1), (110, 160)),
        ((180, 30), Camera(180, 0, 1), (60, 110)),
        ((0, 90), Camera(70, 90, 1), (110, 110)),
    ],
)
def test_a_bump_is_drawn_at_its_place(renderer, place, camera, expected):
    pixels = picture(renderer, bump(*place), camera)
    centre = np.argwhere(pixels[..., 0] - pixels[..., 2] > 80).mean(axis=0) + 0.5
    np.testing.assert_allclose(centre, expected, atol=1.5)


@pytest.mark.parametrize("colour", ["#000000", "#808080", "#ffffff"])
@pytest.mark.parametrize("lines", ["coast", "graticule"])
def test_lines_show_on_any_colour(renderer, colour, lines):
    scale, values = ColourScale((colour,), -1, 1), np.zeros((1, *GRID))
    shots = (
        Shot(values, scale, Camera(20, 0, 1), (220, 220), GlobeLook(**{lines: on}))
        for on in (False, True)
    )
    plain, drawn = (
        np.asarray(renderer.picture(shot))[50:170, 50:170].astype(int) for shot in shots
    )
    assert 200 < (abs(plain - drawn).max(axis=-1) > (40 if lines == "coast" else 15)).sum() < 3000


@pytest.mark.slow
def test_a_killed_worker_is_replaced(renderer):
    before = picture(renderer, bump(0, 0), Camera(0, 0, 1))
    renderer._worker.kill()
    np.testing.assert_array_equal(picture(renderer, bump(0, 0), Camera(0, 0, 1)), before)


def test_the_mesh_is_closed_and_faces_outwards():
    points, triangles = GRID.mesh()
    volumes = np.linalg.det(points[triangles]) / 6
    assert volumes.min() > -1e-15
    assert volumes.sum() == pytest.approx(4 * np.pi / 3, rel=2e-3)


def test_coastlines_pass_by_known_capes():
    shore = np.concatenate(outlines.coastlines())
    for lon, lat in [(18.5, -34.4), (77.5, 8.1), (-80.4, 25.2), (142.5, -10.7)]:
        assert great_circle(shore, unit_vectors(np.array(lon), np.array(lat))).min() < 0.02


def test_the_fine_coastlines_have_small_islands_and_no_cut_along_the_date_line():
    shore = np.concatenate(outlines.coastlines(fine=True))
    for lon, lat in [(14.51, 35.9), (-64.78, 32.3), (57.5, -20.16)]:  # Malta, Bermuda, Mauritius.
        assert great_circle(shore, unit_vectors(np.array(lon), np.array(lat))).min() < 0.001
    for line in (*outlines.coastlines(), *outlines.coastlines(fine=True)):
        on_cut = (abs(line[:, 1]) < 1e-9) & (line[:, 0] < 0)
        assert not (on_cut[1:] & on_cut[:-1] & (great_circle(line[1:], line[:-1]) > 1e-3)).any()
