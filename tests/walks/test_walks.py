"""Each operator against its defining formula, in mpmath or SciPy."""

import json
import math
from functools import partial

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special

import spherelab as sl
from spherelab.kernels.spectral import quadrature
from spherelab.kernels.spectral.coefficients import expand
from tests.helpers.properties import holds_for_at_least

INF = math.inf
THETA = np.array([0.05, 0.8, 2.4])
FINE = np.array([0, 1e-9, 1e-4, 0.05, 0.8, 1.3, 2.4, math.pi])
LAGS = np.array([0, 1e-7, 0.3, 1, 5])[:, None]
C = 1.3


def wendland(x, t=0):
    u = mp.acos(x) / C
    return (1 + 4 * u) * max(1 - u, 0) ** 4


def matern(x, t=0):
    u = 2 * mp.sqrt(2 - 2 * x)
    return (1 + u + u**2 / 3) * mp.exp(-u)


def entwined(x, t):
    return mp.exp(x / (1 + t**2) - 1) / (1 + t**2) ** 3


SOURCES = {
    wendland: "wendland_c2(c=1.3)",
    matern: "chordal(matern(c=0.5, nu=2.5))",
    entwined: "exp(x/(1 + t^2) - 1)/(1 + t^2)^3",
}


def raw(walk, theta, *t):
    return walk.scale * walk.kernel(theta, *t)


def sided(f, side, power, x):
    """∫ |x − u|^−½ (1 ± u)^power f(u) du, from the pole ∓1 to x, with |x − u| = s²."""
    kink = [mp.sqrt(gap)] if (gap := side * (x - mp.cos(C))) > 0 else []

    def integrand(s):
        u = x - side * s**2
        return 2 * abs(1 + side * u) ** power * f(min(max(u, -1), 1))

    return mp.quad(integrand, [0, *kink, mp.sqrt(1 + side * x)], maxdegree=4)


def integral_half(f, side, lam, x):
    return (1 + side * x) ** (0.5 - lam) * sided(f, side, lam, x)


def derivative_half(f, side, lam, x):
    def inner(y):
        return (1 + side * y) ** -lam * sided(f, side, lam - 0.5, y)

    h = mp.mpf(10) ** -8
    return (1 + side * x) * (inner(x + h) - inner(x - h)) / (2 * h)


@pytest.mark.parametrize(("f", "d"), [(wendland, 2), (wendland, 3), (entwined, 4)])
@pytest.mark.parametrize("step", ["half_up", "half_down"])
def test_the_half_steps_match_their_definitions(f, d, step):
    source, t = sl.parse(SOURCES[f]), [0.7] * (f is entwined)
    one, target = (derivative_half, d + 1) if step == "half_up" else (integral_half, d - 1)
    at, lam = partial(f, t=mp.mpf(0.7)), (min(d, target) - 1) / 2
    with mp.workdps(24):
        plus, minus = (
            np.array([float(one(at, side, lam, mp.cos(theta))) for theta in THETA])
            for side in (1, -1)
        )
    for name, expected in ((step, plus + minus), (f"{step}_minus", plus - minus)):
        walk = sl.walk(source, name, d=d)
        assert (walk.d, walk.kernel(0)) == (target, pytest.approx(1))
        np.testing.assert_allclose(raw(walk, THETA, *t), expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("f", "d", "count"), [(wendland, 1, 1), (matern, 2, 2), (matern, INF, 1), (entwined, 2, 3)]
)
def test_the_descente_is_the_derivative_in_x(f, d, count):
    walk, t = sl.walk(sl.parse(SOURCES[f]), "descente", d=d, repeat=count), [0.7] * (f is entwined)
    with mp.workdps(40):
        angles = [mp.mpf(each) for each in (1e-5, *THETA)]
        expected = [float(mp.diff(partial(f, t=0.7), mp.cos(each), count)) for each in angles]
    np.testing.assert_allclose(raw(walk, [1e-5, *THETA], *t), expected, rtol=0, atol=1e-10)
    assert (walk.d, sl.check(walk.kernel, walk.d).status) == (d + 2 * count, "valid")


