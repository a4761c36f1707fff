"""Marked Poisson processes, the scalar jump diffusion, and its change of measure."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import spherelab as sl
from tests.helpers.statistics import assert_mean

TIMES = [0.4, 1, 1.5]
RATES = [1.5, lambda t: 2 + 2 * np.sin(5 * t), lambda t: 3 if t > 0.7 else 0]
SIZES = [0.2, lambda t: -0.3 * t, -0.5]


def integral(function, end, start=0):
    return integrate.quad(function, start, end, points=[0.7], epsabs=1e-13)[0]


def at(coefficient, t):
    return coefficient(t) if callable(coefficient) else coefficient


def test_counts_are_independent_poisson_variables_with_the_integrated_intensities():
    jumps = sl.marked_poisson(TIMES, RATES, paths=40_000, seed=1)
    means = np.array([[integral(lambda s, r=r: at(r, s), t) for r in RATES] for t in TIMES])
    np.testing.assert_allclose(jumps.expected, means, atol=1e-12)
    counts = jumps.counts
    for count in range(6):
        assert_mean(counts == count, stats.poisson.pmf(count, means))
    gains, expected = np.diff(counts, axis=1, prepend=0), np.diff(means, axis=0, prepend=0)
    centred = (gains - expected).reshape(-1, 9)
    assert_mean(centred[:, :, None] * centred[:, None], np.diag(expected.ravel()))
    assert (np.lexsort((jumps.time, jumps.path)) == np.arange(jumps.time.size)).all()


def test_jump_times_have_the_intensity_as_their_density():
    jumps = sl.marked_poisson(2, lambda t: 3 * np.sqrt(t), paths=5000, seed=2)
    assert stats.kstest(jumps.time, lambda t: (t / 2) ** 1.5).pvalue > 0.01
    gaps = np.diff(sl.marked_poisson(1000, 20, seed=3).time)
    assert stats.kstest(gaps, stats.expon(scale=1 / 20).cdf).pvalue > 0.01


@settings(max_examples=12)
@given(st.floats(0, 1), st.floats(1e-3, 1e3), st.floats(0, 200))
def test_steps_kinks_and_waves_are_integrated_to_twelve_digits(place, end, waves):
    rates = [
        lambda t: (t >= place * end) / end,
        lambda t: abs(t / end - place) / end,
        lambda t: math.cos(waves * t / end) ** 2 / end,
    ]
    exact = [1 - place, (place**2 + (1 - place) ** 2) / 2, (1 + np.sinc(2 * waves / np.pi)) / 2]
    np.testing.assert_allclose(sl.marked_poisson(end, rates, seed=0).expected[0], exact, atol=1e-12)


def test_a_higher_rate_only_brings_the_same_jumps_forward():
    slow, fast = (sl.marked_poisson(1, rate, paths=50, seed=4) for rate in (3, 6))
    np.testing.assert_allclose(2 * fast.time[fast.time < 0.5], slow.time)
    np.testing.assert_array_equal(fast.path[fast.time < 0.5], slow.path)


def test_a_path_is_formula_4_16_and_its_density_formula_4_25():
    x = sl.jump_diffusion(
        TIMES, drift=np.cos, diffusion=0.4, rates=RATES, sizes=SIZES, start=-3, paths=5, seed=5
    )
    psi = [2, 0.5, lambda t: t]
    density = x.density(0.7, psi)

    def lost(s):
        return sum(
            (1 - at(factor, s)) * at(rate, s) for factor, rate in zip(psi, RATES, strict=True)
        )

    for (path, frame), w in np.ndenumerate(x.wiener):
        t = TIMES[frame]
        mine = (x.jumps.path == path) & (x.jumps.time <= t)
        events = list(zip(x.jumps.mark[mine], x.jumps.time[mine], strict=True))
        value = -3 * math.exp(math.sin(t) - 0.08 * t + 0.4 * w)
        value *= math.prod(1 + at(SIZES[mark], s) for mark, s in events)
        weight = math.exp(0.7 * w - 0.245 * t + integral(lost, t))
        weight *= math.prod(at(psi[mark], s) for mark, s in events)
        assert (x.values[path, frame], density[path, frame]) == pytest.approx(
            (value, weight), 1e-11
        )


def test_euler_steps_of_the_equation_approach_the_path():
    times = np.linspace(0, 1, 2000)
    x = sl.jump_diffusion(
        times, drift=np.cos, diffusion=lambda t: t / 2, rates=RATES, sizes=SIZES, paths=20, seed=6
    )
    t, jumps = times[:-1], np.diff(x.jumps.counts, axis=1)
    steps = 1 + np.cos(t) * np.diff(times) + t / 2 * np.diff(x.wiener)
    for mark, size in enumerate(SIZES):
        steps *= (1 + at(size, t)) ** jumps[..., mark]
    np.testing.assert_allclose(steps.cumprod(axis=1), x.values[:, 1:], rtol=0.015)


@pytest.fixture(scope="module")
def paths():
    """Few instants, so that a scheme that stepped between them would be far off."""
    laws = {"drift": np.sin, "diffusion": lambda t: 0.4 * t**2, "rates": RATES, "sizes": SIZES}
    return sl.jump_diffusion(TIMES, **laws, paths=200_000, seed=7)


def moment(power, t, theta=0, psi=(1, 1, 1)):
    """E[X^power], from Itô's formula."""

    def growth(s):
        beta = 0.4 * s**2
        marks = zip(RATES, SIZES, psi, strict=True)
        jumps = sum(at(f, s) * at(r, s) * ((1 + at(g, s)) ** power - 1) for r, g, f in marks)
        return power * (math.sin(s) + beta * at(theta, s) + (power - 1) * beta**2 / 2) + jumps

    return math.exp(integral(growth, t))


