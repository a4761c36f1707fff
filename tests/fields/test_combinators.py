"""Sums, weights, rotations, scalings and formulas by harmonic: samples and exact moments."""

import math
import pickle

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

import spherelab as sl
from spherelab.fields import moments, power
from spherelab.fields.grid import Grid
from spherelab.fields.models.base import as_model
from tests.helpers.harmonics import scipy_harmonics

pytestmark = pytest.mark.filterwarnings("ignore:.*is not proved valid")

TIMES = np.array([0.1, 0.5, 1.2])
SMOOTH = "heat(c=0.7)*exponential_time(scale=2)"
MODELS = [
    "whittle_matern(c=0.5, nu=1)*matern_time(scale=0.7, nu=1.5)",
    "heat(c=0.7)*periodic_time(period=1.5)",
    "heat(c=0.7)*fractional_brownian_time(hurst=0.3)",
    "gneiting(c=0.8, gamma=0.7)",
    "inverted_gneiting(c=0.8, alpha=0.9)",
    "spectral((2*l + 1)*exp(-l)*exp(-l*t))",
    "spectral(exp(-l/2)*(2 + m/(l + 1))*cos(m*t)*exp(-t^2/(1 + l)))",
    "spectral(exp(-l/2)*exp(-m^2*(t1^2 + t2^2)/9))",
    "spectral(exp(-l/2)/(1 + m^2))",
    "poisson(lam=3) + 0.5*exponential(c=0.5)*gaussian_time(scale=0.6) + cosine()",
    f"anisotropic({SMOOTH}, weights=1 + t*m^2)",
    f"rotating({SMOOTH}, rate=1.3)",
    "rotating(heat(c=0.7), rate=cos(3*lat) + lat)",
    "rotating(heat(c=0.7), rate=-8/(l*(l + 1)))",
    f"scaled({SMOOTH}, by=1 + sin(lat + t)*cos(lon))",
    "rotating(anisotropic(heat(c=0.7)), rate=sin(2*lat))",
    "rotating(anisotropic(heat(c=0.7)), rate=1/l)",
    "anisotropic(rotating(anisotropic(heat(c=0.7)), rate=0.9), weights=exp(m/2))",
    "rotating(scaled(heat(c=0.7), by=2 + cos(lon)), rate=1 + lat)",
    "scaled(rotating(rotating(heat(c=0.7), rate=lat), rate=2/l), by=2 + sin(lon - t))",
    f"rotating(scaled({SMOOTH}, by=lat) + spectral(exp(-l)*(2 + m/(l + 1))*exp(-t)), rate=-1)",
    "anisotropic(poisson(lam=3) + scaled(heat(), by=1 + t), weights=normalised(exp(t*m)))",
]


@pytest.mark.parametrize("grid", [Grid(5, 12), Grid(4, 3)], ids=["fine", "coarse"])
@pytest.mark.parametrize("text", MODELS)
def test_sample_covariances_match_the_exact_ones_across_places_and_instants(text, grid):
    model, count = sl.parse(text), 4000
    sample = sl.simulate(model, TIMES, degree=4, grid=grid, seed=5, members=count).values
    sample = sample.reshape(count, -1)
    t, lat, lon = (each.ravel() for each in np.meshgrid(TIMES, grid.lat, grid.lon, indexing="ij"))
    exact = sl.covariance(model, (lon, lat, t), (lon[:, None], lat[:, None], t[:, None]), degree=4)
    errors = np.sqrt((np.outer(exact.diagonal(), exact.diagonal()) + exact**2) / count)
    # There are up to 16,000 distinct entries, of which the largest strays about 4 errors.
    assert (abs(sample.T @ sample / count - exact) <= 5 * errors + 1e-12).all()
    variances = sl.variance_map(model, TIMES, degree=4, grid=grid)
    np.testing.assert_allclose(variances.values.ravel(), exact.diagonal(), 1e-11, 1e-13)