@pytest.mark.parametrize(
    ("f", "d", "count"), [(wendland, 3, 1), (matern, 5, 2), (matern, INF, 1), (entwined, 7, 3)]
)
def test_the_uncorrected_montee_is_the_integral_in_x(f, d, count):
    walk = sl.walk(sl.parse(SOURCES[f]), "montee", d=d, repeat=count, correction="none")

    def iterated(x):
        ends = [-1, *[mp.cos(C)] * int(x > mp.cos(C)), x]
        return mp.quad(lambda u: (x - u) ** (count - 1) * f(u, 0.7), ends) / mp.gamma(count)

    expected = [float(iterated(mp.cos(theta))) for theta in THETA]
    np.testing.assert_allclose(raw(walk, THETA, *[0.7] * (f is entwined)), expected, atol=1e-11)
    assert walk.d == d - 2 * count


def test_d2_i2_and_i3_match_their_definitions():
    model, x, t = sl.parse(SOURCES[entwined]), mp.cos(0.8), 0.7
    d2, i2 = (sl.walk(model, name, d=5, k=5) for name in ("D2", "I2"))
    bend = mp.diff(entwined, (1, 0), (0, 2))
    assert raw(d2, 0.8, t) == pytest.approx(mp.diff(entwined, (x, t), (0, 1)) / (t * bend), 1e-10)
    assert raw(d2, 0.8, 0) == pytest.approx(mp.diff(entwined, (x, 0), (0, 2)) / bend, 1e-10)
    top, bottom = (
        mp.quad(lambda v, x=x: v * entwined(x, v), [t, mp.inf]) for x, t in ((x, t), (1, 0))
    )
    assert raw(i2, 0.8, t) == pytest.approx(top / bottom, 1e-10)
    assert (d2.source, d2.target, i2.target) == ("S⁵ × R⁵", "S⁵ × R⁷", "S⁵ × R³")
    for count in (1, 2):
        i3 = sl.walk(model, "I3", d=5, k=5, repeat=count, correction="none")

        def integrand(u, v, count=count):
            weight = ((float(x) - u) * (v**2 - t**2) / 2) ** (count - 1)
            return weight * v * math.exp(u / (1 + v**2) - 1) / (1 + v**2) ** 3

        expected = integrate.dblquad(integrand, t, INF, -1, float(x), epsabs=1e-12)[0]
        assert raw(i3, 0.8, t) == pytest.approx(expected, abs=1e-10)
        assert (i3.d, i3.k) == (5 - 2 * count,) * 2


@pytest.mark.parametrize(
    ("before", "steps", "after"),
    [
        ("(1 + t^2)^-2.5", "D2", "(1 + t^2)^-3.5"),
        ("(1 + t^2)^-2.5", "D2 D2", "(1 + t^2)^-4.5"),
        ("(1 + t^2)^-1.2", "I2", "(1 + t^2)^-0.2"),
        ("(1 + t^2)^-3.5", "I2 I2", "(1 + t^2)^-1.5"),
        ("(1 + t + t^2/3)*exp(-t)", "D2 D2", "exp(-t)"),
        ("max(0, 1 - t)^3", "I2", "(1 + 4*t)*max(0, 1 - t)^4"),
    ],
)
def test_the_lag_walks_through_known_families(before, steps, after):
    walk = sl.walk(sl.parse(f"exponential()*formula({before})"), steps.split(), d=2, k=5)
    expected = sl.parse(f"exponential()*formula({after})")
    np.testing.assert_allclose(walk.kernel(FINE, LAGS), expected(FINE, LAGS), atol=1e-12)


@pytest.mark.parametrize(
    ("text", "steps", "d"),
    [
        ("wendland_c2(c=1.3)", "descente montee", 2),
        ("wendland_c4(c=pi)", "descente descente montee montee", 3),
        ("cap_taper(c=1)", "descente montee", 2),
        ("askey(c=1, tau=2)", "montee descente", 3),
        ("exponential(c=0.01)", "montee montee descente descente", INF),
        ("spectrum(1, 5, 0, 2, d=4)", "montee descente", 4),
        ("exp(-theta)*(1 + t^2)^-2", "I3 D2 D1", 3),
        (SOURCES[entwined], "D2 I2", 2),
        (SOURCES[entwined], "I2 I1 D2 D1", 3),
    ],
)
def test_round_trips_come_home(text, steps, d):
    start = sl.parse(text)
    lags = [LAGS] if isinstance(start, sl.Model) else []
    walk = sl.walk(start, steps.split(), d=d, k=3 if lags else None)
    assert walk.target == walk.source
    np.testing.assert_allclose(walk.kernel(FINE, *lags), start(FINE, *lags) / start(0), atol=1e-9)
    assert sl.parse(str(walk.kernel)) == walk.kernel