def test_the_moments_are_exact_however_few_the_instants(paths):
    for power in (-1, 0.5, 1, 2):
        assert_mean(paths.values**power, [moment(power, t) for t in TIMES])
    assert_mean(paths.wiener**2, TIMES)


@pytest.mark.parametrize(
    ("theta", "psi"),
    [
        (0.5, [1.5, 0.6, 1]),
        (lambda t: np.sin(6 * t), [lambda t: 0.5 + t, 1.2, 0.8]),
        (lambda t: 0.3 * t**2, [0, 1, 1]),
    ],
)
def test_the_density_has_mean_one_and_reweights_to_the_changed_process(paths, theta, psi):
    density = paths.density(theta, psi)
    assert_mean(density, 1)
    pairs = list(zip(psi, RATES, strict=True))
    changed = np.array(
        [[integral(lambda s, f=f, r=r: at(f, s) * at(r, s), t) for f, r in pairs] for t in TIMES]
    )
    last, counts = density[:, -1:], paths.jumps.counts
    assert_mean(last[..., None] * counts, changed)
    assert_mean(last[..., None] * (counts == 0), np.exp(-changed))
    assert_mean(last * paths.wiener, [integral(lambda s: at(theta, s), t) for t in TIMES])
    assert_mean(last * paths.values, [moment(1, t, theta, psi) for t in TIMES])


