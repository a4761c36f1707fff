import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spherelab as sl
from spherelab.core.terms import named_kinds, parameters
from spherelab.kernels import ConvolvedTaper, Family, SeriesKernel
from spherelab.kernels.bessel import bessel_k
from tests.helpers import oracle, strategies

THETA = np.array([1e-9, 1e-3, 0.1, 0.7, 1.3, 2.2, math.pi])
FAMILIES = named_kinds(Family)


# The others have no formula. test_convolved_tapers.py and test_series.py have their oracles.
@pytest.mark.parametrize(
    "family", [f for f in FAMILIES if not issubclass(f, ConvolvedTaper | SeriesKernel)]
)
@given(data=st.data())
def test_each_family_is_its_published_formula(family, data):
    kernel = data.draw(strategies.instances(family))
    with mp.workdps(30):
        expected = [float(oracle.formula(kernel)(mp.mpf(t))) for t in THETA]
    np.testing.assert_allclose(kernel(THETA), expected, rtol=0, atol=2e-13)
    assert kernel(0) == 1


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
@given(data=st.data())
def test_extreme_parameters_give_finite_values(family, data):
    def extremes(spec):
        if spec.whole:
            return [1, 2, spec.at_most]
        return [1e-50, 1 - 1e-15, *([] if spec.below else [1e-9, 0.5, spec.at_most or 1e9])]

    values = {k: data.draw(st.sampled_from(extremes(v))) for k, v in parameters(family).items()}
    result = family(**values)([0, 1e-300, 1e-20, *THETA])
    assert np.isfinite(result).all()
    assert result[0] == 1


def test_smooth_matern_keeps_its_digits_where_the_bessel_function_overflows():
    kernel = sl.Matern(c=1, nu=50)
    with mp.workdps(30):
        for theta in (1e-7, 2e-5, 3e-5, 1e-2):
            assert kernel(theta) == pytest.approx(float(oracle.formula(kernel)(theta)), abs=1e-13)


@pytest.mark.parametrize("nu", [0.05, 0.25, 0.5, 0.625, 1, 1.6, 2.5, 3.9])
def test_materns_bessel_function_keeps_its_last_digits(nu):
    """SciPy's alone does not, as |u| nears 2. The contour integrals need complex u."""
    radii = np.linspace(0.51, 1.999, 12)
    for u in (radii, radii * np.exp(0.4j), radii * np.exp(-0.78j)):
        with mp.workdps(30):
            expected = [complex(mp.besselk(nu, complex(each))) for each in u]
        np.testing.assert_allclose(bessel_k(nu, u), expected, rtol=8 * np.finfo(float).eps)


@given(strategies.kernels, strategies.kernels, st.floats(0.1, 10))
def test_algebra_acts_on_values(a, b, factor):
    np.testing.assert_allclose((a + b)(THETA), a(THETA) + b(THETA), atol=1e-12)
    np.testing.assert_allclose((a * b)(THETA), a(THETA) * b(THETA), atol=1e-12)
    np.testing.assert_allclose((np.float64(factor) * a)(THETA), factor * a(THETA), atol=1e-12)
    np.testing.assert_allclose(sl.chordal(a)(THETA), a(2 * np.sin(THETA / 2)), atol=1e-12)
    assert (a * b + a).variance == pytest.approx((a * b + a)(0))


@pytest.mark.parametrize(
    "text",
    [
        "powered_exponential(c=0.7, alpha=2)",
        "matern(c=0.7, nu=2.5)",
        "cauchy(c=0.7, alpha=2, tau=3)",
        "dagum(c=0.7, alpha=2, tau=1.5)",
        "multiquadric(delta=0.4, tau=1.5)",
        "sine_power(alpha=2)",
        "cosine()",
        "wendland_c2(c=2, tau=5)",
        "wendland_c4(c=2, tau=7)",
        "gaspari_cohn(c=2)",
        "whittle_matern(c=0.7, nu=2.5)",
        "heat(c=0.5, d=3)",
        "spectral((5 + l)^-7)",
        "cap_taper(c=2, d=5)",
        "flat_taper(c=2.7, modes=8)",
        "chordal(matern(c=0.5, nu=3))",
        "2*gaspari_cohn(c=2)*(3*cosine() + 0.5*wendland_c2(c=3))",
    ],
)
def test_curvature_matches_a_second_difference(text):
    kernel, h = sl.parse(text), 1e-5
    assert sl.curvature(kernel) == pytest.approx(2 * (kernel(0) - kernel(h)) / h**2, rel=1e-4)


@pytest.mark.parametrize(
    "text", ["exponential()", "askey()", "spherical()*cosine()", "matern(nu=1)", "sine_power(1.9)"]
)
def test_rough_kernels_have_infinite_curvature(text):
    assert sl.curvature(sl.parse(text)) == math.inf


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sl.Exponential(c=math.nan), "c must be a finite number, not nan"),
        (lambda: sl.Exponential(c=-1), r"c \(range\) must be above 0, not -1"),
        (lambda: sl.Askey(c=0), "above 0"),
        (lambda: sl.Askey(c="1"), "must be a number"),
        (lambda: sl.Askey(c=True), "must be a number"),
        (lambda: sl.Askey(c=10**400), "finite"),
        (lambda: sl.Askey(c=1e-80), "past the limit"),
        (lambda: sl.Multiquadric(delta=1), "below 1"),
        (lambda: sl.Matern(nu=51), "at most 50"),
        (lambda: -1 * sl.Cosine(), "variance factor"),
        (lambda: sl.chordal(sl.Poisson()), "not a kernel"),
        (lambda: sl.curvature("cosine()"), r"parse\(\)"),
        (lambda: sl.Cosine()([0, math.nan]), "must be finite"),
        (lambda: sl.Cosine()(90), "radians"),
        (lambda: sl.Cosine()(-0.1), "from 0 to π"),
        (lambda: sl.Cosine()(1j), "real numbers"),
        (lambda: sl.Cosine()(np.ma.array([1.0, 2.0], mask=[0, 1])), "masked"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises(sl.SpherelabError, match=message):
        build()


def test_calls_keep_the_shape_of_their_argument():
    assert sl.Askey()(np.zeros((2, 3))).shape == (2, 3)
    assert isinstance(sl.Askey()(1), float)
    assert sl.Askey()([]).shape == (0,)


@pytest.mark.parametrize("family", [f for f in FAMILIES if f.formula_text])
def test_the_curvature_from_a_familys_formula_is_its_closed_form(family):
    smooth = {"nu": 2.5} if family is sl.Matern else {"alpha": 2}
    kernel = family(**{key: each for key, each in smooth.items() if key in parameters(family)})
    assert Family.curvature(kernel) == pytest.approx(kernel.curvature())
