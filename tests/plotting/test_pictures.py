"""Stills, sheets, maps and movies of a field, reopened by other readers."""

import av
import numpy as np
import pypdf
import pytest
from PIL import Image, ImageColor

import spherelab as sl
from spherelab.core import progress
from spherelab.plotting.colours import FIELD_MAP
from spherelab.plotting.export import sheet_files
from tests.helpers import bumps, picture_readers
from tests.helpers.bumps import CAMERA, LIMIT, PLACES

FIELD = bumps.field()
pytestmark = pytest.mark.usefixtures("renderer")


def assert_origin(path):
    origin = picture_readers.origin(path)
    assert [origin[key] for key in ("model", "seed", "version")] == [
        "poisson(lam=2)",
        2**62 + 1,
        sl.__version__,
    ]


@pytest.mark.parametrize("frame", range(3))
def test_a_still_has_the_bump_in_its_place(tmp_path, frame):
    path = tmp_path / "still.png"
    sl.render(FIELD, path, frame=frame, size=(501, 333), limit=LIMIT, **CAMERA)
    (picture,) = picture_readers.pictures(path)
    assert picture.shape == (333, 501, 3)
    bumps.assert_on_globe(*bumps.shapes(picture), PLACES[frame], **CAMERA)
    assert_origin(path)


@pytest.mark.slow
def test_the_check_of_places_refuses_a_mirror_image_and_a_seam(tmp_path):
    sl.render(FIELD, tmp_path / "a.png", frame=1, size=(400, 400), limit=LIMIT, lon=180, lat=45)
    (globe,) = bumps.shapes(*picture_readers.pictures(tmp_path / "a.png"))
    bumps.assert_on_globe(globe, PLACES[1], 180, 45)
    seamed = globe.copy()
    seamed[:, globe.shape[1] // 2] = 200
    for wrong in (globe[::-1], seamed):
        with pytest.raises(AssertionError):
            bumps.assert_on_globe(wrong, PLACES[1], 180, 45)


@pytest.mark.slow
def test_a_4k_still_has_a_clear_background_and_no_dark_fringe(tmp_path):
    sl.render(FIELD, tmp_path / "a.png", size="3840x2160", transparent=True, legend=False, lon=-90)
    pixels = np.asarray(Image.open(tmp_path / "a.png"))
    alpha = pixels[..., 3]
    assert pixels.shape == (2160, 3840, 4)
    assert alpha.sum() / 255 == pytest.approx(np.pi * (1080 / 1.1) ** 2, rel=2e-3)
    assert pixels[(alpha > 0) & (alpha < 255), :3].min() > 130


def test_colours_are_those_of_the_bar_and_no_value_passes_its_end(tmp_path):
    path = tmp_path / "map.png"
    sl.render(0 * FIELD[0] - 0.6, path, layout="mollweide", width="single", limit=1.2)
    (ellipse,) = bumps.shapes(*picture_readers.pictures(path))
    assert tuple(np.median(ellipse, axis=(0, 1))) == ImageColor.getrgb(FIELD_MAP[64])
    sl.render(FIELD * [[[1]], [[-70]], [[1]]], tmp_path / "a.html")
    assert picture_readers.origin(tmp_path / "a.html")["render"]["limit"] == 80


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["png", "pdf", "svg"])
def test_a_sheet_of_times_has_each_bump_in_its_place(tmp_path, browser, ending):
    path = tmp_path / f"sheet.{ending}"
    sl.render(FIELD, path, layout="times", limit=LIMIT, width=110, **CAMERA)
    for globe, place in zip(
        bumps.shapes(*picture_readers.pictures(path, browser)), PLACES, strict=True
    ):
        bumps.assert_on_globe(globe, place, **CAMERA)
    assert_origin(path)


@pytest.mark.slow
def test_a_sheet_of_azimuths_turns_eastwards(tmp_path):
    path = tmp_path / "sheet.pdf"
    field = FIELD[0].copy(
        data=bumps.bump((90, 60), bumps.vector(*np.meshgrid(FIELD.lon, FIELD.lat)))
    )
    sl.render(field, path, layout="azimuths", count=3, limit=LIMIT, lon=-30, lat=85, width=110)
    for globe, lon in zip(
        bumps.shapes(*picture_readers.pictures(path)), [-30, 90, 210], strict=True
    ):
        bumps.assert_on_globe(globe, (90, 60), lon, 85)
    assert "azimuth 210°" in pypdf.PdfReader(path).pages[0].extract_text()


@pytest.mark.slow
@pytest.mark.parametrize(("ending", "centre"), [("png", 0), ("pdf", 180), ("svg", 150)])
def test_a_mollweide_map_has_each_bump_in_its_place(tmp_path, browser, ending, centre):
    path = tmp_path / f"map.{ending}"
    fields = {f"${index}^": FIELD[index].drop_vars("time") for index in range(3)}
    sl.render(
        fields, path, layout="mollweide", lon=centre, limit=LIMIT, width="single", graticule=False
    )
    for ellipse, place in zip(
        bumps.shapes(*picture_readers.pictures(path, browser)), PLACES, strict=True
    ):
        bumps.assert_on_map(ellipse, place, centre)
    assert_origin(path)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["mp4", "gif"])
