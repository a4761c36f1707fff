"""Plots for print, the gallery, and the scripts that rebuild a view."""

import math
import re
from contextlib import chdir

import matplotlib
import numpy as np
import pypdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy import integrate, special

import spherelab as sl
from spherelab.cli.commands import app
from spherelab.plotting.labels import plain
from spherelab.views import links
from spherelab.views.gallery import GALLERY
from spherelab.views.kernels import KernelSettings
from tests.helpers import bumps, doc_pages, picture_readers, strategies
from tests.helpers.csv_files import read_csv


def table(tmp_path, name, **arguments):
    sl.figure(name, tmp_path / "t.csv", **arguments)
    return read_csv(tmp_path / "t.csv", comment="#")


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["png", "pdf", "svg"])
def test_a_printed_curve_has_the_kernels_values(tmp_path, browser, ending):
    path = tmp_path / f"k.{ending}"
    sl.figure("kernels", path, plot="kernel", kernel=sl.Askey(c=2, tau=2), seed=7, width="medium")
    (pixels,) = picture_readers.pictures(path, browser)
    rows, columns = np.nonzero(abs(pixels.astype(int) - [0, 0x72, 0xB2]).max(axis=-1) < 40)
    theta = np.pi * (columns - columns.min()) / np.ptp(columns)
    error = (rows.max() - rows) / np.ptp(rows) - np.maximum(1 - theta / 2, 0) ** 2
    assert abs(error).max() < 0.02
    origin = picture_readers.origin(path)
    assert (origin["model"], origin["seed"]) == ("askey(c=2, tau=2)", 7)
    assert origin["version"] == sl.__version__


@pytest.mark.parametrize(("width", "millimetres"), [(None, 85), ("double", 175), (100, 100)])
def test_a_pdf_is_as_wide_as_its_column_and_embeds_real_fonts(tmp_path, width, millimetres):
    sl.figure("curvature", tmp_path / "a.pdf", width=width)
    (page,) = pypdf.PdfReader(tmp_path / "a.pdf").pages
    assert float(page.mediabox.width) * 25.4 / 72 == pytest.approx(millimetres)
    fonts = [font.get_object() for font in page["/Resources"]["/Font"].values()]
    assert all("/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"] for font in fonts)
    assert any("Italic" in font["/BaseFont"] for font in fonts)
    text = page.extract_text()
    assert ("upper bound, Bessel" in text, "$" in text, len(page.images)) == (True, False, 0)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["pdf", "svg"])
def test_a_figure_is_reproduced_from_its_link_whatever_matplotlibs_settings(tmp_path, ending):
    first, second = tmp_path / f"a.{ending}", tmp_path / f"b.{ending}"
    sl.figure("kernels", first, kernel="0.5*askey() + 0.5*cosine()", pin="spherical()", pin_d=3)
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True, "savefig.bbox": "tight"}):
        sl.figure(
            f"http://localhost:5006/{picture_readers.origin(first)['link']}&theme=dark&lesson=x",
            second,
        )
        assert matplotlib.rcParams["font.size"] == 30
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("view", links.STATES)
def test_no_plot_prints_off_its_page(tmp_path, view):
    for plot in [None, *links.STATES[view].plots]:
        sl.figure(view, tmp_path / "a.pdf", plot=plot)
        (pixels,) = picture_readers.pictures(tmp_path / "a.pdf")
        assert min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) > 240


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("fields", {"width": "medium", "frame": 7}),
        ("askey-coefficients", {"width": "single"}),
        ("curvature", {"width": 60, "scale": "scaled"}),
        ("kernels", {"width": "medium", "kernel": "matern(nu=2)", "pin": "askey(c=1500km)"}),
    ],
)
def test_a_narrow_sheet_fits_its_page_and_a_journals(tmp_path, name, arguments):
    sl.figure(name, tmp_path / "a.pdf", **arguments)
    (pixels,) = picture_readers.pictures(tmp_path / "a.pdf")
    assert min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) > 240
    assert len(pixels) / 3 / 72 * 25.4 < 240
    text = pypdf.PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert (text.count("Askey"), text.count("0.2354")) == (name == "kernels",) * 2


def test_an_empty_plot_prints_the_reason(tmp_path):
    sl.figure("kernels", tmp_path / "a.pdf", plot="coefficients", d=math.inf)
    assert "not a power series" in pypdf.PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert table(tmp_path, "kernels", plot="coefficients", d=math.inf).b.isna().all()


