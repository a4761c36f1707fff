"""The Fields view's presets, its one large globe, and movies that play on, in a real browser."""

from itertools import islice

import numpy as np
import pytest
from playwright.sync_api import expect

import spherelab as sl
from spherelab.views.field_presets import PRESETS
from tests.helpers.browser import POISSON, assert_link_reopens, changed, colourful


def clock(visit):
    return float(visit.page.get_by_label("Time", exact=True).input_value())


def test_a_stationary_model_plays_on_and_its_link_keeps_the_lap(visit):
    model = "rotating(heat(c=0.5)*gaussian_time(scale=0.4), rate=1)"
    visit.open(view="fields", model=model, times="0:0.7:8", degree=12, lat=0, lon=0, play="on")
    times = []
    visit.until(lambda: times.append(clock(visit)) or times[-1] > 1.65)
    assert (np.diff(times) >= 0).all()
    visit.button("Pause").click()
    visit.until(lambda: visit.link["play"] == "off")
    index = 8 * int(visit.link["lap"]) + int(visit.link["frame"])
    assert clock(visit) == pytest.approx(index / 10)
    frames = sl.stream(sl.parse(model), 0.1, degree=12, grid=(3, 4), seed=1, block=8)
    visit.stage.hover()
    shown = float(visit.page.locator(".stage .tip").inner_text().split()[0].replace("−", "-"))
    expected = float(next(islice(frames, index, None)).sel(lon=0, lat=0))
    assert shown == pytest.approx(expected, abs=0.05)
    visit.button("Play").blur()
    assert_link_reopens(visit)
    visit.type("degree", "9")
    visit.until(lambda: visit.link["lap"] == "0" and clock(visit) < 0.75)


@pytest.mark.slow
def test_the_view_opens_moving_and_every_preset_moves(visit):
    visit.open(view="fields")
    expect(visit.button("Jets that shear")).to_have_attribute("aria-pressed", "true")
    assert min(visit.stage.bounding_box()[side] for side in ("width", "height")) > 480
    for name, preset in PRESETS.items():
        visit.button(preset.title).click()
        visit.until(lambda name=name: visit.link["preset"] == name)
        assert visit.link["times"] == preset.settings["times"]
        expect(visit.page.locator(".progress:visible")).to_have_count(0)
        if name == "paper":
            visit.button("Play").click()
        first = visit.pixels(visit.stage)
        assert colourful(first) > 0.05
        visit.until(lambda first=first: changed(first, visit.pixels(visit.stage)) > 0.03)
    visit.select("Model or kernel", "Heat")
    visit.until(lambda: visit.link["preset"] == "none")
    assert (visit.link["times"], visit.link["degree"]) == ("0:0.35:48", "32")


@pytest.mark.slow
@pytest.mark.parametrize("renderer_name", ["live", "pyvista"])
def test_no_anisotropy_gives_one_large_globe_and_weights_bring_the_twin_back(
    visit, renderer, renderer_name
):
    titles = visit.open(**POISSON, renderer=renderer_name).page.locator(".titles strong:visible")
    # Live stands in until PyVista's first picture has come.
    expect(visit.page.locator(".theatre")).to_have_attribute("data-renderer", renderer_name)
    both = visit.still(visit.stage)
    visit.select("Weights", "No anisotropy")
    expect(titles).to_have_text(["Field"])
    alone = visit.still(visit.stage)
    assert min(alone.shape[:2]) > 1.4 * min(both.shape[:2])
    assert (visit.link["model"], colourful(alone) > 0.3) == ("poisson(lam=16)", True)
    visit.select("Weights", "Zonal (bands)")
    expect(titles).to_have_text(["Isotropic", "Anisotropic"])
    visit.until(lambda: changed(both, visit.still(visit.stage)) == 0)


@pytest.mark.slow
def test_the_curve_by_degree_follows_the_running_clock(visit):
    visit.open(**POISSON, play="on")
    alphas = sl.schoenberg(sl.Poisson(16), 2, 0, times=np.linspace(0, 0.35, 48))[0].diagonal()
    seen = set()
    first_value = "view.model.renderers[0].data_source.data.y[0]"
    visit.until(lambda: seen.add(visit.figure("spectrum", first_value)) or len(seen) > 4)
    assert all(np.isclose(alphas, each, rtol=1e-9).any() for each in seen)
    assert visit.link["frame"] == "0"


@pytest.mark.slow
def test_the_correlation_map_follows_a_drag_of_the_lag_and_the_movie_stays(visit):
    visit.open(view="fields", model="rotating(heat(c=0.5))")
    before = visit.still(visit.plot(0))
    visit.drag("lag", to=0.8, release=False)
    visit.until(lambda: changed(before, visit.pixels(visit.plot(0))) > 0.01)
    expect(visit.page.locator(".theatre:visible")).to_have_attribute("data-held", "48")


@pytest.mark.slow
def test_the_plots_that_do_not_fit_are_a_click_away(visit):
    fitting = visit.open(**POISSON).pictures
    assert fitting == ["globes", "correlation", "spectrum", "power", "variance-map"]
    visit.button("Schoenberg function").click()
    visit.until(lambda: visit.pictures == ["alpha"])
    visit.page.keyboard.press("Escape")
    visit.until(lambda: visit.pictures == fitting)
    visit.button("All").click()
    visit.until(lambda: visit.pictures == [*fitting, "variance", "alpha"])
    visit.button("All").click()
    visit.until(lambda: visit.pictures == fitting)
