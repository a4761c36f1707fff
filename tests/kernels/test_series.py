"""Kernels that are given by their coefficients, against sums that share no code with ours."""

import math
import pickle

import mpmath as mp
import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

import spherelab as sl
from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.grammar import formula
from spherelab.core.formulas.signs import possible_signs
from spherelab.kernels.spectral import quadrature
from tests.helpers import strategies

THETA = np.array([0, 1e-14, 1e-9, 1e-5, 1e-3, 0.02, 0.1, 0.24, 0.26, 0.7, 1.3, 2.2, math.pi])


@pytest.mark.parametrize(
    ("c", "nu", "values"),
    [
        (0.3, 0.4, [0.892627466556, 0.312340407926, 0.030785046056, 0.000409221411]),
        (0.3, 1, [0.992832096810, 0.612986186681, 0.102895039720, 0.002233903850]),
        (0.08, 2.5, [0.989780680828, 0.224191800808, 0.000269594334, 0.000000000021]),
        (1.5, 0.75, [0.999078676904, 0.961107700903, 0.849070994060, 0.712862315886]),
    ],
)
def test_whittle_matern_matches_the_table_from_mehlers_integral(c, nu, values):
    np.testing.assert_allclose(sl.WhittleMatern(c, nu)([0.02, 0.3, 1, 2.5]), values, 0, 1e-12)


@given(st.floats(-7, 0), st.floats(0.01, 5))
def test_on_the_circle_whittle_matern_is_materns_kernel_wrapped_round(log_c, nu):
    c = 10**log_c
    theta = np.concatenate([THETA, np.minimum(c * np.array([0.1, 1, 5]), 3)])
    u = abs(theta[:, None] + 2 * math.pi * np.arange(-12, 13)) / c
    with np.errstate(all="ignore"):
        images = np.nan_to_num(2 * (u / 2) ** nu * scipy.special.kv(nu, u) / math.gamma(nu))
    images[u == 0] = 1
    expected = images.sum(axis=1) / images[0].sum()
    np.testing.assert_allclose(sl.WhittleMatern(c, nu, d=1)(theta), expected, 0, 2e-13)


@given(st.floats(-6, 0.5))
def test_on_the_three_sphere_heat_is_a_sum_of_gaussian_images(log_c):
    c = 10**log_c
    theta = np.minimum(c * np.array([0.01, 0.3, 1, 2.5]), 3)
    with mp.workdps(60):

        def images(t):
            turns = (t + 2 * mp.pi * k for k in range(-8, 9))
            return sum(u * mp.exp(-((u / c) ** 2)) for u in turns) / mp.sin(t)

        expected = [float(images(mp.mpf(t)) / images(mp.mpf(10) ** -25)) for t in theta]
    np.testing.assert_allclose(sl.Heat(c, d=3)(theta), expected, 0, 2e-13)


@pytest.mark.parametrize("d", [2, 4, 7, 30])
@pytest.mark.parametrize("family", ["heat(c=0.05", "whittle_matern(c=0.2, nu=9"])
def test_a_smooth_kernel_is_its_series_in_scipys_polynomials(family, d):
    kernel, n = sl.parse(f"{family}, d={d})"), np.arange(1500)
    mu, counts = n * (n + d - 1.0), (2 * n + d - 1) * scipy.special.binom(n + d - 2, n)
    b = counts * (
        np.exp(-(0.05**2) * mu / 4) if "heat" in family else (1 + mu / 25) ** (-9 - d / 2)
    )
    polynomials = scipy.special.eval_gegenbauer(n, (d - 1) / 2, np.cos(THETA[:, None]))
    expected = polynomials / polynomials[0] @ b / b.sum()
    np.testing.assert_allclose(kernel(THETA), expected, 0, 1e-12)
    np.testing.assert_allclose(sl.schoenberg(kernel, d, 200), b[:201] / b.sum(), 1e-11)
    assert sl.curvature(kernel) == pytest.approx(mu / d @ b / b.sum(), rel=1e-11)


@given(strategies.instances(sl.WhittleMatern, sl.Heat))
def test_quadrature_of_the_values_gives_back_the_coefficients(kernel):
    found = quadrature.on_real_axis(kernel, kernel.d, 12)
    assert (abs(found.b - sl.schoenberg(kernel, kernel.d, 12)) <= found.error).all()
    assert (sl.check(kernel, kernel.d).status, sl.check(kernel, 1).strict) == ("valid", True)


def test_short_ranges_tend_to_the_kernels_of_the_plane():
    theta = 1e-4 * np.array([0.1, 1, 3])
    np.testing.assert_allclose(sl.Heat(1e-4)(theta), np.exp(-((theta / 1e-4) ** 2)), 0, 1e-8)
    np.testing.assert_allclose(
        sl.WhittleMatern(1e-4, 1.7)(theta), sl.Matern(1e-4, 1.7)(theta), 0, 1e-8
    )


