import math

import numpy as np
import pytest
from scipy import special

import spherelab as sl
from spherelab.fields import moments
from spherelab.fields.grid import Grid
from spherelab.fields.models.base import as_model
from spherelab.fields.simulation import draw_coefficients
from tests.helpers.harmonics import scipy_harmonics

MODELS = [
    "poisson(lam=2)",
    "3*poisson(lam=1)",
    "anisotropic(poisson(lam=2))",
    "anisotropic(poisson(lam=3), weights=zonal(strength=5))",
    "askey(c=2, tau=2)*exponential_time(scale=2)",
    "anisotropic(multiquadric(delta=0.5)*gaussian_time(scale=3), weights=sectoral(strength=4))",
    "anisotropic((cosine() + spherical(c=2))*nonstationary_time())",
    "anisotropic(exponential(c=1), weights=zonal(strength=2))",
]


def poisson_alpha(lam, ell, t1, t2):
    return math.exp(-lam) * (2 * ell + 1) * special.spherical_in(ell, lam / (t1**2 + t2**2 + 1))


@pytest.mark.parametrize("text", MODELS)
def test_sample_covariances_match_the_exact_ones(text):
    """Between every two points of a grid, at the first, a middle and the last of 13 instants."""
    model, members = sl.parse(text), 12_000
    field = sl.simulate(
        model, np.linspace(0, 3, 13), degree=5, grid=(4, 5), seed=3, members=members
    )
    flat = field.isel(time=[0, 4, 12]).stack(point=("time", "lat", "lon"))
    point = np.array([flat.lon, flat.lat, flat.time])
    exact = sl.covariance(model, point[:, :, None], point[:, None], degree=5)
    sample = flat.values.T @ flat.values / members
    standard_error = np.sqrt((np.outer(np.diag(exact), np.diag(exact)) + exact**2) / members)
    assert abs((sample - exact) / standard_error).max() < 4.5


def test_instants_are_drawn_jointly_and_not_step_by_step():
    times = np.linspace(0, 3, 31)
    a = draw_coefficients(sl.Poisson(2), times, 1, seed=0, members=8000)[1:].reshape(-1, 31)
    exact = poisson_alpha(2, 1, 0, 3) / np.sqrt(
        poisson_alpha(2, 1, 0, 0) * poisson_alpha(2, 1, 3, 3)
    )
    assert exact == pytest.approx(0.36, abs=0.005)
    assert np.corrcoef(a[:, 0], a[:, -1])[0, 1] == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize("lam", [0, 1e-9, 2, 500])
def test_poisson_functions_match_scipy(lam):
    t = np.array([0, 0.3, 2, 40.0])
    x, ell = lam / (2 * t**2 + 1) + 1e-300, np.arange(201)[:, None]
    expected = (
        (2 * ell + 1) * np.sqrt(np.pi / (2 * x)) * special.ive(ell + 0.5, x) * np.exp(x - lam)
    )
    result = list(sl.Poisson(lam).schoenberg_functions(t, t, 200))
    np.testing.assert_allclose(result, expected, rtol=1e-11, atol=1e-280)


def test_time_roots_keep_instants_of_tiny_variance_accurate():
    model, t = sl.Poisson(200), np.linspace(0, 2, 40)
    for root, alpha in zip(
        model.roots(t, 20), model.schoenberg_functions(t[:, None], t, 20), strict=True
    ):
        deviations = np.sqrt(np.diag(alpha))
        assert abs((root @ root.T - alpha) / np.outer(deviations, deviations)).max() < 1e-12


def test_isotropic_covariance_is_the_closed_form_and_the_limit_of_truncation():
    first, second = (10, 0, 0.2), (70, 0, 0.6)
    expected = math.exp(2 * (0.5 / 1.4 - 1))
    for model, degree in [
        (sl.Poisson(2), None),
        (sl.Poisson(2), 30),
        (sl.anisotropic(sl.Poisson(2), sl.Zonal(0)), None),
    ]:
        assert sl.covariance(model, first, second, degree=degree) == pytest.approx(expected, 1e-13)
    assert sl.covariance(sl.Exponential(1), (0, 90), (77, -90)) == pytest.approx(math.exp(-math.pi))


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (sl.NonstationaryTime(), 1 / 11),
        (sl.ExponentialTime(4), math.exp(-0.5)),
        (sl.GaussianTime(4), math.exp(-0.25)),
    ],
)
def test_time_kernels(time, expected):
    assert sl.covariance(sl.Askey() * time, (5, 5, 1), (5, 5, 3)) == pytest.approx(expected)


def test_the_papers_anisotropy_is_its_equation_4_3():
    y1, y2 = scipy_harmonics(25, 20.0, 35.0), scipy_harmonics(25, -100.0, -10.0)
    phi = [
        (2 * j + 1) / (2 * ell + 1) * 4 * poisson_alpha(2, ell, 0.2, 0.6)  # Its α is 4 times ours.
        for ell in range(26)
        for j in range(1, 2 * ell + 2)
    ]
    result = sl.covariance(sl.anisotropic(sl.Poisson(2)), (20, 35, 0.2), (-100, -10, 0.6))
    assert result == pytest.approx(np.sum(phi * y1 * y2), rel=1e-12)