def test_the_tables_of_the_kernels_and_curvature_views_are_the_librarys_numbers(tmp_path):
    kernel = sl.PoweredExponential(c=1, alpha=2)
    b, view = (
        sl.schoenberg(kernel, 3, 30),
        {"kernel": kernel, "d": 3, "degree": 30, "pin": "cosine()"},
    )
    rows = table(tmp_path, "kernels", plot="coefficients", **view)
    assert (list(rows.n), list(rows.b), rows.b.min() < 0) == (list(range(31)), list(b), True)
    np.testing.assert_allclose(
        table(tmp_path, "kernels", plot="captured", **view).share, b.cumsum()
    )
    rows = table(tmp_path, "kernels", plot="kernel", **view)
    np.testing.assert_allclose(rows.psi, np.exp(-(rows.theta**2)))
    np.testing.assert_allclose(rows.pinned_psi, np.cos(rows.theta), atol=1e-15)
    rows = table(tmp_path, "curvature", d=3, scale="scaled")
    np.testing.assert_allclose(rows.c2_upper_cap, (4 * np.pi**2 - rows.c**2) / 3)


def test_the_tables_of_the_fields_view_are_the_librarys_numbers(tmp_path):
    model = sl.anisotropic(sl.Poisson(2))
    view = {
        "model": model,
        "times": np.array([0, 0.5]),
        "grid": (9, 16),
        "frame": 1,
        "degree": 12,
        "point_lon": 170,
    }
    rows = table(tmp_path, "fields", plot="variance-map", **view)[::97]
    here, there = (rows.lon, rows.lat, 0.5), (170, 20, 0.5)
    variance = sl.covariance(model, here, here, degree=12)
    np.testing.assert_allclose(rows.variance, variance)
    scale = np.sqrt(variance * sl.covariance(model, there, there, degree=12))
    rows = table(tmp_path, "fields", plot="correlation", **view)[::97]
    np.testing.assert_allclose(
        rows.correlation, sl.covariance(model, here, there, degree=12) / scale
    )
    rows = table(tmp_path, "fields", plot="alpha", **view)
    np.testing.assert_allclose(rows.alpha, alpha(1, rows.t1, rows.t2))
    rows = table(tmp_path, "fields", plot="variance", **view)
    np.testing.assert_allclose(rows.isotropic, np.exp(2 / (2 * rows.time**2 + 1) - 2))


def alpha(ell, t1, t2):
    return math.exp(-2) * (2 * ell + 1) * special.spherical_in(ell, 2 / (t1**2 + t2**2 + 1))


def test_gneitings_figure_is_his_equations_30_and_31(tmp_path):
    def gaspari_cohn(t):
        near = 1 - 20 / 3 * t**2 + 5 * t**3 + 8 * t**4 - 8 * t**5
        far = (8 * t**2 + 8 * t - 1) * np.maximum(1 - t, 0) ** 4 / (3 * np.maximum(t, 0.5))
        return np.where(t < 0.5, near, far)

    rows = table(tmp_path, "gaspari-cohn")
    chord = np.sin(rows.theta / 2) / np.sin(np.pi / 4)
    np.testing.assert_allclose(rows.chordal, gaspari_cohn(chord), atol=1e-14)
    np.testing.assert_allclose(
        rows.great_circle, gaspari_cohn(rows.theta / (np.pi / 2)), atol=1e-14
    )


def test_the_thesiss_bounds_are_its_proposition_on_its_range(tmp_path):
    rows = table(tmp_path, "curvature-bounds")
    x = np.cos(rows.c)
    acute = (3 * x * (2 - x) + 1) / ((1 - x) * (3 * x + 1))
    np.testing.assert_allclose(rows.lower_one_zero, np.where(x > 0, acute, 1 / (1 - x)))
    np.testing.assert_allclose(rows.upper_bessel, 2 * special.jn_zeros(0, 1) ** 2 / rows.c**2)
    assert (x.iloc[0] ** 2, x.iloc[-1]) == pytest.approx((1 / 3, -1))


@pytest.mark.parametrize(
    ("name", "psi"),
    [
        ("exponential-coefficients", lambda t, c: math.exp(-t / c)),
        ("askey-coefficients", lambda t, c: max(1 - t / c, 0) ** 2),
    ],
)
def test_the_thesiss_coefficients_are_their_integrals(tmp_path, name, psi):
    def integrand(t, c, n):
        return (n + 0.5) * psi(t, c) * special.eval_legendre(n, math.cos(t)) * math.sin(t)

    for _, c, n, b in table(tmp_path, name)[::8].itertuples():
        expected = integrate.quad(integrand, 0, math.pi, (c, n), points=[c], limit=200)[0]
        assert b == pytest.approx(expected, abs=1e-10)


