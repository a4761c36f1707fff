"""Which colours a field gets, and that PyVista's globe has those of its bar."""

import shlex

import numpy as np
import pypdf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import colormaps
from PIL import Image, ImageColor

import spherelab as sl
from spherelab.plotting.colour_scales import ColourScale, palette_of
from spherelab.plotting.colours import FIELD_MAP
from tests.helpers import picture_readers
from tests.helpers.colour_checks import CLIM, assert_globe_has_colours, sloping_field

# Its constant term outweighs the rest, so each member keeps one sign.
ONE_SIGNED = sl.simulate(
    sl.parse("spectrum(1, 0.0001)*gaussian_time(scale=1)"),
    [0, 0.1],
    degree=4,
    grid=(9, 16),
    seed=1,
    members=3,
).isel(member=[2], time=[1])


def rendered(field, folder, **options):
    sl.render(field, folder / "a.html", **options)
    return picture_readers.origin(folder / "a.html")["render"]


def test_a_simulated_field_keeps_its_symmetric_bar_though_it_has_one_sign(tmp_path):
    assert ONE_SIGNED.min() * ONE_SIGNED.max() > 0
    sl.save(ONE_SIGNED, tmp_path / "a.nc")
    for field in (ONE_SIGNED, tmp_path / "a.nc"):
        assert rendered(field, tmp_path)["limit"] >= abs(ONE_SIGNED).max()


@pytest.mark.parametrize("change", [lambda f: 285 + f, lambda f: f - 50, np.exp, np.square])
def test_other_data_of_one_sign_get_their_own_range_whatever_their_attributes(tmp_path, change):
    field = change(ONE_SIGNED).assign_attrs(ONE_SIGNED.attrs)
    assert rendered(field, tmp_path)["clim"] == [field.min(), field.max()]
    assert sl.plot.map(field).images[0].cmap(0.3) == pytest.approx(
        colormaps["viridis"](0.3), abs=0.002
    )


def test_a_picture_says_how_to_make_it_again(tmp_path):
    look = {"cmap": colormaps["magma"], "clim": (0, None), "title": "A", "lighting": False}
    said = rendered(sloping_field(), tmp_path, **look)
    first = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert rendered(sloping_field(), tmp_path, **said) == said
    assert (tmp_path / "a.html").read_text(encoding="utf-8") == first


@given(st.floats(1e-3, 1e3), st.floats(1e-3, 1e3))
def test_a_range_about_zero_is_white_at_zero(below, above):
    palette = ColourScale.over(-below, above).palette
    at_zero = palette[min(int(below / (below + above) * len(palette)), len(palette) - 1)]
    assert at_zero in FIELD_MAP[127:129]


@given(st.floats(-1e30, 1e30), st.floats(-9, 2), st.floats(-60, 0))
def test_a_bar_has_distinct_true_ticks_within_its_range(size, width, power):
    low = size * 10**power
    scale = ColourScale(("#000000",), low, low + (abs(low) or 1) * 10**width + 1e-200)
    values, texts = zip(*scale.ticks(), strict=True)
    assert len(set(texts)) == len(texts) > 1
    assert abs(scale.levels(np.array(values))).max() <= 1 + 1e-6
    read = [float(text.replace("−", "-")) for text in texts]
    np.testing.assert_allclose(read, values, rtol=0, atol=(scale.high - scale.low) / 100)


def test_maps_of_matplotlib_and_colorcet_are_known_by_name():
    assert palette_of("fire") == palette_of("cet_fire") == palette_of("fire_r")[::-1]
    assert palette_of(["black", "white"]) == palette_of("gray")


@pytest.mark.parametrize("cmap", ["cividis", "RdBu_r", "fire"])
def test_without_lighting_pyvistas_globe_has_the_colours_of_its_bar(tmp_path, renderer, cmap):
    path = tmp_path / "a.png"
    options = {"cmap": cmap, "clim": CLIM, "lon": 0, "lat": 0, "lighting": False}
    sl.render(sloping_field(), path, size=(440, 440), legend=False, **options)
    assert_globe_has_colours(*picture_readers.pictures(path), cmap)

    share = 192.5 / 256  # The middle of one of the bar's colours.
    sl.render(0 * sloping_field() + 250 + 60 * share, path, size=(1400, 1200), **options)
    pixels = np.asarray(Image.open(path)).astype(int)
    # The bar runs over 0.72 of the height under the title.
    row = int(76 + (1200 - 76) * (0.86 - 0.72 * share))
    assert abs(pixels[row, 1150:1260] - pixels[640, 600]).max(axis=-1).min() <= 2
    assert abs(pixels[640, 600] - ImageColor.getrgb(palette_of(cmap)[192])).max() <= 2


def test_lighting_leaves_zero_pale(tmp_path, renderer):
    sl.render(0 * sloping_field(), tmp_path / "a.png", size=(220, 220), legend=False)
    (picture,) = picture_readers.pictures(tmp_path / "a.png")
    assert (picture[45:175, 45:175] / ImageColor.getrgb(FIELD_MAP[128])).min() > 0.86


def test_a_title_is_text_and_a_field_that_stands_still_has_no_time(tmp_path):
    def text(field, **options):
        sl.render(field, tmp_path / "a.pdf", layout="plate-carree", width="single", **options)
        return pypdf.PdfReader(tmp_path / "a.pdf").pages[0].extract_text()

    still = sl.simulate(sl.Askey(), [0, 1], degree=8, grid=(9, 16), seed=1).assign_attrs(
        units="m s$^-1$"
    )
    printed = text(still, title=r"From $5 to $\6")
    assert (r"From $5 to $\6" in printed, "m s$^-1$" in printed, "=" in printed) == (
        True,
        True,
        False,
    )
    assert "= 0" in text((still * still.time).assign_attrs(still.attrs))


def test_the_command_takes_the_same_options(run, tmp_path):
    sl.save(sloping_field(), tmp_path / "a.nc")
    flags = shlex.split("--cmap fire --clim -1,auto --title T --label L --graticule --no-lighting")
    assert run("render", str(tmp_path / "a.nc"), "-o", str(tmp_path / "b.html"), *flags)[0] == 0
    look = {"cmap": "fire", "title": "T", "label": "L", "graticule": True, "lighting": False}
    expected = rendered(tmp_path / "a.nc", tmp_path, clim=(-1, None), **look)
    assert picture_readers.origin(tmp_path / "b.html")["render"] == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limit": 1, "clim": (0, 1)}, "not both"),
        ({"clim": "1"}, "two numbers"),
        ({"clim": (0, np.nan)}, "finite"),
        ({"cmap": "zzzzzz"}, "such as viridis"),
        ({"cmap": ["red", "no colour"]}, "not a list of colours"),
        ({"cmap": ["red", "#00000000"]}, "transparent"),
        ({"title": "two\nlines"}, "one line"),
        ({"label": 3}, "must be text"),
    ],
)
def test_a_bad_look_is_refused(tmp_path, options, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.render(sloping_field(), tmp_path / "a.html", **options)
    assert list(tmp_path.iterdir()) == []
