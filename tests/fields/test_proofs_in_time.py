"""The rules that prove models valid, against the eigenvalues of their matrices."""

import math

import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st

import spherelab as sl
from spherelab.core.distances import angle_matrix
from spherelab.core.formulas.functions import evaluate
from spherelab.core.formulas.grammar import formula
from spherelab.fields.models.degree_rules import is_definite_at_every_degree
from spherelab.kernels.custom.proof_rules import Space, is_definite
from tests.helpers import strategies
from tests.helpers.properties import holds_for_at_least

RANDOM = np.random.default_rng(0)
POINTS = RANDOM.standard_normal((12, 3))
POINTS = np.repeat(POINTS / np.linalg.norm(POINTS, axis=1, keepdims=True), 16, axis=0)
TIMES = np.tile(0.3 * np.arange(-8, 8), 12)
AT = {"theta": angle_matrix(POINTS, POINTS), "t1": TIMES[:, None], "t2": TIMES}
AT["t"] = abs(TIMES[:, None] - TIMES)


def assert_definite(matrix):
    assert np.linalg.eigvalsh(matrix)[0] >= -1e-11 * abs(matrix).max()


@given(strategies.instances(sl.Gneiting, sl.InvertedGneiting))
def test_gneitings_classes_have_definite_matrices(model):
    assert sl.check(model).status == "valid"
    assert_definite(model(AT["theta"], AT["t"]))
    np.testing.assert_allclose(
        model.section(0)([0.1, 2]) if model.section(0) else 1, model([0.1, 2])
    )


def test_the_inverted_class_is_its_mixture_of_cosines():
    model, (theta, lag) = sl.InvertedGneiting(c=0.5, scale=2, delta=0), (0.8, 1.3)
    mixture = scipy.integrate.quad(
        lambda w: math.exp(-(w**2) * (1 + theta / 0.5) / 4) * math.cos(w * lag / 2), 0, 30
    )[0]
    assert model(theta, lag) == pytest.approx(mixture / math.sqrt(math.pi), abs=1e-12)


def test_gneitings_model_is_proved_as_far_as_its_decay_allows():
    assert [sl.check(sl.Gneiting(delta=each)).largest_d for each in (0, 0.5, 2)] == [2, 3, 6]
    assert sl.Gneiting(c=2, scale=2, delta=0.5)(math.pi, 2) == pytest.approx(math.exp(-0.5) / 4)


@pytest.mark.parametrize(
    ("text", "proved"),
    [
        ("exp(-t^2/(1 + theta))/sqrt(1 + theta)", True),
        ("(1 + theta/2)^-1*exp(-(t/3)/(1 + theta/2)^0.5)", True),
        ("(1 + theta)^-0.5/(1 + (t1 - t2)^2/(1 + theta))", True),
        ("(1 + t^2)^-1.5*exp(-sin(theta/2)^2/(1 + t^2))", True),
        ("(1 + t)^-1.5*exp(-3*(1 - x)/(1 + t))", True),
        ("x*exp(-2*sin(pi*t/3)^2)", True),
        ("x*(abs(t1)^1.4 + abs(t2)^1.4 - abs(t1 - t2)^1.4)/2", True),
        ("exp(-t^2/(1 + theta))/(1 + theta)^0.49", False),
        ("exp(-t^2/(1 + theta)^2)/(1 + theta)", False),
        ("exp(-t^3/(1 + theta))/(1 + theta)", False),
        ("(1 + t^2)^-1*exp(-sin(theta/2)^2/(1 + t^2))", False),
        ("(1 + t^2)^-1.5*exp(-theta^2/(1 + t^2))", False),
        ("(1 + 5*t^2/(1 + theta))/(1 + t^2/(1 + theta))/sqrt(1 + theta)", False),
        ("exp(-t^2/(1 + theta))/exp(-2*t^2/(1 + theta))/sqrt(1 + theta)", False),
        ("x*exp(-sin(t)^4)", False),
        ("x*exp(-sin(t))", False),
        ("x*(abs(t1)^2.2 + abs(t2)^2.2 - t^2.2)", False),
    ],
)
def test_typed_formulas_of_known_classes_are_proved_and_their_neighbours_are_not(text, proved):
    assert bool(sl.parse(text).proof(2, 1)) == proved


def combined(forms, *parts):
    return st.builds(str.format, st.sampled_from(forms), *parts)


POWERS = st.sampled_from(["0.25", "0.5", "1", "1.5", "2", "3"])
PROFILES = ["exp(-{})", "(1 + {})^-1", "erfc({})", "cos({})", "exp({})"]
RATIOS = st.sampled_from(
    [
        *(
            ("t", "(1 + theta)"),
            ("t", "(0.1 + theta^0.5)"),
            ("t", "(2 - x)"),
            ("t", "(1 + theta^2)"),
        ),
        *(("sin(theta/2)", "(1 + t^2)"), ("(1 - x)", "(1 + t)"), ("theta", "(1 + t^2)")),
    ]
)


@holds_for_at_least(15)
@settings(max_examples=400)
@given(RATIOS, POWERS, POWERS, POWERS, st.sampled_from(PROFILES))
def test_whatever_the_rule_for_gneitings_classes_proves_is_definite(tried, ratio, a, q, p, profile):
    length, scale = ratio
    root = formula(f"{scale}^-{p}*" + profile.format(f"{length}^{a}/{scale}^{q}"))
    if is_definite(root, Space(2)):
        assert_definite(evaluate(root, AT))
        tried()


SIZES = st.sampled_from(["l", "m", "m^2", "(l - 2)", "1/(1 + l)", "(l/2)", "abs(m)", "2"])
FACTORS = combined(
    [
        *("exp(-{0}*t)", "exp({0}*cos(t))", "cos({0}*t)", "(1 + {0}*t^2)^-1", "cos(t)^{0}"),
        *("(1 + t)^-{0}", "max(0, 1 - {0}*t)", "(1 - {0}*exp(-t))", "({0} + exp(-t))", "{0}"),
        *("exp(-t^{0})", "{0}^-t", "exp(-{0}*t1^2)*exp(-{0}*t2^2)", "exp({0}*t1*t2)"),
    ],
    SIZES,
)


@holds_for_at_least(30)
@settings(max_examples=200)
@given(combined(["{}*{}", "{} + {}", "{} - {}", "{}/{}"], FACTORS, FACTORS))
def test_whatever_the_rules_for_degrees_prove_is_definite(tried, text):
    if is_definite_at_every_degree(root := formula(text), 1):
        at = {key: each[:16, :16] if each.ndim == 2 else each[:16] for key, each in AT.items()}
        for ell, m in [(1, -1), (1, 0), (3, -2), (4, 3)]:
            matrix = evaluate(root, at | {"l": np.float64(ell), "m": np.float64(m)})
            if np.isfinite(matrix).all():
                assert_definite(matrix)
        tried()