def test_the_poisson_figures_are_bessel_functions_and_the_preset_agrees(tmp_path):
    rows = table(tmp_path, "schoenberg-functions")
    np.testing.assert_allclose(rows.alpha, alpha(rows.ell, rows.t1, rows.t2))
    rows = table(tmp_path, "schoenberg-decay")
    np.testing.assert_allclose(rows.alpha, alpha(rows.ell, rows.t, rows.t))
    np.testing.assert_allclose((rows.alpha / rows.bound).groupby(rows.t).max(), 1)
    preset = links.state_of(GALLERY["schoenberg-decay"].preset).plot("coefficients").table
    np.testing.assert_allclose([*preset["b"][1:], *preset["pinned_b"][1:]], rows.alpha, atol=1e-13)


@pytest.fixture(scope="module")
def figures(tmp_path_factory, renderer):
    with chdir(folder := tmp_path_factory.mktemp("gallery")):
        app(doc_pages.ALL_FIGURES[1:], standalone_mode=False)
    return folder / doc_pages.ALL_FIGURES[-1]


@pytest.mark.slow
@pytest.mark.parametrize("name", GALLERY)
def test_each_figure_is_drawn_has_a_preset_and_is_in_the_gallery(figures, name):
    (pixels,) = picture_readers.pictures(path := figures / f"{name}.pdf")
    assert (np.ptp(pixels.astype(int), axis=-1) > 30).mean() > 0.004
    assert min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) > 240
    globes = {"isotropic-field": 4, "anisotropic-field": 2, "anisotropic-azimuths": 4}
    state, origin = links.state_of(GALLERY[name].preset), picture_readers.origin(path)
    if name in globes:
        assert len(bumps.shapes(pixels)) == globes[name]
        assert origin["model"] in (str(state.model), str(state.model.model))
        drawn = (state.degree, list(state.grid), state.seed, str(state.times))
        assert drawn == (10, [200, 200], origin["seed"], origin["times"])
    assert f"gallery/{name}.png" in doc_pages.TEXT["gallery.md"]


@pytest.mark.slow
@settings(max_examples=25)
@given(strategies.kernels, st.sampled_from([1, 2, 30, math.inf]))
def test_the_script_of_any_kernel_gives_the_views_numbers(kernel, d):
    state, calls = KernelSettings(kernel=kernel, d=d, degree=40, lon=-0.5, seed=2**63 - 1), []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Figure, "savefig", lambda figure, _: pyplot.close(figure))
        patch.setattr(sl, "render", lambda *_, **__: None)
        patch.setattr(sl, "figure", lambda view, _, **given: calls.append({"view": view} | given))
        exec(state.script(), names := {})
    assert links.state_of({key: str(value) for key, value in calls[0].items()}) == state
    assert names["verdict"] == state.verdict
    b = names.get("b", [])
    np.testing.assert_allclose(
        b, state.expansion.b[: len(b)], atol=1e-8 * kernel.variance, rtol=1e-8
    )


@pytest.mark.slow
def test_labels_read_as_plain_text_on_screen():
    assert plain("$α_{12}(t_1, t_2)$ on $S^{10}$, $|b_n|$ a_1") == "α₁₂(t₁, t₂) on S¹⁰, |bₙ| a_1"
    for kind in links.STATES.values():
        for plot in map(kind().plot, kind.plots):
            texts = [plot.title, plot.note, plot.axes.xlabel, plot.axes.ylabel]
            assert not re.search(r"[$\\{}_^]", plain(" ".join(texts)))


@pytest.mark.parametrize(
    ("name", "file", "arguments", "message"),
    [
        ("curvature-bound", "a.pdf", {}, "did you mean curvature-bounds"),
        ("curvature-bounds", "a.eps", {}, "must end in"),
        ("curvature-bounds", "a.pdf", {"d": 3}, "d does not apply"),
        ("isotropic-field", "a.csv", {}, "has no table"),
        ("kernels", "a.csv", {}, "choose one plot"),
        ("kernels", "a.pdf", {"plot": "decay"}, "choose from kernel, coefficients, captured"),
        ("kernels", "a.pdf", {"kernal": "askey()"}, "did you mean kernel"),
        ("kernels", "a.pdf", {"width": 5}, "from 60 to 300"),
        ("?view=kernels&d=2&d=3", "a.pdf", {}, "more than once"),
        ("?figure=gaspari-cohn", "a.pdf", {}, "copy the whole address"),
        ("?view=kernels&lesson=gaussian&step=2", "a.pdf", {}, "copy the whole address"),
        ("http://localhost:5006/curvature?degree=9", "a.pdf", {}, "no setting 'degree'"),
        (None, "a.pdf", {}, "not the name of a figure"),
    ],
)
def test_a_bad_request_for_a_figure_is_refused(tmp_path, name, file, arguments, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.figure(name, tmp_path / file, **arguments)
    assert not list(tmp_path.iterdir())
