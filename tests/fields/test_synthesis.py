from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spherelab.core import threads
from spherelab.fields import harmonics, legendre_table, synthesis
from spherelab.fields.grid import Grid
from tests.helpers.harmonics import scipy_harmonics


def assert_matches_direct_sum(degree, grid):
    a = np.random.default_rng(degree).standard_normal(((degree + 1) ** 2, 3))
    y = scipy_harmonics(degree, grid.lon, grid.lat[:, None])
    direct, squares = np.tensordot(a, y, (0, 0)), np.tensordot(a, y**2, (0, 0))
    np.testing.assert_allclose(synthesis.synthesize(a, degree, grid), direct, atol=2e-12)
    np.testing.assert_allclose(synthesis.synthesize_variance(a, 0 * a, grid), squares, atol=2e-12)


@pytest.mark.parametrize(
    ("degree", "grid"), [(10, (40, 81)), (10, (11, 20)), (40, (7, 12)), (40, (6, 9)), (0, (2, 1))]
)
def test_synthesis_matches_a_direct_sum_on_fine_and_coarse_grids(degree, grid):
    assert_matches_direct_sum(degree, Grid(*grid))


@given(st.integers(0, 12), st.integers(2, 15), st.integers(1, 30))
def test_synthesis_matches_a_direct_sum_on_any_grid(degree, nlat, nlon):
    assert_matches_direct_sum(degree, Grid(nlat, nlon))


def test_streamed_tables_and_batches_give_the_same_values(monkeypatch):
    monkeypatch.setattr(legendre_table, "LARGEST_TABLE", 0)
    monkeypatch.setattr(synthesis, "WORKSPACE", 200)
    monkeypatch.setattr(harmonics, "_BLOCK", 300)
    assert_matches_direct_sum(14, Grid(9, 10))


def test_harmonics_at_scattered_points_match_scipy():
    lon, lat = np.array([0, -170.0, 400, 33]), np.array([90, -90, 12.5, -60])
    expected = scipy_harmonics(30, lon, lat)
    np.testing.assert_allclose(harmonics.harmonics_at(30, lon, lat), expected, atol=1e-12)


def test_the_addition_theorem_holds_at_the_highest_degree():
    lat = np.array([0.0, 21.6, 68.4, 89.0, 90.0])
    top = harmonics.harmonics_at(1024, lat, lat)[1024**2 :]
    np.testing.assert_allclose((top**2).sum(axis=0), 2049 / (4 * np.pi), rtol=1e-10)


@pytest.mark.parametrize("grid", [(33, 70), (16, 9), (17, 32)])
def test_single_precision_and_threads_give_the_direct_sum_too(grid, monkeypatch):
    grid = Grid(*grid)
    a = np.random.default_rng(0).standard_normal((31**2, 5))
    direct = np.tensordot(a, scipy_harmonics(30, grid.lon, grid.lat[:, None]), (0, 0))
    alone = synthesis.synthesize(a, 30, grid)
    monkeypatch.setattr(threads, "borrow_blas_threads", lambda _: nullcontext(3))
    np.testing.assert_array_equal(synthesis.synthesize(a, 30, grid), alone)
    single = synthesis.synthesize(a.astype(np.float32), 30, grid)
    assert single.dtype == np.float32
    np.testing.assert_allclose(single, direct, atol=1e-6 * abs(direct).max())