@pytest.mark.parametrize("kind", [sl.Zonal, sl.Sectoral])
@pytest.mark.parametrize("strength", [0, 3, 100])
def test_axial_weights_keep_each_degrees_power(kind, strength):
    table = kind(strength).table(12)
    for ell in range(13):
        assert table[ell**2 : (ell + 1) ** 2].mean() == pytest.approx(1)


def test_zonal_weights_make_bands_and_sectoral_ones_segments():
    def east_minus_north(weights):
        model = sl.anisotropic(sl.Poisson(30), weights)
        east, north = (sl.covariance(model, (0, 0, 0), (*p, 0)) for p in [(15, 0), (0, 15)])
        return east - north

    assert east_minus_north(sl.Zonal(4)) > 0.1 > -0.1 > east_minus_north(sl.Sectoral(4))


@pytest.mark.parametrize("text", MODELS)
def test_variance_and_correlation_maps_agree_with_the_covariance(text):
    model, grid = sl.parse(text), Grid(7, 10)
    everywhere, point = (grid.lon, grid.lat[:, None], 0.4), (25, -40, 0.4)
    variance = sl.covariance(model, everywhere, everywhere, degree=9)
    np.testing.assert_allclose(sl.variance_map(model, [0.4], degree=9, grid=grid)[0], variance)
    expected = sl.covariance(model, point, everywhere, degree=9)
    expected /= np.sqrt(variance * sl.covariance(model, point, point, degree=9))
    result = moments.correlations_on_grid(as_model(model), point, 0.4, 9, grid)
    np.testing.assert_allclose(result, expected, atol=1e-13)


def test_whole_variance_maps():
    flat = sl.variance_map(sl.Poisson(2), [0, 1], grid=(3, 4))
    np.testing.assert_allclose(flat[:, 1, 1], [1, math.exp(-4 / 3)])
    model = sl.anisotropic(sl.Poisson(2))
    np.testing.assert_allclose(sl.variance_map(model, 0), sl.variance_map(model, 0, degree=40))


def test_a_series_that_does_not_settle_asks_for_a_degree():
    with pytest.raises(sl.AccuracyError, match="give degree="):
        sl.variance_map(sl.anisotropic(sl.Exponential()))


def test_variance_lost_to_truncation():
    def lost(text, degree, times=None):
        return sl.simulate(sl.parse(text), times, degree=degree, grid=(2, 1), seed=0).variance_lost

    assert lost("multiquadric(delta=0.8, tau=0.5)", 9) == pytest.approx(0.8**10)
    ell = np.arange(400)
    for text, spectrum in [
        ("poisson(lam=2)", poisson_alpha(2, ell[:60], 0.1, 0.1)),
        ("multiquadric(delta=0.8, tau=0.5)", 0.2 * 0.8**ell),
    ]:
        for wrap, weight in [("{}", 1), ("anisotropic({})", 2 * ell[: spectrum.size] + 3)]:
            power = weight * spectrum
            share = power[4:].sum() / power.sum()
            assert lost(wrap.format(text), 3, [0.7, 0.1]) == pytest.approx(share, rel=1e-7)
    assert lost("anisotropic(exponential(c=1))", 64) == 1  # Σ ℓ b_ℓ diverges.


def test_result_layout():
    model = sl.parse("anisotropic(poisson(lam=2))")
    field = sl.simulate(model, times=[0.2, 0.6], degree=10, grid=(200, 200), seed=1)
    assert field.sizes == {"time": 2, "lat": 200, "lon": 200}
    np.testing.assert_allclose(field.lat, np.linspace(-90, 90, 200), atol=1e-13)
    np.testing.assert_allclose(field.lon, np.linspace(-180, 180, 200, endpoint=False), atol=1e-13)
    assert (field.model, field.degree, field.seed) == (str(model), 10, 1)
    assert np.ptp(field.values[:, [0, -1]], axis=-1).max() < 1e-14
    assert sl.simulate(sl.Askey(), degree=4, seed=1).dims == ("lat", "lon")
    assert sl.simulate(sl.Askey(), degree=4, seed=1, members=1).dims == ("member", "lat", "lon")


def test_a_plain_kernel_stands_still():
    still = sl.simulate(sl.Askey(), degree=8, seed=1)
    for frame in sl.simulate(sl.Askey(), [0, 5], degree=8, seed=1):
        np.testing.assert_allclose(frame, still, atol=1e-14)


def test_a_fresh_seed_is_recorded():
    first, second = (sl.simulate(sl.Askey(), degree=4) for _ in range(2))
    assert first.seed != second.seed
    assert first.identical(sl.simulate(sl.Askey(), degree=4, seed=first.seed))


TIMES = np.linspace(0, 1, 24)