def test_a_formula_with_a_slow_tail_is_summed_whole():
    """Σ P_l(cos θ)/(l + 1)(l + 2) has a closed form, and its terms fall only as 1/l²."""
    s = np.sin(THETA[1:] / 2)
    expected = 1 - 2 * s + 2 * s**2 * np.log1p(1 / s)
    kernel = sl.spectral("1/((l + 1)*(l + 2))")
    np.testing.assert_allclose(kernel(THETA), [1, *expected], 0, 2e-14)
    assert (kernel.roughness, sl.curvature(kernel)) == (1, math.inf)
    lost = sl.simulate(kernel, degree=30, grid=(2, 1), seed=0).variance_lost
    assert lost == pytest.approx(1 / 32, rel=1e-12)


@given(st.floats(1.001, 9))
def test_variance_curvature_and_roughness_come_from_the_whole_series(p):
    kernel, zeta = sl.spectral("(1 + l)^-p", p=p), scipy.special.zeta
    assert kernel(0) == pytest.approx(zeta(p), rel=1e-9)
    assert kernel.roughness == pytest.approx(p - 1, abs=1e-8)
    expected = (zeta(p - 2) - zeta(p - 1)) / 2 if p > 3 else math.inf
    assert sl.curvature(kernel) == pytest.approx(expected, rel=1e-6)


def test_the_papers_weights_see_the_tail_too():
    kernel, zeta = sl.spectral("(1 + l)^-2.5"), scipy.special.zeta
    field = sl.simulate(sl.anisotropic(kernel), degree=9, grid=(2, 1), seed=0)
    expected = (2 * zeta(1.5, 11) + zeta(2.5, 11)) / (2 * zeta(1.5) + zeta(2.5))
    assert field.variance_lost == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("where(l < 200, 0, l^-7)*1e13", lambda n: np.where(n < 200, 0, 1e13 / (n + 0.0) ** 7)),
        ("where(l < 2000, 1e-3, 0)", lambda n: np.where(n < 2000, 1e-3, 0)),
        ("(1 + (-1)^l)*0.9^l", lambda n: (1 + (-1) ** n) * 0.9**n),
        ("5^l/gamma(l + 1)/148", lambda n: scipy.stats.poisson.pmf(n, 5) * math.exp(5) / 148),
    ],
)
def test_ragged_coefficients_are_summed_too(text, terms):
    n = np.arange(40_000)
    with np.errstate(all="ignore"):
        expected = np.polynomial.legendre.legval(np.cos(THETA[4:]), terms(n))
    np.testing.assert_allclose(sl.spectral(text)(THETA[4:]), expected, 0, 2e-10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1/(1 + l)", "diverges: its terms go about as l\\^-1,"),
        ("1", "diverges"),
        ("2^l", "diverges"),
        ("(2*l + 1)/(1 + l^2)", "diverges"),
        ("1/((l + 2)*log(l + 2))", "too slowly to be summed, if at all"),
        ("l^-3", "term at l = 0 is inf; leave that degree out"),
        ("(1 + (-1)^l)/(1 + l)^3", "smooth function of l"),
        ("(1 + l)^-3 + exp(-(l - 3000)^2)", "smooth function of l"),
        ("where(l < 1e6, 1, 0)", "die out by degree 20,000"),
        ("gamma(l + 1)/gamma(l + 3)", "at l = 171 is nan; if a part of the formula overflows"),
        ("-exp(-l)", "variance must be above 0"),
        ("exp(-l*theta)", "cannot use theta"),
        ("exp(-l/s)", "'s' has no value"),
        ("exp(-t)/(1 + l)", "at the lag 0: the series diverges"),
        ("1/(1 + abs(m))", "diverges: the mean of its terms over m"),
    ],
)
def test_a_series_that_cannot_be_summed_is_refused(text, message):
    for build in (sl.spectral, lambda text: sl.parse(f"spectral({text})")):
        with pytest.raises(sl.SpherelabError, match=message):
            build(text)


@pytest.mark.parametrize(
    ("text", "d", "status", "degree", "strict"),
    [
        ("spectral((2*l + 1)*exp(-l/s), s=8)", 2, "valid", None, True),
        ("spectral(where(l < 2, 0, 1/(l*(l - 1))^2))", 1, "valid", None, True),
        ("spectral(max(0, 1 - l/5))", 2, "valid", None, False),
        ("spectral((3 - l)/(1 + l)^4)", 2, "invalid", 4, None),
        ("spectral((5000 - l)/(1 + l)^4)", 2, "invalid", 5001, None),
        ("spectral((1e6 - l)/(1 + l)^4)", 2, "undecided", None, None),
        ("spectral(exp(-l)*(l - 1000)*(l - 2000))", 2, "undecided", None, None),
        ("spectral(exp(-l/10)*(cos(pi*l/2) + cos(pi*l/2)^2))", 2, "undecided", None, None),
        ("spectral(where(l < 2, 0, 1/(l*(l - 1))))", 2, "valid", None, True),
        ("spectral(exp(-l), d=5)", 4, "valid", None, True),
        ("spectral(l^2*exp(-l))", 3, "invalid", 0, None),
    ],
)
def test_verdicts_on_formulas_for_coefficients(text, d, status, degree, strict):
    verdict = sl.check(sl.parse(text), d)
    assert (verdict.status, verdict.degree, verdict.strict) == (status, degree, strict)


