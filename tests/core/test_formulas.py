"""Typed formulas: their text, their values and their errors."""

import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spherelab as sl
from spherelab.core.formulas.derivatives import SLOPES, derivative_in_x
from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.grammar import formula
from spherelab.core.terms import named_kinds
from spherelab.kernels import Family
from spherelab.kernels.custom.formula import Formula
from tests.helpers import strategies
from tests.helpers.properties import holds_for_at_least

ANGLES = [0, 1e-30, 1e-12, 1e-8, 1e-5, 1e-3, 0.03, 0.2, 0.7, 1, 2, 3.1, math.pi]


@pytest.mark.parametrize(
    "text",
    [
        "exp(-(theta/0.3)**2)",
        "exp(-(theta/0.3)^2)",
        "exp(−(θ/0.3)²)",
        "e^-(theta/0.3)^2",
        "exp(-(acos(x)/0.3)^2)",
        "exp(-(theta/(0.3rad))^2)",
        "formula(exp(-(theta/c)^2), c=0.3)",
    ],
)
def test_spellings_of_a_gaussian(text):
    expected = sl.PoweredExponential(0.3, 2)(ANGLES)
    np.testing.assert_allclose(sl.parse(text)(ANGLES), expected, atol=1e-15)


def test_powers_bind_as_in_python():
    assert sl.parse("10 - x^2")(0) == 9
    assert sl.parse("2^3^2*x")(0) == 512
    assert sl.parse("2^-x*3")(0) == 1.5
    assert sl.parse("8/2/2*x - -1")(0) == 3


def test_free_names_take_values_and_keep_them_in_the_text():
    kernel = sl.parse("exp(-(theta/c)^a)", c=0.5, a=1)
    assert str(kernel) == "formula(exp(-(theta/c)^a), c=0.5, a=1)"
    assert sl.parse(str(kernel)) == kernel == pickle.loads(pickle.dumps(kernel))
    assert kernel(1) == pytest.approx(math.exp(-2))
    assert sl.parse("formula(exp(-theta/c), c=90deg)")(math.pi) == pytest.approx(math.exp(-2))
    with pytest.raises(sl.SpherelabError, match="no free name 'b'"):
        sl.parse("exp(-theta/c)", c=1, b=2)


def test_a_formula_stands_wherever_a_family_does():
    typed, family = sl.parse("exp(-theta/0.5)"), sl.Exponential(0.5)
    for d in (1, 2, 30, math.inf):
        np.testing.assert_allclose(sl.schoenberg(typed, d), sl.schoenberg(family, d), atol=1e-12)
    for text in ("2*{}*askey() + cosine()", "chordal({})", "anisotropic({}*gaussian_time())"):
        models = [sl.parse(text.format(each)) for each in (typed, family)]
        assert sl.parse(str(models[0])) == models[0]
        fields = [sl.simulate(m, [0, 1], degree=12, grid=(5, 8), seed=1) for m in models]
        np.testing.assert_allclose(*fields, atol=1e-9)
        assert fields[0].variance_lost == pytest.approx(fields[1].variance_lost)


