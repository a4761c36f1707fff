import csv
import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

import spherelab as sl
from tests.helpers.paths import REFERENCE


def test_bounds_match_the_reference_table():
    with (REFERENCE / "curvature.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 18
    for row in rows:
        bounds = sl.curvature_bounds(c=float(row.pop("c")), d=int(row.pop("d")))
        for name, value in row.items():
            assert float(f"{getattr(bounds, name):.9g}") == float(value)


@given(st.floats(0.1, math.pi), st.integers(1, 100))
def test_the_one_zero_bound_solves_its_linear_programme(c, d):
    n = np.arange(int(4 * (d + 10) / c))
    jacobi = special.eval_jacobi(n, d / 2 - 1, d / 2 - 1, [[math.cos(c)], [1]])
    w, kappa = jacobi[0] / jacobi[1], n * (n + d - 1) / d
    # A vertex has two nonzero coefficients, so trying every pair is exact even where W_n is
    # far below a solver's tolerances.
    up, down = w > 0, w <= 0
    pairs = (np.outer(kappa[up], -w[down]) + np.outer(w[up], kappa[down])) / (w[up, None] - w[down])
    assert sl.curvature_bounds(c, d).lower_one_zero == pytest.approx(pairs.min(), rel=1e-9)
    if d <= 6:
        solved = optimize.linprog(kappa, A_eq=[np.ones(n.size), w], b_eq=[1, 0])
        assert solved.fun == pytest.approx(pairs.min(), rel=1e-6)


@pytest.mark.parametrize("d", [2, 7, 40, 100])
@pytest.mark.parametrize("c", [1e-6, 0.3, 2, math.pi])
def test_the_cap_bound_is_the_first_root_of_its_hypergeometric_function(c, d):
    cap = sl.curvature_bounds(c, d).upper_cap
    with mp.workdps(40):
        nu = (1 - d + mp.sqrt((d - 1) ** 2 + 4 * d * mp.mpf(cap))) / 2
        values = [
            mp.hyp2f1(-x, x + d - 1, mp.mpf(d) / 2, mp.sin(mp.mpf(c) / 4) ** 2)
            for x in [*mp.linspace(0, nu * (1 - 1e-11), 60), nu * (1 + 1e-11)]
        ]
    assert min(values[:-1]) > 0 > values[-1]


@pytest.mark.parametrize("d", [2, 3, 30, 100])
def test_the_bessel_bound_uses_the_first_zero(d):
    expected = 4 * float(mp.besseljzero(mp.mpf(d - 2) / 2, 1)) ** 2 / d
    assert sl.curvature_bounds(1, d).upper_bessel == pytest.approx(expected, rel=1e-13)


@given(st.floats(1e-40, math.pi))
def test_closed_forms_in_one_and_three_dimensions(c):
    assert sl.curvature_bounds(c, 1).upper_cap == pytest.approx(math.pi**2 / c**2, rel=1e-13)
    expected = (4 * math.pi**2 / c**2 - 1) / 3
    assert sl.curvature_bounds(c, 3).upper_cap == pytest.approx(expected, rel=1e-13)


@given(st.floats(1e-40, math.pi), st.integers(1, 100))
def test_bounds_are_ordered(c, d):
    bounds = sl.curvature_bounds(c, d)
    assert 0.5 <= bounds.lower_one_zero < bounds.upper_cap <= bounds.upper_bessel
    if d <= 3:
        assert bounds.upper_bessel < sl.curvature(sl.GaspariCohn(c))


@pytest.mark.parametrize(
    ("c", "d", "message"),
    [
        (0, 2, "above 0"),
        (3.2, 2, "at most π"),
        (math.nan, 2, "finite"),
        (1, 0, "at least 1"),
        (1, 1.5, "whole"),
        (1, 101, "limit"),
        (1, math.inf, "must be finite"),
    ],
)
def test_bad_input_names_its_cause(c, d, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.curvature_bounds(c, d)
