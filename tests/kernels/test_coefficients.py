import csv
import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import special

import spherelab as sl
from spherelab.kernels.spectral import contour, gegenbauer, quadrature
from spherelab.kernels.spectral.closed_forms import closed_form
from spherelab.kernels.spectral.coefficients import expand
from spherelab.kernels.spectral.degree_moment import degree_moment
from tests.helpers import oracle, strategies
from tests.helpers.paths import REFERENCE


def test_coefficients_match_the_reference_table():
    with (REFERENCE / "schoenberg.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 216
    for degree in (101, 256):
        for row in rows:
            b = sl.schoenberg(sl.parse(row["kernel"]), int(row["d"]), degree)
            assert abs(b[int(row["n"])] - float(row["b"])) < 1e-12, row


RANGE_ENDS = [
    "exponential(c=1e-4)",
    "exponential(c=1000)",
    "powered_exponential(c=1, alpha=0.01)",
    "powered_exponential(c=1e-3, alpha=1)",
    "powered_exponential(c=0.01, alpha=2)",
    "matern(c=1e-3, nu=0.5)",
    "matern(c=20, nu=0.01)",
    "cauchy(c=1e-4, alpha=0.02, tau=0.01)",
    "cauchy(c=0.01, alpha=1, tau=50)",
    "dagum(c=1e-3, alpha=0.01, tau=0.02)",
    "dagum(c=100, alpha=0.01, tau=1)",
    "multiquadric(delta=0.999999, tau=0.1)",
    "multiquadric(delta=0.999, tau=5)",
    "multiquadric(delta=1e-6, tau=0.3)",
    "sine_power(alpha=0.001)",
    "sine_power(alpha=1.999)",
    "spherical(c=1e-3)",
    "spherical(c=3.1415)",
    "askey(c=1e-3, tau=1.5)",
    "askey(c=3.14, tau=0.1)",
    "askey(c=1, tau=200)",
    "wendland_c2(c=1e-3, tau=4)",
    "wendland_c4(c=pi, tau=6.5)",
    "gaspari_cohn(c=1e-3)",
    "gaspari_cohn(c=pi)",
    "chordal(askey(c=1.999, tau=2.5))",
]


@pytest.mark.slow
@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("text", RANGE_ENDS)
def test_coefficients_hold_at_the_ends_of_each_range(text, d):
    kernel = sl.parse(text)
    expected = oracle.coefficients(kernel, d, 24, digits=32)
    np.testing.assert_allclose(sl.schoenberg(kernel, d, 24), expected, rtol=0, atol=1e-11)
    np.testing.assert_allclose(sl.schoenberg(kernel, d, 600)[:25], expected, rtol=0, atol=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("d", [1, 2, 3, 4, 10, 100, math.inf])
def test_integrals_and_closed_forms_agree_within_the_estimated_error(d):
    tau = max(min(d, 100) - 1, 1) / 2
    kernels = [sl.SinePower(0.01), sl.SinePower(1.3), sl.SinePower(3), sl.Cosine()]
    kernels += [sl.Multiquadric(0.999, tau), sl.Multiquadric(0.5, tau)]
    kernels += [sl.Exponential(1e-3), sl.Exponential(3)]
    for kernel in kernels:
        if (exact := closed_form(kernel, d, 1024)) is None:
            continue
        if d == math.inf:
            results = [contour.power_series(kernel, 1024)]
        else:
            results = [quadrature.on_real_axis(kernel, d, 1024)]
            results += [contour.on_arches(kernel, d, 1024)] if d > 2 else []
        for result in results:
            assert (abs(result.b - exact) <= result.error + expand(kernel, d, 1024).error).all()
        np.testing.assert_allclose(results[-1].b, exact, rtol=0, atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "d"),
    [
        ("exponential(c=0.5)", 100),
        ("cauchy(c=0.3, alpha=0.7, tau=2)", 20),
        ("chordal(powered_exponential(c=0.3, alpha=2))", 50),
        ("askey(c=2, tau=51)", 100),
        ("askey(c=1, tau=2)", 30),
        ("wendland_c4(c=2, tau=6)", 9),
    ],
)
def test_high_dimensions_match_high_precision_quadrature(text, d):
    kernel = sl.parse(text)
    expected = oracle.coefficients(kernel, d, 80, digits=50, level=5)
    scale = max(1, abs(expected).max())
    np.testing.assert_allclose(sl.schoenberg(kernel, d, 80), expected, rtol=0, atol=1e-12 * scale)


@pytest.mark.parametrize(
    "text",
    [
        "exponential(c=0.5)",
        "powered_exponential(c=1, alpha=2)",
        "cauchy(c=0.5, alpha=0.3, tau=2)",
        "dagum(c=1, alpha=0.4, tau=0.8)",
        "matern(c=0.7, nu=0.3)",
        "askey(c=4, tau=2.5)",
        "chordal(exponential(c=0.3))",
    ],
)
def test_on_the_hilbert_sphere_coefficients_are_taylor_coefficients(text):
    kernel = sl.parse(text)
    with mp.workdps(25):
        psi = oracle.formula(kernel)
        expected = [float(b) for b in mp.taylor(lambda x: psi(mp.acos(x)), 0, 8)]
    np.testing.assert_allclose(sl.schoenberg(kernel, math.inf, 8), expected, rtol=0, atol=1e-13)


@pytest.mark.slow
@example(sl.PoweredExponential(1, 0.25) * sl.Matern(0.625, 0.25), 9)
@given(strategies.kernels, st.integers(2, 12))
def test_coefficients_obey_the_walk_from_d_to_d_plus_two(kernel, d):
    """Gneiting (2013), equation 22. This also holds the error estimates to account."""
    low, high, n = expand(kernel, d, 42), expand(kernel, d + 2, 40), np.arange(41)
    first = (n + d - 1) * (n + d) / (d * (2 * n + d - 1))
    second = (n + 1) * (n + 2) / (d * (2 * n + d + 3))
    allowed = high.error + first * low.error[:-2] + second * low.error[2:]
    assert (abs(first * low.b[:-2] - second * low.b[2:] - high.b) <= allowed + 1e-300).all()


@settings(max_examples=20)
@given(st.floats(0.05, 0.7), st.floats(0.1, 3), st.sampled_from([1, 2, 5, 40, math.inf]))
def test_coefficients_rebuild_the_kernel_and_its_curvature(delta, tau, d):
    kernel = 2 * sl.Multiquadric(delta, tau) * sl.Cosine() + sl.SinePower(2)
    b, n, theta = sl.schoenberg(kernel, d, 700), np.arange(701), np.linspace(0, math.pi, 9)
    if d == math.inf:
        table, kappa = np.cos(theta) ** n[:, None], n
    else:
        table, kappa = (
            np.array(list(gegenbauer.iter_polynomials(d, 700, theta))),
            n * (n + d - 1) / d,
        )
    np.testing.assert_allclose(b @ table, kernel(theta), atol=1e-9)
    assert b @ kappa == pytest.approx(sl.curvature(kernel), rel=1e-4)


@pytest.mark.parametrize("d", [2, 3, 8])
def test_gegenbauer_rows_match_scipy(d):
    theta, n = np.linspace(0, math.pi, 11), np.arange(60)[:, None]
    expected = special.eval_gegenbauer(n, (d - 1) / 2, np.cos(theta))
    expected /= special.eval_gegenbauer(n, (d - 1) / 2, 1.0)
    np.testing.assert_allclose(
        list(gegenbauer.iter_polynomials(d, 59, theta)), expected, atol=1e-13
    )


def test_closed_forms_go_below_the_noise_of_quadrature():
    b = sl.schoenberg(sl.Multiquadric(delta=0.5, tau=0.5), 2, 300)
    assert b[300] == pytest.approx(0.5**301, rel=1e-12, abs=0)


def test_noise_is_not_taken_for_signal():
    expansion = expand(sl.Multiquadric(delta=0.3, tau=2), 2, 1024)
    assert expansion.positive[:20].all()
    assert not expansion.positive[40:].any()
    assert not expansion.negative.any()


def test_the_captured_share_of_a_geometric_spectrum():
    """This kernel's spectrum on S² is 3(1 − δ)δⁿ, whose partial sums are known."""
    shares = expand(3 * sl.Multiquadric(delta=0.6, tau=0.5), 2, 40).captured(3)
    np.testing.assert_allclose(shares, 1 - 0.6 ** np.arange(1, 42), rtol=0, atol=1e-14)


@pytest.mark.slow
def test_the_highest_degree_works():
    b = sl.schoenberg(sl.PoweredExponential(c=0.01, alpha=1), 2, 20_000)
    np.testing.assert_allclose(b, sl.schoenberg(sl.Exponential(c=0.01), 2, 20_000), atol=1e-11)


@given(st.floats(0.05, 2.5))
def test_the_steepest_step_is_resolved(c):
    b = sl.schoenberg(sl.PoweredExponential(c, alpha=100), 1, 0)
    assert b[0] == pytest.approx(c * math.gamma(1.01) / math.pi, abs=1e-13)


@pytest.mark.parametrize("size", [1e12, 1e17, 1e50])
def test_tapers_keep_their_digits_at_huge_powers(size):
    np.testing.assert_allclose(
        sl.schoenberg(sl.Askey(size, size)), sl.schoenberg(sl.Exponential(1)), atol=1e-12, rtol=0
    )
    assert sl.WendlandC2(size, size)(1) == pytest.approx(2 / math.e, abs=1e-11)
    assert sl.WendlandC4(size, size)(1) == pytest.approx(7 / 3 / math.e, abs=1e-11)


@pytest.mark.parametrize("wrap", ["{}", "2*({})*chordal(sine_power(2))"])
def test_degree_moment_of_mixed_roughness(wrap):
    """With u = sin(θ/2) the moment is ∫ drop/(2u²) du, and each power of u integrates exactly."""
    kernel = sl.parse(wrap.format("sine_power(1.025) + 10*sine_power(1.05)*sine_power(1.1)"))
    drop = {1.025: 1, 1.05: 10, 1.1: 10, 2.15: -10}
    expected = sum(weight / (2 * (power - 1)) for power, weight in drop.items())
    if wrap != "{}":
        rest = mp.quad(
            lambda u: (11 - sum(w * u**p for p, w in drop.items())) * (mp.sin(u) / u) ** 2, [0, 1]
        )
        expected = 2 * expected + float(rest)
    assert degree_moment(kernel) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("alpha", [1.2, 1.7, 2])
def test_degree_moment_matches_the_series(alpha):
    b = sl.schoenberg(sl.SinePower(alpha), 2, 20_000)
    partial, tail = b @ np.arange(b.size), b[-1] * 20_000.5**2 / (alpha - 1)
    assert degree_moment(sl.SinePower(alpha)) == pytest.approx(partial + tail, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "d", "degree", "message"),
    [
        ("cosine()", 0, 8, "at least 1"),
        ("cosine()", 2.5, 8, "whole number"),
        ("cosine()", math.nan, 8, "finite"),
        ("cosine()", 101, 8, "limit of 100"),
        ("cosine()", 2, -1, "at least 0"),
        ("cosine()", 2, 20_001, "limit of 20,000"),
        ("poisson()", 2, 8, "not a kernel"),
        ("askey(c=1)", math.inf, 8, "not analytic at θ = 1"),
        ("gaspari_cohn(c=1.5)", 20, 256, r"ask for degree \d+ or less"),
    ],
)
def test_what_cannot_be_computed_is_refused(text, d, degree, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.schoenberg(sl.parse(text), d, degree)
