"""The cap taper and the flat taper, against convolutions, closed forms and a solver."""

import csv
import json
import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special

import spherelab as sl
from spherelab.kernels.spectral import gegenbauer, quadrature
from spherelab.kernels.spectral.coefficients import expand

SHARES = np.array([0, 1e-4, 0.01, 0.2, 0.5, 0.73, 0.9, 0.99, 0.99999])
SUPPORTS = st.floats(0.3, math.pi)


def first_degree(c, d):
    """The ν of the cap's first eigenfunction, from mpmath."""
    guess = (1 - d + math.sqrt((d - 1) ** 2 + 4 * d * sl.curvature_bounds(c, d).upper_cap)) / 2
    return mp.findroot(lambda x: mp.hyp2f1(-x, x + d - 1, d / 2, mp.sin(c / 4) ** 2), guess)


def convolved(c, d, theta):
    """∫ e(ρ) e(ρ′) over the sphere, in polar coordinates about the first centre."""
    nu, r = float(first_degree(c, d)), c / 2
    x, weights = special.roots_sh_legendre(160)
    # The substitution smooths the square root with which the lens begins at ρ = |θ − r|.
    x, weights = np.sin(x * math.pi / 2) ** 2, weights * np.sin(x * math.pi)
    total = 0
    for low, high in ((0, max(r - theta, 0)), (abs(r - theta), r)):
        rho = (low + (high - low) * x)[:, None]
        with np.errstate(all="ignore"):
            edge = (math.cos(r) - np.cos(rho) * math.cos(theta)) / (np.sin(rho) * math.sin(theta))
        reach = np.arccos(np.clip(np.nan_to_num(edge), -1, 1))
        phi = reach * x
        cosine = np.cos(rho) * math.cos(theta) + np.sin(rho) * math.sin(theta) * np.cos(phi)
        e = [special.hyp2f1(-nu, nu + d - 1, d / 2, (1 - v) / 2) for v in (np.cos(rho), cosine)]
        measure = (high - low) * reach * np.sin(rho) ** (d - 1) * np.sin(phi) ** (d - 2)
        total += weights @ (e[0] * e[1] * measure) @ weights
    return total


@pytest.mark.parametrize("d", [2, 3, 4, 9])
@pytest.mark.parametrize("c", [0.2, 1, math.pi / 2, 2.9])
def test_the_cap_taper_is_a_direct_convolution_on_the_sphere(c, d):
    theta = c * np.array([0, 0.03, 0.2, 0.45, 0.6, 0.8, 0.97])
    direct = np.array([convolved(c, d, t) for t in theta])
    np.testing.assert_allclose(sl.CapTaper(c, d)(theta), direct / direct[0], rtol=0, atol=1e-12)


@given(st.floats(1e-40, math.pi))
def test_the_cap_taper_has_closed_forms_in_one_and_three_dimensions(c):
    u = SHARES[1:]
    bohman = (1 - u) * np.cos(math.pi * u) + np.sin(math.pi * u) / math.pi
    np.testing.assert_allclose(sl.CapTaper(c, 1)(c * u), bohman, rtol=0, atol=5e-13)
    ball = (1 - u) * np.sinc(2 * u) + u * np.sinc(u) ** 2
    expected = ball * c * u / np.sin(c * u)
    np.testing.assert_allclose(sl.CapTaper(c, 3)(c * u), expected, rtol=0, atol=5e-13)


@pytest.mark.parametrize("d", [1, 2, 3, 30, 100])
def test_on_a_hemisphere_it_is_the_arc_cosine_kernel_in_every_dimension(d):
    theta, taper = math.pi * SHARES, sl.CapTaper(math.pi, d)
    expected = (np.sin(theta) + (math.pi - theta) * np.cos(theta)) / math.pi
    np.testing.assert_allclose(taper(theta), expected, rtol=0, atol=taper.noise)