@pytest.mark.parametrize("text", MODELS)
def test_the_views_moments_agree_with_the_covariance(text):
    model, grid, point = as_model(sl.parse(text)), Grid(7, 10), (25, -40, 0.4)
    later = (grid.lon, grid.lat[:, None], 1.1)
    own = [sl.covariance(model, each, each, degree=6) for each in (point, later)]
    expected = sl.covariance(model, point, later, degree=6) / np.sqrt(own[0] * own[1])
    found = moments.correlations_on_grid(model, point, 1.1, 6, grid)
    np.testing.assert_allclose(found, expected, atol=1e-12)
    sines, weights = np.polynomial.legendre.leggauss(40)
    places = (np.arange(40) * 9.0, np.degrees(np.arcsin(sines))[:, None], 1.1)
    mean = sl.covariance(model, places, places, degree=6).mean(axis=1) @ weights / 2
    assert moments.mean_variance(model, np.array([1.1]), 6) == pytest.approx(mean, rel=1e-4)
    by_harmonic, by_degree = (
        each(model, np.array([1.1]), 6) for each in (power.harmonic_power, power.degree_power)
    )
    np.testing.assert_allclose(np.add.reduceat(by_harmonic, np.arange(7) ** 2), by_degree, 0, 1e-13)


@pytest.mark.parametrize("text", MODELS)
def test_each_is_proved_valid_and_survives_its_text_and_a_pickle(text):
    model = sl.parse(text)
    assert sl.parse(str(model)) == model == pickle.loads(pickle.dumps(model))
    is_provable = "m/(l + 1)" not in text
    assert sl.check(model, degree=8).status == ("valid" if is_provable else "undecided")


def test_exact_covariances_follow_their_definitions():
    (lon1, lat1, t1), (lon2, lat2, t2) = p, q = (20.0, 35.0, 0.4), (70.0, -10.0, 1.1)
    ell = np.repeat(np.arange(31), 2 * np.arange(31) + 1)
    m, kernel = np.arange(ell.size) - ell * (ell + 1), sl.Heat(0.7)
    spectrum = (sl.schoenberg(kernel, 2, 30) * 4 * math.pi / (2 * np.arange(31) + 1))[ell]

    def harmonics(lon, lat):
        return scipy_harmonics(30, np.array(lon), np.array(lat))

    def turned(lon, lat, t):
        by_degree = [harmonics(lon - np.degrees(t / (n + 1)), lat) for n in range(31)]
        return np.array(by_degree)[ell, np.arange(ell.size)]

    def still(first, second):
        return sl.covariance(kernel, first, second)

    def moved(lon, lat, t):
        return lon - np.degrees(np.sin(np.radians(lat)) * t), lat

    products = harmonics(lon1, lat1) * harmonics(lon2, lat2)
    sizes = [2 + math.cos(math.radians(moved(*each)[0])) * each[2] for each in (p, q)]
    expected = {
        "spectral(exp(-l - abs(m)*t))": (np.exp(-ell - abs(m) * 0.7) * 4 * math.pi / (2 * ell + 1))
        @ products,
        f"anisotropic({kernel}, weights=1 + t*m^2)": spectrum
        @ (np.sqrt((1 + t1 * m**2) * (1 + t2 * m**2)) * products),
        f"rotating({kernel}, rate=1/(l + 1))": spectrum @ (turned(*p) * turned(*q)),
        f"rotating({kernel}, rate=sin(lat))": still(moved(*p), moved(*q)),
        f"rotating(scaled({kernel}, by=2 + cos(lon)*t), rate=sin(lat))": math.prod(sizes)
        * still(moved(*p), moved(*q)),
        f"{kernel} + 2*{kernel}*exponential_time()": still(p[:2], q[:2]) * (1 + 2 * math.exp(-0.7)),
    }
    for text, value in expected.items():
        assert sl.covariance(sl.parse(text), p, q) == pytest.approx(value, abs=1e-11), text


@pytest.mark.parametrize(
    ("rate", "at_30_north"),
    [("0.5", 0.5), ("sin(lat)", 0.5), ("0.5 + 0*l", 0.5), ("-30deg", -math.pi / 6)],
)
def test_a_bump_moves_east_at_the_stated_rate(rate, at_30_north):
    model, grid = sl.rotating(sl.Heat(0.3), rate), Grid(7, 720)
    ring = sl.simulate(model, [0, 0.5, 2], degree=24, grid=grid, seed=2).sel(lat=30).values
    moved = (grid.lon[ring.argmax(axis=1)] - grid.lon[ring[0].argmax()] + 180) % 360 - 180
    np.testing.assert_allclose(moved, np.degrees(at_30_north * np.array([0, 0.5, 2])), atol=0.5)