@given(strategies.formulas, st.sampled_from([0, 2, 50]))
def test_no_sign_is_ruled_out_that_a_formula_takes(text, least):
    root = formula(text.replace("theta", "l").replace("(1-x)", "(l-3)").replace("+x", "+l"))
    at = {"l": least + np.array([0, 0.1, 1, 2.5, 7, 30]), "x": np.linspace(-2, 2, 6)}
    values = evaluate(root, at)
    taken = set(np.sign(values[np.isfinite(values) & (abs(values) > 1e-9)]).tolist())
    assert taken <= possible_signs(root, {"l": least})


def matched(first, second):
    """The second kernel, scaled so that the ratio of their coefficients tends to 1."""
    weights = [k.c ** (-2 * k.nu - k.d) * sl.schoenberg(k, k.d, 0)[0] for k in (first, second)]
    return weights[0] / weights[1] * second


@pytest.mark.parametrize(("d", "status"), [(2, "equivalent"), (3, "equivalent"), (4, "orthogonal")])
def test_whittle_matern_ranges_cannot_be_told_apart_below_four_dimensions(d, status):
    first, second = sl.WhittleMatern(0.3, 1, d), sl.WhittleMatern(0.6, 1, d)
    found = sl.equivalence(first, matched(first, second), d, degree=2000)
    assert (found.status, found.ratio[-1]) == (status, pytest.approx(1, abs=1e-4))
    assert sl.equivalence(first, second, d).status == "orthogonal"


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        ("heat(c=0.3)", "heat(c=0.31)", "orthogonal"),
        ("heat(c=1) + heat(c=1, d=3)", "heat(c=1)", "undecided"),
        ("spectral(0.5^l*(0.1*l - 0.3)^2)", "spectral(0.5^l*((0.1*l - 0.3)^2 + 1))", "orthogonal"),
        ("spectral((1 + l)^-3)", "spectral((1 + l)^-3*(1 + 1e-12))", "orthogonal"),
        ("heat()", "multiquadric()", "orthogonal"),
        ("heat()", "whittle_matern()", "orthogonal"),
        ("whittle_matern(nu=1)", "exponential()", "orthogonal"),
        ("spectral((1 + l)^-3)", "exponential()", "orthogonal"),
        ("whittle_matern()", "whittle_matern() + heat()", "equivalent"),
        ("spectral((1 + l)^-3)", "spectral((2 + l)^-3)", "orthogonal"),
        ("spectral((1 + l^2)^-1.5)", "spectral((2 + l^2)^-1.5)", "equivalent"),
        ("spectral(0.5^l)", "spectral(0.5^l*(1 + (1 + l)^-1.1))", "equivalent"),
        ("spectral((1 + l^2)^-1.5)", "spectral(where(l < 1, 0, l^-3))", "orthogonal"),
    ],
)
def test_equivalence_comes_from_the_tails(first, second, status):
    assert sl.equivalence(sl.parse(first), sl.parse(second)).status == status


def test_a_fit_recovers_whittle_materns_parameters_by_name_and_by_formula():
    random = np.random.default_rng(4)
    lon, lat = random.uniform(-180, 180, 400), np.degrees(np.arcsin(random.uniform(-1, 1, 400)))
    truth = sl.covariance(sl.WhittleMatern(0.4, 1.2), (lon, lat), (lon[:, None], lat[:, None]))
    data = sl.Observations(lon, lat, np.linalg.cholesky(truth) @ random.standard_normal(400))
    named = sl.fit(data, "whittle_matern", fixed={"nugget": 0})
    for name, value in {"c": 0.4, "nu": 1.2}.items():
        assert abs(named.estimates[name] - value) < 3 * named.errors[name]
    typed = sl.fit(data, "spectral((2*l + 1)*(1 + c^2*l*(l + 1))^(-1 - nu))", fixed={"nugget": 0})
    assert typed.loglik == pytest.approx(named.loglik, abs=1e-3)


@pytest.mark.parametrize("text", ["heat(c=500km)", "spectral(exp(-ell/s), s=3, d=4)*cosine()"])
def test_they_survive_their_text_and_a_pickle(text):
    kernel = sl.parse(text)
    assert sl.parse(str(kernel)) == kernel == pickle.loads(pickle.dumps(kernel))
    assert len(pickle.dumps(kernel)) < 2000


def test_a_released_formula_may_still_call_a_free_name_heat_or_scaled():
    assert sl.parse("scaled*exp(-theta/heat)", heat=2, scaled=3)(2) == pytest.approx(3 / math.e)