def test_a_movie_has_each_bump_in_its_frame(tmp_path, ending):
    path = tmp_path / f"-i a:%d 'b'.{ending}"
    sl.render(FIELD, path, size=(400, 320), limit=LIMIT, fps=5, **CAMERA)
    for picture, place in zip(picture_readers.pictures(path), PLACES, strict=True):
        bumps.assert_on_globe(*bumps.shapes(picture), place, **CAMERA)
    with av.open(path) as movie:
        assert movie.duration / 1e6 == pytest.approx(0.6)
    assert ending == "mp4" or Image.open(path).info["loop"] == 0
    assert_origin(path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
def test_a_field_that_stands_still_makes_a_movie_by_turning(tmp_path):
    sl.render(FIELD[0], tmp_path / "a.gif", size=(300, 260), count=8, limit=LIMIT, lon=45)
    frames = picture_readers.pictures(tmp_path / "a.gif")
    for step in range(3):
        bumps.assert_on_globe(*bumps.shapes(frames[step]), PLACES[0], 45 + 45 * step, 20)


@pytest.mark.slow
@pytest.mark.parametrize("grid", [(19, 36), (721, 1440)])
def test_a_coarse_or_a_fine_grid_gives_the_same_globe(tmp_path, grid):
    lat, lon = np.linspace(-90, 90, grid[0]), np.linspace(-180, 180, grid[1], endpoint=False)
    field = FIELD[0].reindex(lat=lat, lon=lon)
    field.values = bumps.bump((180, 20), bumps.vector(lon, lat[:, None]))
    sl.render(field, tmp_path / "a.png", size=(300, 300), limit=LIMIT, **CAMERA)
    bumps.assert_on_globe(
        *bumps.shapes(*picture_readers.pictures(tmp_path / "a.png")), (180, 20), **CAMERA
    )


def test_a_still_is_reproduced_from_what_it_says(tmp_path):
    field = sl.simulate(sl.Exponential(), degree=20, members=2)
    sl.render(field, tmp_path / "a.png", member=1, size=(90, 70), zoom=2, coast=True, relief=True)
    said = picture_readers.origin(tmp_path / "a.png")
    again = sl.simulate(
        sl.parse(said["model"]), degree=said["degree"], seed=said["seed"], members=2
    )
    sl.render(again, tmp_path / "b.png", **said["render"])
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()


def test_a_selected_member_and_instant_say_where_they_came_from(tmp_path):
    field = sl.simulate(sl.Poisson(), np.linspace(0, 1, 5), degree=4, members=4)
    sl.render(field.sel(member=3, time=0.25), tmp_path / "a.html")
    said = picture_readers.origin(tmp_path / "a.html")
    assert (said["times"], said["time"], said["member"]) == ("0:1:5", 0.25, 3)


@pytest.mark.slow
def test_a_sheet_gives_each_field_its_own_rows_and_holds_up_no_other_figure(tmp_path):
    def listen(stage, done, total):
        assert not sheet_files._DRAWING.locked()

    with progress.reporting(listen):
        sl.render({"a": FIELD, "b": -FIELD}, tmp_path / "a.pdf", layout="times", width=90, **CAMERA)
    (picture,) = picture_readers.pictures(tmp_path / "a.pdf")
    left, right = np.array_split(picture[: round(0.92 * len(picture))], 2, axis=1)
    assert (len(bumps.shapes(left)), len(bumps.shapes(right))) == (4, 2)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a.mp4", "a.gif", "a.html", "a.png"])
def test_an_interrupted_export_leaves_the_old_file_and_nothing_else(tmp_path, name):
    def interrupt(stage, done, total):
        if done == 1:
            raise KeyboardInterrupt

    (tmp_path / name).write_text("old")
    size = {} if name == "a.html" else {"size": (64, 64)}
    with pytest.raises(KeyboardInterrupt), progress.reporting(interrupt):
        sl.render(FIELD, tmp_path / name, limit=1, **size)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_broken_ffmpeg_is_reported(tmp_path, monkeypatch):
    for program, message in [("/bin/false", "ffmpeg failed"), ("missing", "does not run")]:
        monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", program)
        with pytest.raises(sl.RenderError, match=message):
            sl.render(FIELD, tmp_path / "a.mp4", size=(200, 200))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.jpg", {}, "must end in .pdf, .svg, .png, .mp4, .gif or .html"),
        ("a.png", {"size": (4097, 100)}, "limit of 4,096"),
        ("a.png", {"size": "big"}, "width x height"),
        ("a.png", {"size": 800}, "pair"),
        ("a.png", {"frame": 3}, "past the last one, which is 2"),
        ("a.png", {"member": 1}, "past the last one"),
        ("a.png", {"lat": 91}, "from -90 to 90"),
        ("a.png", {"limit": 0}, "limit must lie"),
        ("a.png", {"zoom": float("nan")}, "finite"),
        ("a.png", {"coast": "no"}, "True or False"),
        ("a.png", {"fps": 3}, "fps does not apply to a still"),
        ("a.png", {"layout": "molweide"}, "did you mean mollweide"),
        ("a.pdf", {"layout": "times", "count": 4}, "only 3 times"),
        ("a.pdf", {"width": "wide"}, "single, medium, double"),
        ("a.mp4", {"size": (101, 100)}, "must be even"),
        ("a.mp4", {"transparent": True}, "does not apply to a movie"),
        ("a.mp4", {"layout": "mollweide"}, "needs a .png"),
        ("a.gif", {"layout": "times"}, "needs a .png"),
        ("nowhere/a.png", {}, "folder does not exist"),
    ],
)
def test_bad_options_are_refused_and_leave_no_file(tmp_path, name, options, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.render(FIELD, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