@given(st.integers(0, 20), st.integers(2, 9), st.integers(1, 30), st.floats(-3, 3))
def test_a_sheared_field_is_the_still_one_at_the_moved_points(degree, nlat, nlon, a):
    """ducc0 evaluates the still field, at scattered points."""
    grid, kernel = Grid(nlat, nlon), sl.Exponential()
    model = sl.rotating(kernel, "a*cos(3*lat) + lat", a=a)
    sheared = sl.simulate(model, [1.5], degree=degree, grid=grid, seed=1).values.ravel()
    lon, lat = (each.ravel() for each in np.meshgrid(grid.lon, grid.lat))
    lon = lon - np.degrees(1.5 * (a * np.cos(3 * np.radians(lat)) + np.radians(lat)))
    still = sl.simulate(kernel, degree=degree, points=(lon, lat), seed=1)
    np.testing.assert_allclose(sheared, still, atol=1e-10)


@pytest.mark.parametrize("text", MODELS[-4:])
def test_points_and_healpix_sample_the_same_field_as_the_grid(text):
    healpy, model, grid = pytest.importorskip("healpy"), sl.parse(text), Grid(5, 8)

    def drawn(**where):
        return sl.simulate(model, TIMES, degree=9, seed=3, members=2, **where).values

    lon, lat = (each.ravel() for each in np.meshgrid(grid.lon, grid.lat))
    np.testing.assert_allclose(
        drawn(points=(lon, lat)), drawn(grid=grid).reshape(2, 3, -1), atol=1e-9
    )
    centres = healpy.pix2ang(2, np.arange(48), lonlat=True)
    np.testing.assert_allclose(drawn(nside=2), drawn(points=centres), atol=1e-9)


def test_one_terms_parameters_leave_the_other_terms_noise_alone():
    def drawn(text):
        return sl.simulate(sl.parse(text), TIMES, degree=12, grid=(5, 8), seed=1).values

    rough = "exponential()*gaussian_time()"
    second = [
        drawn(f"poisson(lam={lam}) + {rough}") - drawn(f"poisson(lam={lam})") for lam in (2, 9)
    ]
    np.testing.assert_allclose(*second, atol=1e-13)
    assert abs(second[0] - drawn(rough)).max() > 0.5


def test_the_python_spellings_are_the_text_forms():
    heat, slow = sl.Heat(c=0.2), sl.GaussianTime(scale=2)
    pairs = {
        "poisson() + heat(c=0.2)*gaussian_time(scale=2)": sum([sl.Poisson(), heat * slow]),
        "cosine() + heat(c=0.2) + poisson()": sl.Cosine() + (heat + sl.Poisson()),
        "2*poisson() + 2*heat(c=0.2)": 2 * (sl.Poisson() + heat),
        "rotating(heat(c=0.2)*gaussian_time(scale=2), 0.5)": sl.rotating(heat, 0.5) * slow,
        "rotating(heat(c=0.2), rate=a/ell, a=2)": sl.rotating(heat, "a/l", a=2),
        "scaled(heat(c=0.2), by=2)": sl.scaled(heat, 2),
        "anisotropic(heat(c=0.2), weights=1 + s*m^2, s=2)": sl.anisotropic(heat, "1 + s*m^2", s=2),
    }
    for text, model in pairs.items():
        assert sl.parse(text) == model == sl.parse(str(model))


def test_functions_and_arrays_give_the_fields_of_the_same_formulas():
    def drawn(model):
        assert sl.parse(str(model)) == model
        return sl.simulate(model, TIMES, degree=5, grid=(5, 8), seed=1).values

    heat, orders = sl.Heat(0.7), np.arange(-5, 6)
    table = np.exp(orders / 3) + np.arange(6)[:, None]
    flat = np.concatenate([row[5 - n : 6 + n] for n, row in enumerate(table)])
    alike = [
        (sl.anisotropic, "exp(m/3) + l", [table, flat.tolist(), lambda n, k: math.exp(k / 3) + n]),
        (sl.anisotropic, "1 + t*m^2", [lambda m, time: 1 + time * m**2]),
        (sl.anisotropic, "exp(l)", [lambda ell: np.exp(np.arange(6))[ell]]),
        (sl.anisotropic, "where(l < 1, 3, 1)", [[3]]),
        (sl.rotating, "cos(lat)", [np.cos, lambda lat: math.cos(lat)]),
        (sl.rotating, "1/l", [lambda ell: 1 / ell]),
        (sl.scaled, "1 + t*sin(lat)", [lambda t, lat: 1 + t * np.sin(lat)]),
    ]
    for combine, text, others in alike:
        for each in others:
            np.testing.assert_allclose(
                drawn(combine(heat, each)), drawn(combine(heat, text)), atol=1e-13
            )


def bump(x):
    return np.exp(-(x**2))


