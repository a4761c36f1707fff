"""Kernels and fields in IPython, and the scripts in apps/."""

import base64
import io
import json
import re
import runpy
import subprocess
import sys

import numpy as np
import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from PIL import Image
from playwright.sync_api import expect

import spherelab as sl
from tests.helpers.browser import colourful
from tests.helpers.paths import ROOT
from tests.helpers.websocket_client import header_of

SESSION = """
import json
from IPython.core.interactiveshell import InteractiveShell

shell = InteractiveShell.instance()
shell.display_formatter.active_types = ["text/html"]
import spherelab as sl

field = sl.simulate(sl.Poisson(), [t / 200 for t in range(200)], degree=4, seed=1)
others = [field[:3, :9], field.drop_attrs(), field.where(field > 0)]
things = [sl.Matern(c=1, nu=1.5), field.rename(time="Time"), *others]
print(json.dumps([shell.display_formatter.format(each)[0]["text/html"] for each in things]))
"""


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    home = {"IPYTHONDIR": str(tmp_path_factory.mktemp("ipython"))}
    return json.loads(subprocess.check_output([sys.executable, "-c", SESSION], env=home))


@pytest.mark.slow
def test_a_kernel_shows_its_text_verdict_and_picture(shown):
    assert "<code>matern(c=1, nu=1.5)</code><p>Invalid on S²" in shown[0]
    picture = base64.b64decode(re.search(r'base64,(.*?)"', shown[0])[1])
    assert colourful(np.asarray(Image.open(io.BytesIO(picture)), int)[..., :3]) > 0.005


@pytest.mark.slow
def test_a_field_shows_a_globe_that_plays_and_says_what_it_left_out(shown, browser):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.set_content(shown[1])
        expect(page.get_by_text("The globe shows one instant in 2.")).to_be_visible()
        globe = page.frame_locator("iframe")
        expect(globe.locator(".count")).to_have_text("1 / 100")
        globe.get_by_role("button", name="Play").click()
        expect(globe.locator(".count")).not_to_have_text("1 / 100")


@pytest.mark.slow
def test_other_arrays_keep_xarrays_own_display(shown):
    assert [("<iframe" in text, "xr-wrap" in text) for text in shown[1:]] == [
        (True, True),
        *[(False, True)] * 3,
    ]


@pytest.mark.parametrize("name", ["explorer", "kernels", "curvature", "fields", "motion"])
def test_each_app_builds_its_view(name, monkeypatch):
    pages, build = [], sl.page
    monkeypatch.setattr(sl, "page", lambda *a, **k: pages.append(build(*a, **k)) or pages[-1])
    document = Document()  # Bokeh holds it only weakly.
    with patch_curdoc(document):
        runpy.run_path(str(ROOT / "apps" / f"{name}.py"))
    shell = header_of(pages[0].main[0].opening)["components"]["0"]
    assert shell["view"] == name.replace("explorer", "kernels")
    assert bool(shell["tabs"]) == (name == "explorer")


@pytest.mark.parametrize(
    ("view", "settings", "message"),
    [
        ("kernel", {}, "did you mean kernels"),
        ("fields", {"d": 3}, "no setting 'd'"),
        (None, {"d": 3}, "need a view"),
    ],
)
def test_a_faulty_app_is_refused(view, settings, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.page(view, **settings)