@given(st.floats(1e-40, math.pi), st.integers(1, 100))
def test_the_cap_taper_falls_from_exactly_one_to_exactly_zero_with_the_cap_bound(c, d):
    taper = sl.CapTaper(c, d)
    psi = taper(c * np.linspace(0, 1, 200))
    assert (psi[0], psi[-1], psi.min(), psi.max()) == (1, 0, 0, 1)
    assert np.diff(psi).max() < 1e-13
    assert not taper(np.linspace(c, math.pi, 9)).any()
    assert sl.curvature(taper) == pytest.approx(sl.curvature_bounds(c, d).upper_cap, rel=1e-13)


@pytest.mark.parametrize(("c", "d"), [(1, 2), (2.5, 7), (math.pi / 2, 3), (math.pi / 2 + 1e-9, 3)])
def test_the_cap_tapers_coefficients_also_where_their_singularity_is_removable(c, d):
    with mp.workdps(50):
        radius = mp.mpf(c) / 2
        nu = first_degree(mp.mpf(c), d)
        terms = [
            (math.comb(n + d, d) - math.comb(max(n + d - 2, 0), d))
            * mp.hyp2f1(-n, n + d - 1, d / 2, mp.sin(radius / 2) ** 2) ** 2
            / (n * (n + d - 1) - nu * (nu + d - 1)) ** 2
            for n in range(41)
        ]
        expected = [float(term / terms[0]) for term in terms]
    b = sl.schoenberg(sl.CapTaper(c, d), d, 40)
    np.testing.assert_allclose(b / b[0], expected, rtol=1e-11, atol=1e-20)


@pytest.mark.slow
@settings(max_examples=12)
@given(st.floats(2, math.pi), st.sampled_from([1, 2, 3, 6, 40]), st.sampled_from([1, 5, 64, 200]))
def test_values_and_coefficients_agree_within_the_declared_noise(c, d, modes):
    """The two come from different formulas. Beyond c the series must cancel to nothing."""
    taper = sl.FlatTaper(c, d, modes)
    b = sl.schoenberg(taper, d, 20_000)
    theta = np.append(c * SHARES[2:-1], [(c + math.pi) / 2] * (c < 3))
    series = sum(
        each * row
        for each, row in zip(b, gegenbauer.iter_polynomials(d, 20_000, theta), strict=True)
    )
    assert b.min() >= 0
    np.testing.assert_allclose(taper(theta), series, rtol=0, atol=taper.noise)


@settings(max_examples=25)
@given(SUPPORTS, st.integers(1, 4), st.integers(1, 64))
def test_quadrature_finds_the_same_coefficients_and_none_negative_on_a_lower_sphere(c, d, modes):
    taper = sl.FlatTaper(c, d, modes)
    numerical = quadrature.on_real_axis(taper, d, 200)
    assert (abs(numerical.b - sl.schoenberg(taper, d, 200)) <= numerical.error).all()
    assert expand(taper, max(d - 1, 1), 200).first_negative is None
    assert sl.check(taper, max(d - 1, 1)).status == "valid"


def test_a_taper_for_one_sphere_can_fail_on_the_next():
    assert sl.check(sl.CapTaper(1, d=2), d=3).status == "invalid"
    assert sl.check(sl.FlatTaper(1, d=2), d=math.inf).status == "invalid"


def test_rounding_is_not_drawn_where_a_coefficient_is_zero():
    # W_n(cos(π/4)) vanishes on S³ at n = 3, 7, 11, …, and only the first of these is cancelled.
    drawn = expand(sl.CapTaper(math.pi / 2, 3), 3, 20).positive
    assert np.flatnonzero(~drawn).tolist() == [7, 11, 15, 19]


@pytest.mark.parametrize("modes", [2, 3, 6])
@pytest.mark.parametrize("c", [0.9, 1.7, 2.2, 2.5, 3.05])
def test_the_search_finds_the_optimum_of_its_linear_programme(c, modes):
    """On S³ the modes are sines. HiGHS gets every combination of their convolutions."""
    m = np.arange(1, 400_001.0)
    poles = (2 * math.pi * np.arange(1, modes + 1) / c)[:, None] ** 2
    rational = np.vstack([1 / (m**2 - poles) ** 2, 1 / ((m**2 - poles[0]) * (m**2 - poles[1:]))])
    b = rational * np.sin(m * c / 2) ** 2
    # The terms past the table average 1/(2m²).
    curvatures = (b @ (m**2 - 1) + 0.5 / m[-1]) / 3
    signs = (rational * m**4).T[np.r_[0:300, -1]]
    solved = optimize.linprog(
        curvatures, -signs, np.zeros(301), [b.sum(axis=1)], [1], bounds=(None, None)
    )
    assert sl.curvature(sl.FlatTaper(c, 3, modes)) == pytest.approx(solved.fun, rel=1e-6)