def test_the_whole_covariance_of_a_formula_by_degree_is_its_closed_form():
    """Σ zˡ P_l(cos θ) is the generating function of Legendre's polynomials."""
    model, theta, lag = sl.spectral("exp(-l*(0.01 + t))"), np.array([0, 0.01, 1, 3]), 0.02
    z = math.exp(-0.01 - lag)
    expected = ((1 - z) ** 2 + 4 * z * np.sin(theta / 2) ** 2) ** -0.5
    np.testing.assert_allclose(model(theta, 1, 1 + lag), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        (
            "spectral((1 + l)^-2*(1 + m^2/(1 + l)^2))",
            lambda n: (1 + n / (3 * n + 3)) / (1 + n) ** 2,
        ),
        (
            "spectral(exp(-(l - 9)^2) + exp(-(l - 200)^2) + 0*m)",
            lambda n: bump(n - 9) + bump(n - 200),
        ),
        ("anisotropic(spectral((1 + l)^-5), weights=t*m^2)", lambda n: n / (1 + n) ** 4),
        (
            "scaled(spectral((1 + l)^-3), by=sin(lat)) + 2*cosine()",
            lambda n: (1 + n) ** -3 + 6 * (n == 1),
        ),
    ],
)
def test_variance_lost_counts_every_term_and_order(text, terms):
    shares = terms(np.arange(2_000_000.0))
    lost = sl.simulate(sl.parse(text), [1], degree=8, grid=(2, 1), seed=0).variance_lost
    assert lost == pytest.approx(shares[9:].sum() / shares.sum(), rel=2e-3)


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("spectral(exp(-l)*exp(-t^(1 + abs(m))))", "invalid", "(ℓ, m) = (2, -2) is not positive"),
        ("spectral(exp(-l)*exp(-t^where(m > 2.5, 3, 1)))", "invalid", "(ℓ, m) = (3, 3)"),
        ("spectral(exp(-l)*(3 - m))", "invalid", "(ℓ, m) = (4, 4) is negative"),
        ("spectral(exp(-l)*exp(-t^(1 + l/10)))", "invalid", "α_11 on S²"),
        ("spectral(exp(-l)*(1 + l*t^2)^-1.5)", "valid", "Theorem 3.1"),
        ("spectral(exp(-l)*cos(t)^l)", "valid", "Theorem 3.1"),
        ("spectral(exp(-l)*(1 + t)^(-l/2))", "valid", "Theorem 3.1"),
        ("spectral(exp(-l)*max(0, 1 - l*t))", "valid", "Theorem 3.1"),
        ("spectral(exp(exp(-3*l - t)) - 1)", "undecided", "no theorem"),
        ("anisotropic(whittle_matern(c=1, nu=3), weights=1 + l^7)", "valid", "is infinite"),
        ("anisotropic(heat(c=1), weights=exp(l^2/8))", "valid", "keep a model valid"),
        (
            "anisotropic(powered_exponential(alpha=1.5), where(l < 99, 1, 0))",
            "undecided",
            "make up",
        ),
        ("scaled(heat(), by=log(lat))", "error", "log(lat) is nan"),
        ("anisotropic(poisson())", "valid", "which all keep a model valid"),
        ("anisotropic(exponential())", "valid", "its variance is infinite"),
        ("anisotropic(poisson(), weights=1 + t*m^2)", "valid", "from t = 0 on"),
        ("anisotropic(poisson(), weights=1 - t*m^2)", "invalid", "at l = 1, m = -1, t = 1.73"),
        ("anisotropic(poisson(), weights=1000 - l)", "undecided", "no theorem"),
        ("rotating(matern(c=1, nu=1.5))", "invalid", "b_6"),
        ("scaled(matern(c=1, nu=1.5), by=2 + lat)", "invalid", "b_6"),
        ("anisotropic(matern(c=1, nu=1.5), weights=max(0, 5 - l))", "undecided", "make up for it"),
        ("rotating(matern(c=1, nu=1.5)) + exponential()", "undecided", "make up for it"),
        ("poisson() + exponential()*gaussian_time()", "valid", "a sum of models"),
        ("cosine()*gaussian_time() + 5*cos(2*theta)*gaussian_time()", "invalid", "b_0"),
        ("modulated(multiquadric(), time=fractional_brownian_time())", "error", "needs |g| ≤ 1"),
    ],
)
def test_verdicts(text, status, words):
    try:
        verdict = sl.check(sl.parse(text), degree=16)
        found = verdict.status, verdict.reason
    except sl.SpherelabError as error:
        found = "error", str(error)
    assert found[0] == status
    assert words in found[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rotating(heat(), rate=l*lat)", "not on both; put one rotating"),
        ("rotating(heat(), rate=lon)", "cannot use lon"),
        (
            "rotating(heat(), rate=a*lat)",
            r"'a' has no value; write rotating\(…, rate=a\*lat, a=1\)",
        ),
        ("rotating(heat(), rate=heat())", "a rate is a number"),
        ("rotating(heat(), rate=1/lat)", "1/lat is inf at lat = 0"),
        ("scaled(heat())", "needs a factor"),
        ("scaled(heat(), by=theta)", "cannot use theta"),
        ("scaled(heat(), by=sqrt(t - 1))", "is nan at t = 0.1"),
        ("anisotropic(scaled(heat(), by=lat))", "has mixed the degrees; put that one outside"),
        ("anisotropic(rotating(heat(), rate=lat))", "a rate in lat has mixed"),
        ("rotating(scaled(heat(), by=lon), rate=1/l)", "has mixed the degrees"),
        ("anisotropic(heat(), weights=1 - t*m^2)", "must be finite, and 0 or more"),
        ("spectral(exp(-l)*exp(-t^(1 + abs(m))))", r"invalid on S² × R: α at \(ℓ, m\)"),
        ("spectral(exp(-l*(t1 + t2 - 1)))", "t1 = 0.1, t2 = 0.1: the series diverges"),
        ("spectral(exp(-l)*exp(t1 - 2*t2))", "when t1 and t2 swap"),
        ("spectral(exp(-l - t), d=3)", "leave out d"),
        ("poisson() + matern(nu=1.5)", "invalid on S²"),
        ("poisson()*gaussian_time()", "one time kernel at most"),
    ],
)
def test_bad_models_name_their_cause(text, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.simulate(sl.parse(text), np.arange(1, 13) / 10, degree=4, grid=(3, 4))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.anisotropic(sl.Heat(), np.ones((3, 3))), r"\(L \+ 1, 2L \+ 1\)"),
        (lambda: sl.anisotropic(sl.Heat(), [1, 1, -2, 1]), "-2 at l = 1, m = 0"),
        (lambda: sl.anisotropic(sl.Heat(), lambda ell, m: "one"), "one real number for each l, m"),
        (lambda: sl.rotating(sl.Heat(), lambda a, b, c: 1), "must take some of lat, l"),
        (lambda: sl.scaled(sl.Heat(), lambda lat, hour: lat), "must take some of lon, lat, t"),
        (lambda: sl.check(sl.spectral("exp(l*(t1*t2 - 1))"), times=[0, 2]), "diverges"),
        (lambda: sl.variance_map(sl.anisotropic(sl.WhittleMatern(1, 3), "1 + l^5")), "degree="),
        (lambda: sl.rotating(sl.Heat(), 1, a=2), "there is no formula"),
        (lambda: sl.rotating(sl.Heat(), math.nan), "finite"),
        (lambda: sl.check(sl.rotating(sl.Heat()), d=3), "lives on S² × R"),
        (lambda: sl.schoenberg(sl.rotating(sl.Heat()), times=[0]), "needs an isotropic model"),
        (lambda: sl.simulate(sl.rotating(sl.Heat())), "changes with time; give times"),
    ],
)
def test_bad_calls_name_their_cause(call, message):
    with pytest.raises(sl.SpherelabError, match=message):
        call()


def test_time_kernels_are_their_formulas():
    t1, t2 = np.array([-1.0, 0, 0.3, 2]), 0.7
    u = abs(t1 - t2) / 0.5
    expected = {
        sl.MaternTime(0.5, 1.2): 2**-0.2 / math.gamma(1.2) * u**1.2 * scipy.special.kv(1.2, u),
        sl.PeriodicTime(1.5, 0.8): np.exp((np.cos(2 * math.pi * (t1 - t2) / 1.5) - 1) / 0.64),
        sl.FractionalBrownianTime(0.5): np.where(t1 > 0, np.minimum(t1, t2), 0),
    }
    for time, values in expected.items():
        np.testing.assert_allclose((sl.Cosine() * time)(0, t1, t2), values, atol=1e-14)
        typed = sl.parse(f"x*({time.formula_text})", **time.parameter_values)
        np.testing.assert_allclose(typed(0, t1, t2), values, atol=1e-14)
        assert sl.check(typed).status == "valid"
