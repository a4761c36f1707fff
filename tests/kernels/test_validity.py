import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spherelab as sl
from spherelab.kernels.spectral.coefficients import expand
from tests.helpers import strategies


@pytest.mark.parametrize(
    ("text", "d", "status", "degree"),
    [
        ("exponential(c=5)", math.inf, "valid", None),
        ("powered_exponential(c=1, alpha=1)", 100, "valid", None),
        ("powered_exponential(c=1, alpha=2)", 2, "invalid", 8),
        ("powered_exponential(c=1, alpha=1.5)", 2, "invalid", None),
        ("powered_exponential(c=0.1, alpha=2)", 2, "invalid", None),
        ("matern(c=1, nu=0.5)", 2, "valid", None),
        ("matern(c=1, nu=1.5)", 2, "invalid", 6),
        ("dagum(c=1, alpha=0.4, tau=0.8)", 7, "valid", None),
        ("dagum(c=1, alpha=0.5, tau=1.05)", 2, "undecided", None),
        ("sine_power(alpha=2)", 2, "valid", None),
        ("sine_power(alpha=2.1)", 2, "invalid", 2),
        ("askey(c=1, tau=1.5)", 2, "valid", None),
        ("askey(c=4, tau=1)", math.inf, "valid", None),
        ("askey(c=1, tau=60)", math.inf, "invalid", None),
        ("wendland_c2(c=180deg, tau=4)", 3, "valid", None),
        ("wendland_c2(c=3.15, tau=9)", 1, "invalid", None),
        ("wendland_c2(c=1, tau=9)", 4, "undecided", None),
        ("chordal(matern(c=1, nu=2.5))", math.inf, "valid", None),
        ("chordal(gaspari_cohn(c=5))", 2, "valid", None),
        ("0.7*askey(c=1, tau=2) + 0.3*cosine()*spherical()", 3, "valid", None),
        ("cauchy(c=1, alpha=0.1, tau=10)*chordal(cosine())", math.inf, "undecided", None),
        ("chordal(wendland_c2(c=1e6, tau=1e5))*chordal(cosine())", 2, "undecided", None),
        ("3*matern(c=1, nu=1.5)", 2, "invalid", 6),
        ("exponential(c=1) + 0.01*powered_exponential(c=1, alpha=2)", 2, "undecided", None),
    ],
)
def test_verdicts(text, d, status, degree):
    verdict = sl.check(sl.parse(text), d)
    assert (verdict.status, verdict.degree) == (status, degree)
    assert verdict.reason


@pytest.mark.parametrize(
    ("text", "d"),
    [
        ("askey(c=1, tau=1)", 2),
        ("spherical(c=1)", 4),
        ("chordal(spherical(c=1))", 5),
        ("gaspari_cohn(c=5)", 2),
        ("cauchy(c=2, alpha=2, tau=1)", 2),
    ],
)
def test_the_degree_named_is_the_first_negative_one(text, d):
    kernel = sl.parse(text)
    verdict = sl.check(kernel, d)
    b = sl.schoenberg(kernel, d, verdict.degree)
    assert verdict.status == "invalid"
    assert b[-1] < 0 <= b[:-1].min()


def test_a_kink_is_refuted_on_the_hilbert_sphere_through_a_finite_one():
    verdict = sl.check(sl.parse("askey(c=1, tau=2) + cosine()"), math.inf)
    assert verdict.status == "invalid"
    assert "S¹⁰⁰" in verdict.reason


@pytest.mark.slow
@settings(max_examples=300)
@given(strategies.kernels, st.sampled_from([1, 2, 3, 4, 7]))
def test_what_is_called_valid_has_no_negative_coefficient_or_eigenvalue(kernel, d):
    if sl.check(kernel, d, degree=0).status != "valid":
        return
    assert expand(kernel, d, 128).first_negative is None
    points = np.random.default_rng(0).standard_normal((60, d + 1))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    apart, along = (np.linalg.norm(points[:, None] + s * points, axis=-1) for s in (-1, 1))
    assert np.linalg.eigvalsh(kernel(2 * np.arctan2(apart, along)))[0] > -1e-11 * kernel(0)


def test_validity_on_a_finite_sphere_is_no_reason_on_the_hilbert_sphere():
    verdict = sl.check(sl.parse("askey(c=1, tau=60) + cosine()"), math.inf)
    assert verdict.status == "undecided"
    assert "not analytic" in verdict.reason