@given(SUPPORTS, st.integers(1, 100), st.integers(2, 64))
def test_more_modes_never_make_it_steeper(c, d, modes):
    cap, some, more = (sl.curvature(sl.FlatTaper(c, d, k)) for k in (1, modes, 2 * modes))
    assert more * (1 - 1e-10) <= some <= cap * (1 + 1e-10)


def test_near_c_2_7_a_valid_taper_is_below_85_percent_of_the_cap_bound():
    """So no true lower bound reaches 85% there. Only the taper's values are used."""
    taper, h = sl.FlatTaper(2.7, 2, modes=256), np.array([1e-4, 2e-4])
    assert quadrature.on_real_axis(taper, 2, 1500).first_negative is None
    # Richardson's weights remove the term in θ³.
    assert 2 * (1 - taper(h)) / h**2 @ [2, -1] == pytest.approx(sl.curvature(taper), rel=2e-4)
    assert sl.curvature(taper) < 0.849 * sl.curvature_bounds(2.7, 2).upper_cap


def test_a_half_width_and_kilometres():
    assert sl.parse("cap_taper(half_width=750km)") == sl.parse("cap_taper(c=1500km, d=2)")
    assert sl.parse("gaspari_cohn(half_width=0.2)") == sl.GaspariCohn(c=0.4)
    assert sl.CapTaper.from_half_width(0.2, d=3) == sl.CapTaper(0.4, 3)
    assert str(sl.parse("flat_taper(1, 3.0)")) == "flat_taper(c=1, d=3, modes=64)"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cap_taper(c=3.2)", "at most π"),
        ("cap_taper(half_width=750)", "half_width .* at most π/2, not 750; .* 750km"),
        ("cap_taper(half_width=-1)", r"half_width \(half the support\) must be above 0, not -1"),
        ("cap_taper(1, half_width=0.5)", "not both"),
        ("cap_taper(halfwidth=0.5)", "did you mean half_width"),
        ("exponential(half_width=1)", "no parameter"),
        ("cap_taper(d=2.5)", "whole number"),
        ("cap_taper(d=2km)", "not an angle"),
        ("cap_taper(d=inf)", "finite"),
        ("flat_taper(modes=257)", "at most 256"),
    ],
)
def test_bad_input_names_its_cause(text, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.parse(text)


def test_the_look_up_table_interpolates_as_well_as_it_says(run, tmp_path):
    path, text = tmp_path / "taper.csv", "cap_taper(half_width=750km)"
    assert run("taper", text, "-o", str(path), "--rows", "301")[0] == 0
    head, *lines = path.read_text().splitlines()
    origin, rows = json.loads(head[1:]), list(csv.DictReader(lines))
    km, psi = (np.array([float(row[key]) for row in rows]) for key in ("km", "psi"))
    assert (len(rows), psi[0], psi[-1], rows[-1]["half_widths"]) == (301, 1, 0, "2.0")
    np.testing.assert_allclose(km, np.arange(301) * 5, rtol=1e-14)
    anywhere = np.random.default_rng(1).uniform(0, 2000, 100_000)
    error = abs(np.interp(anywhere, km, psi) - sl.parse(origin["model"])(anywhere / 6371)).max()
    assert error == pytest.approx(origin["interpolation_error"], rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["exponential()"], "no taper"),
        (["wendland_c2(c=1, tau=2)"], "invalid on S²"),
        (["cap_taper()", "--rows", "1"], "at least 2"),
    ],
)
def test_a_table_is_refused_with_its_reason(run, tmp_path, arguments, message):
    status, _, err = run("taper", *arguments, "-o", str(tmp_path / "t.csv"))
    assert (status, message in err, list(tmp_path.iterdir())) == (2, True, [])