@pytest.mark.parametrize("text", MODELS)
def test_raising_the_degree_only_adds_detail(text):
    """Projected on the harmonics up to degree 6, the two fields are the same."""
    model, grid = sl.parse(text), Grid(24, 48)
    low, high = (sl.simulate(model, TIMES, degree=n, grid=grid, seed=5).values for n in (6, 14))
    basis = scipy_harmonics(14, grid.lon, grid.lat[:, None]).reshape(225, -1).T
    added = np.linalg.lstsq(basis, (high - low).reshape(24, -1).T)[0]
    assert abs(added[:49]).max() < 1e-12
    assert abs(added[49:]).max() > 1e-4


def test_degrees_that_hold_only_rounding_add_nothing():
    smooth = sl.Multiquadric(delta=0.3, tau=2)
    low, high = (sl.simulate(smooth, degree=n, grid=(9, 16), seed=1) for n in (40, 300))
    np.testing.assert_allclose(low, high, rtol=0, atol=1e-13)


@pytest.mark.parametrize("text", MODELS)
def test_changing_the_grid_changes_no_value(text):
    fine, coarse = (
        sl.simulate(sl.parse(text), TIMES, degree=20, grid=grid, seed=5)
        for grid in [(61, 120), (7, 8)]
    )
    np.testing.assert_allclose(fine[:, ::10, ::15], coarse, atol=1e-12)


@pytest.mark.parametrize(
    "template",
    [
        "poisson(lam={})",
        "askey(c={})*gaussian_time()",
        "cosine()*gaussian_time(scale={})",
        "anisotropic(poisson(), zonal({}))",
    ],
)
def test_moving_a_parameter_morphs_the_field(template):
    fields = [
        sl.simulate(sl.parse(template.format(value)), TIMES, degree=16, grid=(9, 16), seed=5).values
        for value in np.linspace(2, 2.02, 21)
    ]
    steps = abs(np.diff(fields, axis=0)).max(axis=(1, 2, 3))
    assert 0 < steps.max() < 0.01
    assert steps.max() < 1.2 * steps.min()


def test_more_members_extend_the_ensemble():
    def draw(members):
        return sl.simulate(sl.Poisson(), [0, 1], degree=4, grid=(5, 6), seed=2, members=members)

    np.testing.assert_allclose(draw(5)[:2], draw(2), atol=1e-14)
    np.testing.assert_allclose(draw(2)[0], draw(None), atol=1e-14)


def test_repeated_and_unordered_instants():
    field = sl.simulate(sl.Askey() * sl.ExponentialTime(), [1, 0, 1], degree=6, seed=0)
    np.testing.assert_allclose(field[0], field[2], atol=1e-12)


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("powered_exponential(c=1, alpha=2)", {}, "invalid on S².*b_8"),
        ("powered_exponential(c=1, alpha=1.5)*gaussian_time()", {"times": 0}, "Theorem 8"),
        ("anisotropic(dagum(c=1, alpha=0.5, tau=1.05))", {}, "not known to be valid"),
        ("poisson()", {}, "give times"),
        ("poisson()", {"times": []}, "at least one"),
        ("poisson()", {"times": [[0, 1]]}, "flat list"),
        ("poisson()", {"times": [0, math.nan]}, "finite"),
        ("poisson()", {"times": [1e200]}, "limit"),
        ("poisson()", {"times": np.arange(2001)}, "limit of 2,000"),
        ("poisson()", {"times": np.arange(2000), "grid": (5000, 9000)}, "memory limit"),
        ("cosine()", {"members": 10**6}, "memory limit"),
        ("cosine()", {"members": 0}, "at least 1"),
        ("cosine()", {"degree": 4097}, "limit of 4,096"),
        ("cosine()", {"grid": 200}, "pair"),
        ("cosine()", {"grid": (1, 5)}, "latitudes must be at least 2"),
        ("cosine()", {"seed": -1}, "seed must be at least 0"),
        ("cosine()", {"seed": 0.5}, "whole number"),
    ],
)
def test_bad_requests_are_refused(text, arguments, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.simulate(sl.parse(text), **arguments)


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ((0, 91, 0), "lat must lie"),
        ((0, 0), r"\(lon, lat, t\)"),
        (([1, 2], [1, 2, 3], 0), "shapes"),
    ],
)
def test_bad_points_are_refused(point, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.covariance(sl.Poisson(), point, (0, 0, 0))


def test_one_place_under_two_names_is_one_place():
    rough = sl.PoweredExponential(c=1, alpha=0.05)
    first, second = ([0, 10, -180], [90, -90, 5]), ([180, 77, 180], [90, -90, 5])
    assert list(sl.covariance(rough, first, second)) == [1, 1, 1]


def test_an_invalid_kernel_has_no_moments():
    with pytest.raises(sl.InvalidKernelError):
        sl.covariance(sl.Matern(nu=1.5), (0, 0), (1, 1))
    with pytest.raises(sl.InvalidKernelError):
        sl.variance_map(sl.Matern(nu=1.5))