@holds_for_at_least(10)
@settings(max_examples=25)
@given(
    st.sampled_from(["exponential(c=0.3)", "sine_power(1.5)", "chordal(matern(nu=1.8))", "exp(x)"]),
    st.lists(st.sampled_from(["descente", "montee", "half_up", "half_down_minus"]), max_size=2),
    st.integers(1, 5),
)
def test_values_and_coefficients_walk_together(tried, text, steps, d):
    try:
        walk = sl.walk(sl.parse(text), steps, d=d)
    except sl.SpherelabError:
        return
    from_values = quadrature.on_real_axis(walk.kernel, walk.d, 16).b
    np.testing.assert_allclose(expand(walk.kernel, walk.d, 16).b, from_values, atol=1e-9)
    assert sl.check(walk.kernel, walk.d).status == "valid"
    assert from_values.min() > -1e-9
    tried()


@pytest.mark.parametrize("step", ["montee", "half_up_minus", "half_down"])
def test_a_spectrum_and_a_python_function_walk_as_their_formula_does(step):
    expected = sl.walk(sl.parse("exp(2*x)"), step, d=3)
    series = sl.Spectrum(2.0 ** np.arange(30) / special.factorial(np.arange(30)), d=INF)
    for source in (series, lambda theta: np.exp(2 * np.cos(theta))):
        np.testing.assert_allclose(
            raw(sl.walk(source, step, d=3), FINE), raw(expected, FINE), 1e-9, 1e-9
        )


def test_no_constant_mends_the_montee_of_x_times_a_gaussian():
    model = sl.parse("x*exp(-t^2)")
    plain = sl.walk(model, "montee", d=3, correction="none")
    np.testing.assert_allclose(
        raw(plain, FINE, LAGS), -(np.sin(FINE) ** 2) / 2 * np.exp(-(LAGS**2)), atol=1e-14
    )
    verdict = sl.check(plain.kernel, plain.d)
    assert (verdict.status, verdict.degree) == ("invalid", 0)
    for constant in (0.1, 1, 1e3, 1e6):
        verdict = sl.check(sl.parse(f"{constant} + (x^2 - 1)/2*exp(-t^2)"), 1)
        assert verdict.status == "invalid"
    mended = sl.walk(model, "montee", d=3)
    np.testing.assert_allclose(
        mended.kernel(FINE, LAGS), np.cos(2 * FINE) * np.exp(-(LAGS**2)), atol=1e-13
    )
    assert sl.check(mended.kernel, mended.d).status == "valid"


@pytest.mark.parametrize("step", ["I1", "I3"])
@pytest.mark.parametrize("correction", ["none", "drop", "even"])
def test_the_corrections_restore_validity_and_touch_low_degrees_only(step, correction):
    model = sl.parse("x*exp(-t^2) + 0.1*exp(-4*t^2) + 0.2*x^2*exp(-9*t^2)")
    walk = sl.walk(model, step, d=5, k=5, repeat=2, correction=correction)
    plain = sl.walk(model, step, d=5, k=5, repeat=2, correction="none")
    alphas = [
        w.scale * sl.schoenberg(w.kernel, 1, 5, times=np.arange(9) / 2) for w in (walk, plain)
    ]
    np.testing.assert_allclose(alphas[0][2:], alphas[1][2:], atol=1e-11)
    valid = correction != "none"
    assert (np.linalg.eigvalsh(alphas[0]).min() > -1e-11) == valid
    assert sl.check(walk.kernel, walk.d, 4, k=walk.k).status == ("valid" if valid else "invalid")


def test_the_montee_adds_a_constant_only_where_it_must():
    assert sl.walk(sl.Askey(1, 2), "montee", d=3).kernel([1, 2]).tolist() == [0, 0]
    np.testing.assert_allclose(sl.walk(sl.Cosine(), "montée", d=3).kernel(FINE), np.cos(2 * FINE))
    b = sl.schoenberg(sl.walk(sl.parse("sinh(x)"), "montee", d=INF).kernel, INF, 4)
    np.testing.assert_allclose(
        b, np.array([0, 0, 1 / 2, 0, 1 / 24]) / (math.cosh(1) - 1), atol=1e-12
    )


