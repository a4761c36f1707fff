"""Verdicts, witnesses, repairs and maps, for the kernels that users bring."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, special

import spherelab as sl
from spherelab.kernels.custom.spectrum import Spectrum
from spherelab.kernels.spectral.coefficients import expand
from spherelab.kernels.spectral.evidence import _recursion
from tests.helpers import strategies
from tests.helpers.properties import holds_for_at_least

INF = math.inf
GRID = np.linspace(0, math.pi, 361)


def matrix(kernel, points):
    apart, along = (np.linalg.norm(points[:, None] + s * points, axis=-1) for s in (-1, 1))
    return kernel(2 * np.arctan2(apart, along))


def test_the_gaussian_of_range_pi_fails_at_four_points_on_the_equator():
    verdict = sl.check(sl.parse("exp(-(theta/pi)**2)"), 2)
    witness = verdict.witness
    assert (verdict.status, verdict.degree, round(witness.eigenvalue, 4)) == ("invalid", 2, -0.1897)
    assert witness.eigenvalue == pytest.approx(1 - 2 * math.exp(-1 / 4) + math.exp(-1))
    np.testing.assert_allclose([witness.lon % 360, witness.lat], [[0, 90, 180, 270], [0] * 4])


@pytest.mark.parametrize(
    ("text", "d", "degree"),
    [
        ("matern(c=1, nu=5/2)", 2, 2),
        ("(1 + theta + theta^2/3)*exp(-theta)", 2, 2),
        ("spectrum(1, 1, -0.5, 1)", 2, 2),
        ("exp(-theta^2)", 2, 8),
        ("askey(c=1, tau=1)", 2, 6),
        ("askey(c=0.1, tau=1)", 2, 59),
        ("(3*x^2 - 1)/2", 3, 0),
        ("exp(-theta^2)", INF, 10),  # The first negative term of its Taylor series in cos θ.
    ],
)
def test_a_witness_has_a_negative_variance(text, d, degree):
    kernel = sl.parse(text)
    verdict = sl.check(kernel, d)
    points, weights = verdict.witness.points, verdict.witness.weights
    assert verdict.status == "invalid"
    assert verdict.degree == degree
    assert points.shape[1] <= d + 1
    np.testing.assert_allclose(np.linalg.norm(points, axis=1), 1)
    variance = weights @ matrix(kernel, points) @ weights
    assert variance == pytest.approx(verdict.witness.eigenvalue, rel=1e-8)
    assert variance < 0


@pytest.mark.parametrize(
    "text",
    [
        "exp(-(theta/0.3)**2)",
        "exp(-(theta/0.001)**2)",
        "exp(-theta^1.001)",
        "exp(-(theta/0.01)^2) + exp(-(theta/0.02)^2)",
        "exp(x) + 1e-30*exp(-theta^2)",
        "cosine() + powered_exponential(c=0.05, alpha=2)",
        "(theta/0.05)^0.51*besselk(0.51, theta/0.05)",
        "exp(-(theta/0.1)^2)*max(0, 1 - (theta/3)^2)^2",
        "1 + x - 1e-40*x^5",
        "spectrum(1, 1, -1e-40)",
    ],
)
def test_negative_coefficients_too_small_to_see_still_make_it_invalid(text):
    assert sl.check(sl.parse(text), 2, 256).status == "invalid"


@pytest.mark.parametrize(
    "kernel",
    [
        lambda theta: np.exp(-((theta / 0.1) ** 2)),
        lambda theta: np.exp(-theta),
        sl.Tabulated(GRID, np.exp(-((GRID / 0.3) ** 2))),
        sl.parse("exp(-theta^(1 + 1e-20))"),
        sl.parse("1 - 1e-20 - 2*theta/pi"),
        sl.parse("max(0, 1 - theta)^(1.5 - 1e-20)"),
        sl.parse("where(x > cos(3e-4), (1 - theta/3e-4)^4*(1 + 4*theta/3e-4), 0)"),
        lambda theta: (np.sin(r := 10 * np.sin(theta / 2)) - r * np.cos(r)) / r**3,
        sl.Spectrum([1] * 1100 + [-1e-6, 1e-9], d=INF),
    ],
    ids=range(9),
)
def test_what_cannot_be_seen_or_proved_is_undecided(kernel):
    verdict = sl.check(kernel, 2, 256)
    assert (verdict.status, verdict.largest_d, verdict.strict) == ("undecided", 0, None)


@pytest.mark.parametrize(
    ("text", "strict", "largest", "invalid_from"),
    [
        ("exp(-theta^0.7)", True, INF, None),
        ("(1 + theta)^-2", True, INF, None),
        ("1 - (theta^0.8/(1 + theta^0.8))^0.5", True, INF, None),
        ("theta^0.3*besselk(0.3, theta)", True, INF, None),
        ("exp(3*(x - 1))", True, INF, None),
        ("exp(-4*sin(theta/2)^2)", True, INF, None),
        ("chordal(exp(-theta^2))", True, INF, None),
        ("1 - sin(theta/2)^1.5", True, INF, None),
        ("cosh(x)", None, INF, None),
        ("exp(x^2)", None, INF, None),
        ("exp(x^2)*(2 + x)/(2 + x)", None, INF, None),
        ("(1 + x)/2", False, INF, None),
        ("x^2 - 1/3", False, 2, 3),
        ("spectrum(1, 0, 4)", False, 5, 6),
        ("max(0, 1 - theta)^2", True, 3, 4),
        ("(1 + 4*theta)*max(0, 1 - theta)^4", True, 3, 4),
        ("where(theta < 2, 1 - 0.75*theta + theta^3/16, 0)", True, 3, 4),
        ("where(theta >= 1, 0, (1 - theta)^2)", True, 3, 4),
        ("spherical(c=1)", True, 3, 4),
        ("askey(c=1, tau=3)", True, 5, 6),
        ("askey(c=4, tau=1)", False, INF, None),
        ("sine_power(alpha=2) + cosine()", False, INF, None),
        ("cosine()*exponential()", True, INF, None),
    ],
)
def test_strictness_and_the_largest_sphere(text, strict, largest, invalid_from):
    kernel = sl.parse(text)
    verdict = sl.check(kernel, 2)
    found = verdict.status, verdict.strict, verdict.largest_d, verdict.invalid_from
    assert found == ("valid", strict, largest, invalid_from)
    assert (verdict.witness, verdict.evidence) == (None, ())
    if strict is False:
        ring = np.linspace(0, 2 * math.pi, 16, endpoint=False)
        assert np.linalg.matrix_rank(matrix(kernel, np.stack([np.cos(ring), np.sin(ring)], 1))) < 16


@holds_for_at_least(35)
@settings(max_examples=200)
@given(strategies.plausible_formulas, st.sampled_from([1, 2, 3, 5]), st.booleans())
def test_a_formula_that_is_called_valid_has_no_negative_coefficient(tried, text, d, chordal):
    try:
        kernel = sl.chordal(sl.parse(text)) if chordal else sl.parse(text)
    except sl.SpherelabError:
        return
    if sl.check(kernel, d, 0).status == "valid":
        assert expand(kernel, d, 64).first_negative is None
        points = np.random.default_rng(0).standard_normal((40, d + 1))
        points /= np.linalg.norm(points, axis=1, keepdims=True)
        assert np.linalg.eigvalsh(matrix(kernel, points))[0] > -1e-11 * kernel(0)
        tried()


@pytest.mark.parametrize(
    ("kernel", "d", "theorem"),
    [
        (lambda t: np.exp(-t), 2, "Theorem 7"),
        (lambda t: np.maximum(1 - t, 0) ** 3, 2, "d = 5 (Theorem 6"),
        (lambda t: np.maximum(1 - t, 0) ** 4, 2, "d = 7 (Theorem 6"),
        (lambda t: sl.Spherical(1)(t), 2, "Theorem 5"),
        (lambda t: np.maximum(1 - t, 0) ** 1.2, 1, "Theorem 4"),
        (lambda t: sl.GaspariCohn(2)(t), 2, "Theorem 3"),
        (lambda t: np.maximum(1 - t, 0), 1, "Theorem 2"),
        (lambda t: sl.WendlandC2(1)(t), 1, "S³ (Corollary 4"),
        (lambda t: sl.Matern(0.2, 1)(t), 2, "Theorem 8"),
    ],
)
def test_a_sampled_criterion_is_evidence_and_says_so(kernel, d, theorem):
    verdict = sl.check(kernel, d, 64)
    assert verdict.status == "undecided"
    assert [line for line in verdict.evidence if theorem in line]
    assert all(line.startswith("sampled, not proved: ") for line in verdict.evidence)


def test_a_criterion_that_fails_on_the_grid_is_not_cited():
    cited = " ".join(sl.check(lambda t: sl.WendlandC2(1)(t), 2, 64).evidence)
    assert [name for name in ("4", "5", "6", "7", "8") if f"Theorem {name}" in cited] == []
    assert "Corollary 4" not in " ".join(sl.check(lambda t: sl.Spherical(1)(t), 2, 64).evidence)


@pytest.mark.parametrize("n", [0, 1, 4])
@pytest.mark.parametrize("d", [1, 2, 5])
def test_corollary_4_is_cited_just_while_the_coefficient_two_spheres_up_is_positive(d, n):
    def kernel(last):
        return Spectrum([*0.5 ** np.arange(n + 2), last], d)

    def coefficient(psi):
        def integrand(t):
            return (
                psi(t) * special.eval_gegenbauer(n, (d + 1) / 2, np.cos(t)) * np.sin(t) ** (d + 1)
            )

        return integrate.quad(integrand, 0, math.pi)[0]

    at_0, at_1 = coefficient(kernel(0)), coefficient(kernel(1))
    edge = at_0 / (at_0 - at_1)
    assert "Corollary 4" in _recursion(kernel(0.9999 * edge), d, 16)
    assert _recursion(kernel(1.0001 * edge), d, 16) is None


def test_a_verdict_keeps_its_three_fields_and_can_be_pickled():
    verdict = sl.check(sl.Spherical(1), 4)
    assert list(dataclasses.asdict(verdict)) == ["status", "reason", "degree"]
    assert verdict == sl.Verdict(verdict.status, verdict.reason, 8)
    assert pickle.loads(pickle.dumps(verdict)).largest_d == 3


def test_a_python_function_serves_as_a_kernel():
    family = sl.WendlandC2(1.3)
    for function in (lambda t: family(t), lambda t: float(family(float(t)))):
        np.testing.assert_allclose(
            sl.schoenberg(function, 2, 32), sl.schoenberg(family, 2, 32), atol=1e-13
        )
        assert sl.curvature(function) == pytest.approx(sl.curvature(family), rel=1e-6)
    kernel = sl.Function(lambda t: np.exp(-2 * t))
    assert sl.parse(str(kernel + family)) == kernel + family
    with pytest.warns(UserWarning, match="not proved valid"):
        field = sl.simulate(kernel * sl.GaussianTime(), [0], degree=8, grid=(5, 8), seed=1)
    expected = sl.simulate(sl.Exponential(0.5), [0], degree=8, grid=(5, 8), seed=1)
    np.testing.assert_allclose(field, expected, atol=1e-9)
    assert (field.validity, "validity" in expected.attrs) == ("undecided", False)


def test_a_python_function_may_have_a_removable_zero_over_zero():
    kernel = sl.Function(lambda t: (1 - np.cos(t)) / t**2)
    np.testing.assert_allclose(kernel([0, 1e-9, 1e-5]), 0.5, atol=1e-9)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sl.check(lambda t: 1 / t), "not finite at θ = 0"),
        (lambda: sl.check(lambda t: math.sqrt(2 - t)), "not finite at θ = 2.0"),
        (lambda: sl.check(lambda t: 1j * t), "one real number"),
        (lambda: sl.check(lambda t, c: t / c), "must take θ alone"),
        (lambda: sl.check(sl.Askey), "not a kernel"),
        (lambda: sl.simulate(lambda t: np.exp(-(t**2))), "invalid on S².*b_8"),
        (lambda: sl.simulate(sl.Spectrum([1, 1, -0.5, 1]), degree=1), "at degree 2"),
        (lambda: sl.Spectrum([1, -3]), "degree 1 is negative"),
        (lambda: sl.Spectrum([1, math.nan]), "finite"),
        (lambda: sl.Tabulated(GRID[1:], GRID[1:]), "add the row for θ = 0"),
        (lambda: sl.Tabulated(GRID[:9], 1 - GRID[:9]), "carry it on to π"),
        (lambda: sl.Tabulated(2 * GRID, np.cos(GRID)), "check its unit"),
        (lambda: sl.repair(sl.Askey(), "closest"), "no repair 'closest'"),
        (lambda: sl.repair(sl.Askey(), d=INF), "finite d"),
        (lambda: sl.validity_map(sl.Askey(), {"c": [1]}), "two parameters.*c, tau"),
        (lambda: sl.validity_map(sl.Askey(), {"c": [1], "tao": [1]}), "did you mean tau"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises(sl.SpherelabError, match=message):
        build()


def test_a_spectrum_is_its_legendre_series_however_long():
    b = 1 / (1 + np.arange(300.0)) ** 3
    kernel = sl.Spectrum(b)
    expected = np.polynomial.legendre.legval(np.cos(GRID), b)
    np.testing.assert_allclose(kernel(GRID), expected, atol=1e-13)
    np.testing.assert_array_equal(sl.schoenberg(kernel, 2, 400), np.pad(b, (0, 101)))
    assert len(str(kernel)) < 40
    assert sl.parse(str(kernel)) == kernel
    assert sl.check(sl.Spectrum([1] * 1100 + [-1e-6], d=INF), 2, 10).status == "invalid"
    assert sl.repair(kernel).distance < 1e-14
    b[280] *= -1
    assert sl.check(sl.Spectrum(b), 2, 10).degree == 280


def test_a_table_is_refuted_only_beyond_its_own_resolution():
    rounded = sl.Tabulated(GRID, np.round(np.exp(4 * np.cos(GRID) - 4), 4))
    assert sl.schoenberg(rounded, 2, 256).min() < -1e-6
    assert sl.check(rounded, 2, 256).status == "undecided"
    verdict = sl.check(sl.Tabulated(GRID, sl.Matern(1, 2.5)(GRID)), 2, 256)
    assert (verdict.status, verdict.degree) == ("invalid", 2)


def test_the_nearest_kernel_solves_the_least_squares_problem():
    kernel = sl.Matern(1, 2.5)
    found = sl.repair(kernel, degree=12)
    theta, weights = np.polynomial.legendre.leggauss(200)
    theta = math.pi * (1 + theta) / 2
    roots = np.sqrt(weights * np.sin(theta) * math.pi / 4)
    basis = special.eval_legendre(np.arange(13), np.cos(theta)[:, None])
    best, distance = optimize.nnls(roots[:, None] * basis, roots * kernel(theta))
    np.testing.assert_allclose(sl.schoenberg(found.kernel, 2, 12), best, atol=1e-10)
    assert (found.verdict.status, found.rms) == ("valid", pytest.approx(distance))
    assert found.distance == pytest.approx(abs(found.kernel(GRID) - kernel(GRID)).max(), rel=1e-4)
    assert sl.parse(str(found.kernel)) == found.kernel


def test_the_chordal_repair_says_whether_it_works():
    found = sl.repair(sl.parse("exp(-theta^2)"), "chordal")
    gaps = np.exp(-4 * np.sin(GRID / 2) ** 2) - np.exp(-(GRID**2))
    assert (found.verdict.status, found.distance) == ("valid", pytest.approx(gaps.max(), rel=1e-3))
    assert sl.repair(sl.Askey(1, 1), "chordal").verdict.status == "invalid"


def test_a_map_holds_the_verdict_of_each_member():
    found = sl.validity_map(sl.Askey(), {"tau": [-1, 1, 1.45, 2], "c": [1, 4]}, d=2)
    assert found.sel(c=1).values.tolist() == ["undefined", "invalid", "undecided", "valid"]
    assert found.sel(c=4, tau=1) == "valid"
    typed = sl.parse("1 + a*x + b*(3*x^2 - 1)/2", a=1, b=1)
    signs = sl.validity_map(typed, {"a": [-0.1, 0.1], "b": [-0.1, 0, 0.1]}) == "valid"
    assert signs.values.tolist() == [[False] * 3, [False, True, True]]