def test_no_change_has_density_one_and_nothing_random_is_a_plain_exponential():
    x = sl.jump_diffusion([0, 2], drift=0.5, diffusion=0, paths=2)
    np.testing.assert_allclose(x.values, [[1, math.e]] * 2)
    np.testing.assert_array_equal(x.density(), 1)
    again = sl.jump_diffusion([0, 2], paths=2, seed=x.seed)
    np.testing.assert_array_equal(again.wiener, x.wiener)
    start = sl.jump_diffusion(0, drift=np.cos, rates=np.exp, sizes=1)
    assert (start.values.tolist(), start.density(np.cos, 2).tolist()) == ([[1]], [[1]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rates": -1}, "rates must be 0 or more, not -1"),
        ({"rates": [1, -2]}, r"rates\[1\] must be 0 or more"),
        ({"rates": lambda t: 0.5 - t}, "must be 0 or more, but it is -.* at t = 0.5"),
        ({"sizes": -1}, "sizes must be above -1, since a jump multiplies X by 1 \\+ size, not -1"),
        ({"sizes": lambda t: -2 * t, "rates": 0}, "above -1.* at t = 0.5"),
        ({"sizes": [0.1, 0.2]}, "one entry for each of the rates, so 1 and not 2"),
        ({"sizes": None}, "need sizes"),
        ({"rates": ()}, "need rates"),
        ({"rates": "2"}, "rates must be a number"),
        ({"rates": math.nan}, "finite"),
        ({"rates": lambda t: 1 / t}, "must be finite, but it is inf at t = 0"),
        ({"rates": lambda t: [t, t]}, "give a list of functions"),
        ({"rates": lambda: 1}, "fails at t = 0"),
        ({"rates": lambda t: [1][int(t)]}, "fails at t = 1: IndexError"),
        ({"rates": lambda t: 1 if t < 0.5 else [1, 2]}, "one real number"),
        ({"rates": pd.DataFrame([[5.0], [7.0]])}, r"rates\[0\] must be a number"),
        ({"drift": lambda t: (abs(t - 0.3) + 1e-30) ** -0.9}, "must be bounded"),
        ({"rates": 1e12}, "memory limit"),
        ({"rates": [1] * 101}, "past the limit of 100"),
        ({"drift": lambda t: np.sin(1e9 * t)}, "too rough"),
        ({"drift": 1000}, "X is too large for floating point by t = 1"),
        ({"diffusion": -0.1}, "diffusion must be 0 or more"),
        ({"times": [1, 1]}, "must increase"),
        ({"times": [-1, 1]}, "starts at time 0"),
        ({"paths": 0}, "at least 1"),
        ({"paths": 10**7, "times": np.arange(100)}, "memory limit"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.jump_diffusion(**{"times": [0.5, 1], "rates": 1, "sizes": 0.1} | arguments)


def test_a_bad_change_of_measure_is_refused():
    with pytest.raises(sl.SpherelabError, match="psi must be 0 or more"):
        sl.jump_diffusion(1, rates=1, sizes=1).density(psi=-1)
    with pytest.raises(sl.SpherelabError, match="has no jumps"):
        sl.jump_diffusion(1).density(psi=2)


def test_a_peak_between_the_nodes_is_reported_and_an_instant_reveals_it():
    def rate(t):
        return 1 + 1e4 * (abs(t - 0.30035) < 2e-6)

    with pytest.raises(sl.AccuracyError, match=r"too narrow to be seen at t = 0\.3003"):
        sl.marked_poisson(1, rate, paths=1_000_000, seed=1)
    assert sl.marked_poisson([0.30035, 1], rate).expected[-1, 0] == pytest.approx(1.04, abs=1e-9)


@pytest.mark.parametrize(
    ("rate", "times", "expected"),
    [
        (lambda t: 96 * (t % 1 < 1 / 96), [365], 365),
        (lambda t: 8e4 * (abs(t - 0.30035) < 1 / 16e4), [1], 1),
        (lambda t: 0.5 / np.sqrt(t + 1e-30), [1], 1),
        (lambda t: np.where(t <= 1, t < 0.3, 1e20 * np.exp(-t)), [1, 50], 0.3),
        (lambda t: 1 - np.cos(t), [1e-3, 1], 1e-3 - math.sin(1e-3)),
        (lambda t: 1.0 * (t >= 1), [1], 0),
        (np.poly1d([2, 1]), [1], 2),
    ],
)
def test_pulses_peaks_and_small_beginnings_are_integrated(rate, times, expected):
    x = sl.jump_diffusion(times, drift=lambda t: -rate(t), diffusion=0)
    assert -math.log(x.values[0, 0]) == pytest.approx(expected, rel=1e-10, abs=1e-14)


def test_the_wiener_integrals_have_their_joint_law_across_steps_between_the_instants():
    beta, theta = (lambda t: 2.0 * (t < 0.3)), (lambda t: 0.5 - (t < 0.45))
    x = sl.jump_diffusion(1, diffusion=beta, rates=1, sizes=0, paths=100_000, seed=8)
    both = np.hstack([x.wiener, np.log(x.values) + 0.6, np.log(x.density(theta)) + 0.125])
    gram = [[1, 0.6, 0.05], [0.6, 1.2, -0.3], [0.05, -0.3, 0.25]]
    assert_mean(both[:, :, None] * both[:, None], np.array(gram))
    quiet = x.jumps.counts[:, 0, 0] == 0
    np.testing.assert_allclose(x.density(psi=lambda t: t > 0.37)[quiet], math.exp(0.37), 1e-12)


def test_a_density_is_refused_once_its_functions_have_changed():
    runs = [sl.jump_diffusion(1, rates=lambda t: r * t, sizes=1) for r in (1, 2)]  # noqa: B023
    with pytest.raises(sl.SpherelabError, match="changed since the paths were drawn"):
        runs[0].density(psi=2)


def test_lists_may_be_arrays_or_columns_and_results_cannot_be_changed():
    times, rates = np.array([1.0, 2]), pd.Series([1.0, 3], index=["a", "b"])
    x = sl.jump_diffusion(times, rates=rates, sizes=range(2))
    times[:] = 9
    np.testing.assert_allclose(x.jumps.expected, [[1, 3], [2, 6]])
    assert x.times.tolist() == [1, 2]
    assert sl.marked_poisson(1, np.poly1d([2, 1])).expected.shape == (1, 1)
    assert not any(each.flags.writeable for each in (x.times, x.values, x.wiener, x.jumps.time))
    large = sl.jump_diffusion(1, drift=720, diffusion=0, rates=[], sizes=[], start=1e-50)
    assert math.log(large.values[0, 0]) == pytest.approx(720 + math.log(1e-50))