@pytest.mark.parametrize(
    ("text", "step", "options", "message"),
    [
        ("exponential()", "descente", {}, "needs a finite curvature.*θ\\^1"),
        ("chordal(matern(nu=1))", "descente", {}, "θ\\^2 log θ"),
        ("sine_power(1.9)", "descente", {"d": INF}, "finite curvature"),
        ("wendland_c2()", "descente", {"repeat": 2}, "finite curvature"),
        ("exponential()", "half_up", {}, "Σ n b_n"),
        ("askey()", "montee", {}, "needs d ≥ 3"),
        ("askey()", "half_down", {"d": 1}, "needs d ≥ 2"),
        ("exp(x)", "half_down", {"d": INF}, "no neighbour"),
        ("exp(x)", "descente", {"d": 100}, "limit of 100"),
        ("askey()", "montee", {"d": 5}, "invalid on S⁵: b_"),
        ("spherical()", "lift", {}, "invalid on S⁴: b_"),
        ("spectrum(1)", "descente", {}, "constant"),
        ("cosine()", "montee", {"d": 3, "correction": "none"}, "no kernel"),
        ("cosine()", "D2", {}, "acts on the lag"),
        ("exp(x - t)", "D2", {}, "second derivative in t"),
        ("exp(x)/(1 + t^2)", "I2", {"k": 3}, "does not converge"),
        ("exp(x - t)", "I3", {"d": 3, "k": 2}, "needs k ≥ 3"),
        ("exp(x)*cos(t)", "D2", {"k": 2}, "invalid on S² × R²"),
        ("poisson()", "descente", {}, "only on the lag"),
        ("askey()", "descent", {}, "did you mean descente"),
        ("askey()", "descente", {"to": 4}, "single lift or restrict"),
        ("askey()", "restrict", {"to": 4}, "below it"),
        ("askey()", "montee", {"correction": "yes"}, "no correction 'yes'"),
    ],
)
def test_a_walk_refuses_with_the_reason(text, step, options, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.walk(sl.parse(text), step, **options)


@pytest.mark.parametrize("d", [1, 2, 3, 8])
def test_two_dimensions_up_is_gneitings_recursion(d):
    b, n = sl.schoenberg(sl.Askey(1, 2), d, 42), np.arange(41)
    moved = sl.walk_coefficients(b, d, d + 2)[:41]
    np.testing.assert_allclose(moved, sl.schoenberg(sl.Askey(1, 2), d + 2, 40), atol=1e-10)
    if d > 1:
        same = (n + d - 1) * (n + d) / (d * (2 * n + d - 1))
        np.testing.assert_allclose(
            moved, same * b[:41] - (n + 1) * (n + 2) / (d * (2 * n + d + 3)) * b[2:]
        )


@pytest.mark.parametrize(("d", "to"), [(1, 2), (1, 6), (1, 5), (7, 2), (2, 1), (INF, 3), (2, INF)])
def test_coefficients_walk_between_any_two_spheres(d, to):
    kernel = sl.parse("(1 + x)^9/512 + x^4")
    moved = sl.walk_coefficients(sl.schoenberg(kernel, d, 9), d, to)
    expected = [math.comb(9, n) / 512 + (n == 4) for n in range(10)]
    if to < INF:
        expected = quadrature.on_real_axis(kernel, to, 9).b
    np.testing.assert_allclose(moved, expected, atol=1e-12)
    np.testing.assert_allclose(
        sl.walk_coefficients(moved, to, d), sl.schoenberg(kernel, d, 9), atol=1e-12
    )


def test_the_circle_leads_to_any_sphere():
    kernel = sl.Multiquadric(0.5, 0.5)
    moved = sl.walk_coefficients(sl.schoenberg(kernel, 1, 80), 1, 2)
    np.testing.assert_allclose(moved, 0.5 ** np.arange(1, 82), atol=1e-13)
    walk = sl.walk(2 * kernel, "lift", d=1, to=6)
    assert (walk.kernel(1), walk.d, walk.scale) == (kernel(1), 6, 2)


def test_the_walk_command(run, tmp_path):
    path = tmp_path / "walk.csv"
    arguments = ["exp(x - 1)*(1 + t^2)^-2", "D1", "I2", "-k", "3", "--lags", "0,1", "-o", str(path)]
    status, out, _ = run("walk", *arguments, "--json")
    found = json.loads(out)
    assert (status, found["source"], found["target"]) == (0, "S² × R³", "S⁴ × R")
    np.testing.assert_allclose(
        found["after"], sl.schoenberg(sl.parse("exp(x - 1)"), 4, 8), atol=1e-10
    )
    theta, t, _, after = np.loadtxt(path, delimiter=",", skiprows=2).T
    np.testing.assert_allclose(after, np.exp(np.cos(theta) - 1) / (1 + t**2), atol=1e-12)
    status, _, err = run("walk", "exponential()", "descente")
    assert (status, "finite curvature" in err) == (2, True)
