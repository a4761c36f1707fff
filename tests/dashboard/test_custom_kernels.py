"""Users' own kernels, models and walks in the dashboard's states, without a browser."""

import numpy as np
import pytest

import spherelab as sl
from spherelab.dashboard.components import model_menus, notation, sliders
from spherelab.dashboard.pages.catalogue import VIEWS
from spherelab.dashboard.session import Session
from spherelab.views.field_movies import compute_movie
from spherelab.views.fields import FieldSettings
from spherelab.views.kernels import KernelSettings
from spherelab.views.links import settings_of
from spherelab.views.walks import WalkSettings

THETA = np.linspace(0, np.pi, 50)
OWN = [
    "exp(-(theta/c)^2)",
    "1/(1 - a*x)",
    "spectrum(1, 1, -0.5, 1, d=inf)*exp(-theta)",
    "nearest(matern(nu=2), degree=16) + chordal(formula(exp(-theta^2)))",
    "walk(wendland_c2(), half_up, d=2)",
    sl.Tabulated(THETA, np.exp(-THETA)),
]


@pytest.mark.parametrize("text", OWN, ids=range(len(OWN)))
def test_an_own_kernel_is_drawn_on_any_sphere(text):
    view = VIEWS["kernels"](Session(), lambda: None)
    for d in ("1", "3", "inf"):
        view.show(state := KernelSettings().edited({"kernel": str(text), "d": d, "degree": "16"}))
        assert KernelSettings.from_link(state.texts()) == (state, [])


def test_free_names_become_sliders_under_their_own_names():
    kernel = KernelSettings().edited({"kernel": "exp(-(theta/range_1)^nu)"}).kernel
    rows = sliders.parameter_rows(kernel, None)
    assert [(row.label, row.text) for row in rows] == [("range_1", "1"), ("nu", "1")]
    assert sliders.with_parameter(kernel, rows[0].key, "2")(2) == pytest.approx(np.exp(-1))
    assert r"{\text{range}}_{1}" in notation.formula(kernel)


def test_every_choice_of_every_fields_menu_is_simulated():
    start = {"model": "multiquadric()*gaussian_time()", "times": "0:1:4", "grid": "5x8"}
    state = FieldSettings().edited(start | {"degree": "4"})
    view = VIEWS["fields"](Session(), lambda: None)
    for menu in model_menus.MENUS:
        for name in set(menu.options.values()) - {"other", "flat_taper"}:
            chosen = state.edited({"model": str(menu.write(state, name).model)})
            assert menu.read(chosen.model) == name
            assert compute_movie(chosen, whole=True).frame(3).std() > 0
            if chosen.model.has_custom_part or menu.label == "Construction":
                view.show(chosen)


@pytest.mark.parametrize(
    ("settings", "link", "message"),
    [
        (KernelSettings, {"kernel": "nearest(askey(), degree=20000)"}, "limit of 2,048"),
        (KernelSettings, {"kernel": "walk(exp(x), " + "half_down, " * 4 + "d=9)"}, "half steps"),
        (KernelSettings, {"kernel": "exp(x - t)"}, "not a kernel of θ alone"),
        (KernelSettings, {"map": "c,nu"}, "no parameter 'nu'"),
        (FieldSettings, {"model": "exp(-theta*(1 + t))"}, "not positive definite in time"),
        (WalkSettings, {"steps": "descente," * 7}, "limit of 6"),
        (WalkSettings, {"kernel": "poisson()"}, "only on the lag"),
    ],
)
def test_a_link_meets_the_limits(settings, link, message):
    (problem,) = settings.from_link(link)[1]
    assert message in problem


def test_a_link_from_before_the_map_is_still_whole():
    texts = KernelSettings().texts()
    del texts["map"]
    link = "?lesson=gaussian&step=1&" + "&".join(f"{key}={text}" for key, text in texts.items())
    assert settings_of(link) == texts


@pytest.mark.parametrize(
    "settings",
    [
        {"steps": "none"},
        {"steps": "lift, montee, montee", "kernel": "exp(x)", "scale": "loglog"},
        {"steps": "montee", "kernel": "exponential()", "d": "inf"},
        {"steps": "I1", "kernel": "x*exp(-t^2)", "d": "3", "correction": "none"},
        {"steps": "descente", "kernel": "exp(x - t)", "d": "inf"},
    ],
)
def test_every_plot_of_a_walk_is_made_and_its_script_runs(settings, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    state = WalkSettings().edited(settings)
    assert all(state.plot(name).table for name in state.plots)
    exec("\n".join(state.computation()), found := {"sl": sl})
    assert (found["walk"].target, found["verdict"]) == (state.after.target, state.verdict)


@pytest.mark.slow
def test_walks_and_maps_are_printed(tmp_path):
    sl.figure("walks", tmp_path / "walk.pdf", kernel="exp(x - t^2)", steps="D2")
    assert (tmp_path / "walk.pdf").stat().st_size > 10_000
    sl.figure("kernels", tmp_path / "map.csv", plot="map", kernel="matern()", map="c,nu")
    rows = [line.split(",") for line in (tmp_path / "map.csv").read_text().splitlines()[2:]]
    assert {(float(nu) <= 0.5, status) for _, nu, status in rows} == {
        (True, "valid"),
        (False, "invalid"),
    }


def test_a_script_carries_the_numbers_that_a_link_cannot():
    kernel = sl.Spectrum(1 / np.arange(1, 200))
    script = KernelSettings(kernel=kernel).script()
    exec(script[: script.index("verdict =")], found := {})
    assert (found["data"] is not kernel, found["kernel"]) == (True, kernel)