@pytest.mark.parametrize(
    "text",
    [
        "sin(theta)/theta",
        "(1 - cos(theta))/theta^2",
        "(1 - exp(-sqrt(theta)))/sqrt(theta)",
        "3*(sin(theta) - theta*cos(theta))/theta^3",
        "theta/sinh(theta)",
        "1 + theta*log(theta)",
        "theta^1.3*besselk(1.3, theta)",
        "theta^2*besselk(2, theta)",
        "besselj(1, 5*theta)/theta",
        "erf(theta)/atan(theta)",
        "sin(theta - 1)/(theta - 1)",
        "(1 + x)/sin(theta)^2*theta^2",
        "exp(-sqrt(2 - 2*x)/0.3)",
    ],
)
def test_a_removable_zero_over_zero_keeps_every_digit(text):
    with mp.workdps(150):
        angles = (mp.mpf(theta) + mp.mpf(10) ** -45 for theta in ANGLES)
        names = ({**vars(mp), "theta": theta, "x": mp.cos(theta)} for theta in angles)
        expected = [float(eval(text.replace("^", "**"), each)) for each in names]
    np.testing.assert_allclose(sl.parse(text)(ANGLES), expected, rtol=0, atol=2e-13)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1/theta", "not finite at θ = 0;"),
        ("1 - log(theta)", "not finite at θ = 0;"),
        ("2 + sin(1/theta)", "not finite at θ = 0;"),
        ("1/(1.2345 - theta)", "not finite at θ = 1.2345;"),
        ("1/(1 + cos(3*theta))", "not finite at θ = 1.0472;"),
        ("1 + tan(theta)", "not finite at θ = 1.5708;"),
        ("1/(1 + x)", "not finite at θ = π;"),
        ("(1 - theta/2)^1.5", "not finite from θ = 2 on"),
        ("sin(theta)", "variance must be above 0"),
        ("where(theta > 0, 0.5, 1)", "jumps at θ = 0"),
        ("theta.real", "no attributes"),
        ("np.exp(-theta)", "no attributes"),
        ("exp(-theta).__class__", "no attributes"),
        ("open(theta)", "unknown name 'open'"),
        ("expp(-theta)", "did you mean exp"),
        ("(lambda: 1)()", "expected '\\)'"),
        ("x[0]", "found '\\['"),
        ("9**9**9**9", "past the range"),
        ("exp(-theta*9**9**9**9)", "past the range"),
        ("x^9^9^9", "past the range"),
        ("exp(" * 31 + "x" + ")" * 31, "30 levels"),
        ("x^" * 900 + "x", "30 levels"),
        ("x+" * 900 + "x", "more than 100 operations"),
        ("abs(cos(1000*theta))", "more than 32 corners"),
        ("exp(-theta/c)", "'c' has no value; write formula\\(exp\\(-theta/c\\), c=1\\)"),
        ("exp(-r^2)", "call that theta"),
        ("exp(-2theta)", "write \\* to multiply"),
        ("exp(-c(theta))", "write \\* to multiply"),
        ("theta < 1", "inside where"),
        ("max(x)", "max\\(u, v\\)"),
        ("exp(askey())", "type its formula"),
        ("exp(-inf*theta)", "must be finite"),
        ("table(1, 2)", "cannot be typed"),
        ("spectrum(data=k0123)", "not loaded here"),
    ],
)
def test_a_bad_formula_names_its_cause(text, message):
    with pytest.raises(sl.SpherelabError, match=message) as raised:
        sl.parse(text)
    assert "\n" not in str(raised.value)


@holds_for_at_least(40)
@settings(max_examples=250)
@given(strategies.formulas)
def test_any_formula_gives_a_finite_kernel_or_a_clear_error(tried, text):
    try:
        kernel = sl.parse(text)
    except sl.SpherelabError:
        return
    assert sl.parse(str(kernel)) == kernel
    assert np.isfinite(kernel(ANGLES)).all()
    assert sl.check(kernel, 2, 8).reason
    assert not math.isnan(sl.curvature(kernel))
    tried()


PIECES = "exp( sqrt( max( where( formula( spectrum( walk( nearest( modulated( askey() theta x t t1"
PIECES += " c c= descente ( ) ) ) , + - * / ^ ** < 1 2 0 0.5 9e99 deg pi . _ ' ²"


@holds_for_at_least(15)
@settings(max_examples=1500)
@given(
    st.lists(st.sampled_from(PIECES.split()), max_size=9).map("".join)
    | strategies.spliced(strategies.plausible_formulas, PIECES.split())
)
def test_any_jumble_gives_a_term_or_a_clear_error(tried, text):
    try:
        term = sl.parse(text)
    except sl.SpherelabError:
        return
    assert sl.parse(str(term)) == term
    tried()


@given(strategies.instances(*(kind for kind in named_kinds(Family) if kind.formula_text)))
def test_each_family_is_the_formula_that_it_spells(family):
    typed = Formula(family.expression)
    np.testing.assert_allclose(typed(ANGLES), family(ANGLES), rtol=0, atol=2e-11)
    assert sl.curvature(typed) == pytest.approx(sl.curvature(family), rel=1e-7, abs=1e-12)
    verdicts = {sl.check(each, 2, 16).status for each in (typed, family)}
    assert verdicts != {"valid", "invalid"}


@pytest.mark.parametrize("name", SLOPES)
def test_each_rule_of_differentiation_matches_mpmath(name):
    order = [1.5] if name.startswith("bessel") else []
    slope = derivative_in_x(formula(f"{name}({'1.5, ' * len(order)}0.2 + x^2/2)"))
    for theta in (0.3, 1.2, 2.5):
        expected = mp.diff(lambda x: getattr(mp, name)(*order, 0.2 + x**2 / 2), math.cos(theta))
        assert evaluate(slope, {"theta": theta}) == pytest.approx(float(expected), rel=1e-12)
