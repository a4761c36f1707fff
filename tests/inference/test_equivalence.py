import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import spherelab as sl


def compared(first, second, d=2, degree=256):
    return sl.equivalence(sl.parse(first), sl.parse(second), d, degree)


@pytest.mark.parametrize(
    ("first", "second", "d", "status"),
    [
        ("multiquadric(delta=0.5)", "multiquadric(delta=0.51)", 2, "orthogonal"),
        ("multiquadric(delta=0.5)", "1.1*multiquadric(delta=0.5)", 2, "orthogonal"),
        ("sine_power(alpha=0.7)", "sine_power(alpha=0.74)", 1, "orthogonal"),
        ("exponential(c=1/3)", "2*exponential(c=2/3)", 2, "orthogonal"),
        ("exponential(c=1/3)", "2*exponential(c=2/3)", 1, "orthogonal"),
        ("exponential()", "multiquadric()", 2, "orthogonal"),
        ("exponential()", "cap_taper()", 2, "orthogonal"),
        ("exponential()", "exponential() + 0.3*cosine()", 2, "equivalent"),
        ("multiquadric()", "multiquadric() + multiquadric(delta=0.3)", 2, "equivalent"),
        # As in R^d (Zhang 2004), σ²/c^2ν decides up to d = 3, and no further.
        ("chordal(matern(c=0.5, nu=1))", "4*chordal(matern(c=1, nu=1))", 2, "equivalent"),
        ("chordal(matern(c=0.5, nu=1))", "3*chordal(matern(c=1, nu=1))", 2, "orthogonal"),
        ("chordal(exponential(c=0.5))", "2*chordal(exponential(c=1))", 3, "equivalent"),
        ("chordal(exponential(c=0.5))", "2*chordal(exponential(c=1))", 4, "orthogonal"),
        ("askey(c=1, tau=2.5)", "2*askey(c=2, tau=2.5)", 2, "orthogonal"),
        ("askey(c=1, tau=3)", "2*askey(c=2, tau=3)", 2, "equivalent"),
        ("spherical(c=1)", "2*spherical(c=2)", 1, "equivalent"),
        ("spherical(c=1)", "2*spherical(c=2)", 2, "orthogonal"),
        ("wendland_c2(c=1, tau=6)", "8*wendland_c2(c=2, tau=6)", 2, "equivalent"),
        ("sine_power(alpha=0.3)", "sine_power(alpha=0.3) + sine_power(alpha=1.3)", 2, "orthogonal"),
        ("sine_power(alpha=0.3)", "sine_power(alpha=0.3) + sine_power(alpha=1.8)", 2, "equivalent"),
    ],
)
def test_a_verdict_agrees_with_the_growth_of_the_partial_sums(first, second, d, status):
    found = compared(first, second, d)
    assert (found.status, compared(second, first, d, 0).status) == (status, status)
    early, middle, late = found.partial_sums[[found.degree // 4, found.degree // 2, -1]]
    # A sum that converges gains less in each octave than in the one before.
    assert (late - middle <= 0.8 * (middle - early) + 1e-12) == (status == "equivalent")


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        ("askey()*cosine() + 2*dagum()", "2*dagum() + cosine()*askey()", "equivalent"),
        ("exponential(c=0.5)", "matern(c=0.5, nu=0.5)", "equivalent"),
        ("exponential(c=0.5)", "exp(-2*theta)", "equivalent"),
        ("cosine()", "5*cosine()", "equivalent"),
        ("spectrum(1, 0, 1)", "spectrum(2, 0, 3)", "equivalent"),
        ("cosine()", "sine_power(alpha=2)", "orthogonal"),
        ("x^2", "exponential()", "orthogonal"),
        ("exponential(c=0.001)", "2*exponential(c=0.002)", "orthogonal"),
        ("exp(-theta/0.004) + 1", "exp(-theta/0.002)/2 + 1", "undecided"),  # Both underflow at π.
        ("cap_taper(c=1)", "cap_taper(c=1.2)", "undecided"),
    ],
)
def test_verdicts_that_no_partial_sum_would_show(first, second, status):
    assert compared(first, second, degree=32).status == status


def test_a_function_stays_undecided_and_its_trend_is_given():
    found = sl.equivalence(lambda theta: np.exp(-2 * theta), sl.Exponential(0.4))
    assert (found.status, "n^1.0, which would diverge" in found.reason) == ("undecided", True)


def test_the_exponentials_ratio_has_two_limits():
    ratio = compared("exponential(c=1/3)", "2*exponential(c=2/3)", degree=4000).ratio
    assert ratio[-2:] == pytest.approx([0.991, 1.009], abs=2e-4)


def test_the_sums_are_those_of_the_normal_laws_of_each_harmonic():
    one, two = sl.Askey(1.2, 3), 1.5 * sl.Exponential(0.7)
    found, total = sl.equivalence(one, two, d=3, degree=3), np.zeros(3)
    for n, variances in enumerate(
        zip(sl.schoenberg(one, 3, 3), sl.schoenberg(two, 3, 3), strict=True)
    ):
        p, q = (stats.norm(0, each**0.5) for each in variances)
        kl = integrate.quad(lambda x, p=p, q=q: p.pdf(x) * (p.logpdf(x) - q.logpdf(x)), -9, 9)[0]
        affinity = integrate.quad(lambda x, p=p, q=q: (p.pdf(x) * q.pdf(x)) ** 0.5, -9, 9)[0]
        total += (n + 1) ** 2 * np.array([(p.var() / q.var() - 1) ** 2, kl, math.log(affinity)])
        shown = found.partial_sums[n], found.kl[n], math.log(found.hellinger[n])
        assert shown == pytest.approx(total, rel=1e-8)


def test_a_coefficient_that_vanishes_alone_is_infinitely_far():
    found = compared("sine_power(alpha=2)", "cosine()", degree=3)
    assert (found.ratio.tolist(), found.kl[-1], found.hellinger[-1]) == (
        [math.inf, 0.5, 1, 1],
        math.inf,
        0,
    )


def test_the_sequences_end_where_coefficients_are_lost_in_rounding():
    assert 5 < compared("exp(x)", "exp(2*x)").degree < 20
    assert compared("multiquadric(delta=0.1)", "multiquadric(delta=0.2)", degree=999).degree < 300


@settings(max_examples=25)
@given(
    st.floats(0.05, 3), st.floats(0.05, 3), st.floats(0.1, 1), st.floats(0.2, 5), st.integers(1, 4)
)
def test_the_divergence_bounds_the_affinity(c, other, alpha, variance, d):
    found = sl.equivalence(variance * sl.PoweredExponential(c, alpha), sl.Exponential(other), d, 24)
    assert (np.diff(found.kl) >= 0).all()
    assert (found.hellinger >= np.exp(-found.kl / 2) - 1e-12).all()


@pytest.mark.parametrize(
    ("second", "d", "message"),
    [
        ("askey()", 5, "invalid on S⁵"),
        ("askey()", math.inf, "finite d"),
        ("poisson()", 2, "not a kernel"),
    ],
)
def test_a_bad_comparison_is_refused(second, d, message):
    with pytest.raises(sl.SpherelabError, match=message):
        compared("exponential()", second, d)
