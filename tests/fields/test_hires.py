"""High degrees, scattered points and HEALPix, against scipy and healpy."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import sph_harm_y

import spherelab as sl
from spherelab.fields import hires
from spherelab.fields.grid import Grid
from spherelab.fields.places import Points
from spherelab.fields.synthesis import synthesize
from tests.helpers import bumps

healpy = pytest.importorskip("healpy", reason="healpy has no build for Windows")

MODEL = sl.parse("anisotropic(exponential(c=0.5)*gaussian_time(), weights=sectoral())")


@given(st.integers(0, 40), st.floats(-1, 1), st.floats(-720, 720), st.floats(-90, 90))
def test_each_harmonic_at_a_point_is_scipys(ell, share, lon, lat):
    m, coefficients = round(share * ell), np.zeros(41**2)
    coefficients[ell**2 + ell + m] = 1
    y = sph_harm_y(ell, abs(m), np.radians(90 - lat), np.radians(lon)) * (2**0.5 if m else 1)
    value = hires.synthesize(coefficients, 40, Points(np.array([lon]), np.array([lat])))
    assert value[0] == pytest.approx(y.imag if m < 0 else y.real, abs=1e-10)


@settings(max_examples=25)
@given(st.integers(0, 30), st.integers(2, 40), st.integers(1, 70))
def test_ducc_and_our_own_synthesis_agree_on_any_grid(degree, nlat, nlon):
    coefficients, grid = (
        np.random.default_rng(degree).normal(size=(degree + 1) ** 2),
        Grid(nlat, nlon),
    )
    ours = synthesize(coefficients[:, None], degree, grid)[0]
    np.testing.assert_allclose(hires.synthesize(coefficients, degree, grid), ours, atol=1e-11)


def test_healpy_reads_the_same_field_that_a_grid_and_points_show(tmp_path):
    draw = {"model": MODEL, "times": [0, 1], "degree": 40, "seed": 5, "members": 2}
    sl.save(sl.simulate(**draw, nside=16), tmp_path / "f.fits")
    maps, cards = healpy.read_map(tmp_path / "f.fits", field=None, h=True)
    at_pixels = sl.simulate(**draw, points=healpy.pix2ang(16, np.arange(3072), lonlat=True))
    np.testing.assert_allclose(maps, at_pixels.values.reshape(4, -1), atol=1e-10)
    grid = sl.simulate(**draw, grid=(7, 12)).stack(place=["lat", "lon"])
    at_nodes = sl.simulate(**draw, points=(grid.lon.values, grid.lat.values))
    np.testing.assert_allclose(at_nodes, grid, atol=1e-10)
    header = dict(cards)
    assert (header["MODEL"], header["SEED"], header["VERSION"]) == (str(MODEL), 5, sl.__version__)
    assert (header["TIME4"], header["MEMB4"]) == (1, 1)


@pytest.mark.parametrize("nest", [False, True])
def test_healpy_finds_each_bump_at_its_place_in_either_order(tmp_path, nest):
    def maps(nest):
        points = np.stack(healpy.pix2vec(32, np.arange(12288), nest), -1)
        return np.array([bumps.bump(place, points) for place in bumps.PLACES])

    # Through healpy's coefficients and our synthesis, so that the order of the pixels is ours.
    ell, m = healpy.Alm.getlm(48)
    frames = []
    for alm in healpy.map2alm(maps(False), lmax=48, pol=False, iter=8):
        real = np.zeros(49**2)
        real[ell**2 + ell - m] = -(2**0.5) * alm.imag
        real[ell**2 + ell + m] = np.where(m, 2**0.5, 1) * alm.real
        frames.append(hires.synthesize(real, 48, hires.Healpix(32)))
    attrs = {"nside": 32, "ordering": "RING"}
    field = xr.DataArray(frames, {"time": bumps.TIMES}, ["time", "pixel"], attrs=attrs)
    sl.save(field, tmp_path / "f.fits")
    read = healpy.read_map(tmp_path / "f.fits", field=None, nest=nest)
    np.testing.assert_allclose(read, maps(nest), atol=1e-7)


def test_degree_4096_only_adds_detail_of_the_right_variance():
    kernel, draw = sl.Exponential(c=0.2), {"grid": (41, 80), "seed": 1}
    low, high = (sl.simulate(kernel, degree=degree, **draw) for degree in (1024, 4096))
    added = low.attrs["variance_lost"] - high.attrs["variance_lost"]
    assert added == pytest.approx(sl.schoenberg(kernel, 2, 4096)[1025:].sum())
    assert float(((high - low)[1:-1] ** 2).mean()) == pytest.approx(added, rel=0.1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"degree": 4096, "members": 50}, "memory limit"),
        ({"nside": 12}, "power of 2"),
        ({"nside": 4, "grid": (5, 8)}, "only one of"),
        ({"points": ([0, 1], [0, 91])}, "not 91"),
        ({"points": ([0, 1], [0, 1, 2])}, "2 longitudes but 3"),
        ({"points": [(0, 1), (2, 3), (4, 5)]}, "a pair"),
        ({"points": ([], [])}, "a pair"),
    ],
)
def test_bad_places_are_refused(arguments, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.simulate(sl.Askey(), **arguments)
