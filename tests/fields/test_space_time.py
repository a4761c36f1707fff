"""Modulated, decorrelating and typed models, and typed weights."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import spherelab as sl
from spherelab.fields.simulation import draw_coefficients

TIMES = np.array([0, 0.1, 0.35, 1])
POISSON = "exp(3*(x/(t1^2 + t2^2 + 1) - 1))"
MODELS = [
    "modulated(exponential(c=0.5), time=nonstationary_time())",
    "modulated(multiquadric(0.5, 2), time=cos(2*t)*exp(-t))",
    "decorrelating(askey(c=2, tau=4), scale=2, power=1.5)",
    "exp(-theta/sqrt(1 + t))/(1 + t)",
    "sin(theta*(1 + t1*t2))/theta",
    "poisson(lam=3)",
]


@pytest.mark.parametrize("d", [1, 2, 5])
@pytest.mark.parametrize("text", MODELS)
def test_schoenberg_functions_match_quadrature(text, d):
    model, n = sl.parse(text), np.arange(5)
    theta, weights = np.polynomial.legendre.leggauss(150)
    theta = np.concatenate([1 + theta, 2 + (math.pi - 2) * (1 + theta) / 2])
    weights = np.concatenate([weights, (math.pi - 2) / 2 * weights]) * np.sin(theta) ** (d - 1)
    basis = special.eval_jacobi(n[:, None], d / 2 - 1, d / 2 - 1, np.cos([*theta, 0]))
    basis = basis[:, :-1] / basis[:, -1:]
    values = model(theta, TIMES[:, None, None], TIMES[:, None])
    expected = values @ (basis * weights).T / (basis**2 @ weights)
    found = sl.schoenberg(model, d, 4, times=TIMES)
    np.testing.assert_allclose(found, np.moveaxis(expected, -1, 0), atol=1e-9)
    assert sl.parse(str(model)) == model


def test_the_constructions_are_what_they_say():
    theta, g = np.linspace(0, math.pi, 7), math.exp(-0.25)
    modulated = sl.Modulated(sl.Exponential(1), sl.GaussianTime(2))
    np.testing.assert_allclose(modulated(theta, 1), np.exp(-np.arccos(g * np.cos(theta))))
    powers = sl.schoenberg(modulated, math.inf, 5, times=[0, 1])[:, 0, 1]
    np.testing.assert_allclose(
        powers, sl.schoenberg(sl.Exponential(1), math.inf, 5) * g ** np.arange(6)
    )
    # With b_ℓ = δ^ℓ (1 − δ), the rate 1 + ℓ only shrinks δ.
    fading, q = sl.Decorrelating(sl.Multiquadric(0.5, 0.5), scale=2), math.exp(-0.5)
    np.testing.assert_allclose(
        fading(theta, 3, 2), q / 2 / np.sqrt(1 + q**2 / 4 - q * np.cos(theta))
    )


def test_three_spellings_of_the_poisson_model_draw_one_field():
    texts = ["poisson(lam=3)", POISSON, "modulated(exp(3*(x - 1)), time=nonstationary_time())"]
    models = [sl.parse(f"anisotropic({text})") for text in texts]
    first, *others = (sl.simulate(m, TIMES, degree=6, grid=(9, 16), seed=2) for m in models)
    for field in others:
        assert field.variance_lost == pytest.approx(first.variance_lost, abs=1e-4)
        assert np.corrcoef(field.values.ravel(), first.values.ravel())[0, 1] > 0.99


@pytest.mark.parametrize("text", MODELS[:4])
def test_drawn_coefficients_have_the_schoenberg_functions_for_covariance(text):
    model = sl.parse(text)
    alpha = sl.schoenberg(model, 2, 3, times=TIMES)
    for root, expected in zip(model.roots(TIMES, 3), alpha, strict=True):
        np.testing.assert_allclose(root @ root.T, expected, atol=1e-11)
    drawn = draw_coefficients(model, TIMES, 3, seed=1, members=400)[9:].reshape(-1, 4)
    np.testing.assert_allclose(
        np.cov(drawn.T) * 7 / (4 * math.pi), alpha[3], atol=0.1 * alpha[3].max()
    )


@pytest.mark.parametrize(
    ("text", "d", "k", "status", "degree"),
    [
        (POISSON, math.inf, 1, "valid", None),
        ("exp(x - (t1 - t2)^2)", 7, 4, "valid", None),
        ("exp(x*t1*t2)", 2, 1, "valid", None),
        ("askey()*cos(3*t)", 3, 1, "valid", None),
        ("askey()*cos(3*t)", 3, 2, "invalid", 0),
        ("spherical(c=1)*cos(3*t)", 4, 1, "invalid", 8),
        ("exp(x)*max(0, 1 - t)", 2, 1, "valid", None),
        ("exp(x)*max(0, 1 - t)", 2, 3, "invalid", 0),
        ("exp(x - t^2.2)", 2, 1, "invalid", 0),
        ("1 + x*exp(-t) + (5*x^3 - 3*x)*max(0, 1 - t^2)", 2, 1, "invalid", 3),
        ("exp(-(theta/0.1)^2 - t)", 2, 1, "invalid", None),
        ("exp(-theta/(1 + t))/(1 + t)^2", 2, 1, "undecided", None),
        ("exp(x)*(exp(t1*t2/100) - 1)", 2, 1, "undecided", None),
        ("exponential()*exp(-abs(sin(pi*t))^0.5)", 2, 1, "valid", None),
        ("exp(x)*exp(min(t1 - t2, t2 - t1))", 2, 1, "undecided", None),
        ("exp(x)*sin(t)/t", 2, 1, "undecided", None),
        ("modulated(sine_power())", math.inf, 9, "valid", None),
        ("modulated(askey())", 2, 1, "undecided", None),
        ("decorrelating(askey())", 2, 3, "valid", None),
        ("decorrelating(matern(c=1, nu=1.5))", 2, 1, "invalid", 6),
    ],
)
def test_verdicts_on_models(text, d, k, status, degree):
    verdict = sl.check(sl.parse(text), d, 16, k=k)
    assert (verdict.status, verdict.degree) == (status, degree)
    assert all("sampled, not proved" in line for line in verdict.evidence)


@pytest.mark.filterwarnings("ignore:.*not proved valid")
def test_typed_models_keep_their_signs_and_their_limits_at_lag_zero():
    assert sl.parse("x*exp((t1 - t2)*(t2 - t1))")(0, 0, 1) == pytest.approx(1 / math.e)
    rough = sl.parse("exp(-(2 - 2*x + t^2)^0.1)")
    assert rough(1e-8, [0, 1])[0] == pytest.approx(math.exp(-(1e-16**0.1)))
    for text in ("x*t*besselk(1, t)", "sqrt(2 - 2*x + t^2)*besselk(1, sqrt(2 - 2*x + t^2))"):
        model = sl.parse(text)
        np.testing.assert_allclose(model(0, [0, 1]), [1, special.kv(1, 1)])
        assert np.isfinite(sl.simulate(model, [0, 1], degree=4, grid=(5, 8))).all()


def test_a_typed_model_is_judged_at_the_instants_asked_for():
    brownian = sl.parse("exp(-theta)*min(t1, t2)")
    with pytest.warns(UserWarning, match="not proved valid"):
        field = sl.simulate(brownian, [0, 1], degree=4, grid=(5, 8), seed=1)
    assert (float(abs(field[0]).max()), field.validity) == (0, "undecided")
    with pytest.raises(sl.InvalidKernelError, match="not positive definite in time"):
        sl.simulate(brownian, [-1, 1], degree=4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("modulated(askey())", "must hold on every sphere"),
        ("modulated(exp(x), time=2*exp(-t))", "needs \\|g\\| ≤ 1"),
        ("modulated(exp(x), time=cosine())", "must be a time kernel"),
        ("exp(x + t1 - t2)", "changes when t1 and t2 swap"),
        ("exp(x)/(t1 + t2)", "not finite"),
        ("askey()*max(0, 1 - t^2)", "not positive definite in time"),
        ("exp(-t^2)", "no part in space"),
        ("anisotropic(exp(x), weights=1 + m)", "is -1 at l = 2, m = -2"),
        ("anisotropic(exp(x), weights=1/l)", "is inf at l = 0"),
        ("anisotropic(exp(x), weights=x)", "cannot use x"),
        ("anisotropic(exp(x), weights=normalised(m^2))", "0 at every m of l = 0"),
    ],
)
def test_a_bad_model_names_its_cause(text, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.simulate(sl.parse(text), np.linspace(0, 2, 12), degree=4)


@pytest.mark.parametrize(
    ("typed", "declared"),
    [
        ("(2*(m + l + 1) + 1)/pi", "paper()"),
        ("normalised(exp(-s*abs(m)/ℓ), s=3)", "zonal(strength=3)"),
    ],
)
def test_typed_weights_give_the_fields_of_declared_ones(typed, declared):
    models = [sl.parse(f"anisotropic(poisson(9), weights={each})") for each in (typed, declared)]
    fields = [sl.simulate(model, TIMES, degree=6, grid=(9, 16), seed=2) for model in models]
    np.testing.assert_allclose(*fields, atol=1e-13)
    assert fields[0].variance_lost == pytest.approx(fields[1].variance_lost, rel=1e-9)
    np.testing.assert_allclose(*(sl.variance_map(model, [0], grid=(5, 8)) for model in models))
    assert sl.parse(str(models[0])) == models[0]


def test_typed_weights_lose_what_their_growth_implies():
    def lost(kernel, weights):
        model = sl.parse(f"anisotropic({kernel}, weights={weights})")
        return sl.simulate(model, degree=16, grid=(3, 4)).variance_lost

    assert lost("exponential()", "1 + l") == lost("exponential()", "paper()") == 1
    rough = "sine_power(1.5)"
    assert lost(rough, "2*l + 3") == pytest.approx(lost(rough, "paper()"), rel=0.01)
    assert lost(rough, "normalised(1 + m^2)") == pytest.approx(lost(rough, "zonal()"))


def test_a_walked_model_can_be_simulated():
    walked = sl.walk(sl.parse("exp(-theta)*exp(-t^2)"), "montee", d=4).kernel
    kernel = sl.walk(sl.Exponential(1), "montee", d=4).kernel
    fields = [
        sl.simulate(model, TIMES, degree=6, grid=(9, 16), seed=2)
        for model in (walked, kernel * sl.GaussianTime())
    ]
    np.testing.assert_allclose(*fields, atol=1e-5)
    whole = integrate.quad(lambda theta: math.exp(-theta) * math.sin(theta), 0, math.pi)[0]
    part = integrate.quad(lambda theta: math.exp(-theta) * math.sin(theta), math.pi / 2, math.pi)[0]
    assert sl.covariance(walked, (0, 0, 0), (90, 0, 1)) == pytest.approx(part / whole / math.e)


def test_poisson_functions_on_the_hilbert_sphere_are_its_power_series():
    alpha = sl.Poisson(3).expansion(math.inf, TIMES, TIMES[::-1], 60).b
    x, g = np.linspace(-1, 1, 9), 1 / (TIMES**2 + TIMES[::-1] ** 2 + 1)
    expected = np.exp(3 * (g[:, None] * x - 1))
    assert np.polynomial.polynomial.polyval(x, alpha) == pytest.approx(expected, rel=1e-12)
