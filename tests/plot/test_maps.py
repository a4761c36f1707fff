"""Maps and globes on a user's axes. Cartopy says where each place belongs."""

import cartopy.crs as ccrs
import numpy as np
import pytest
import xarray as xr
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import spherelab as sl
from tests.helpers.bumps import vector

SPHERE = ccrs.Globe(semimajor_axis=1e6, semiminor_axis=1e6, ellipse=None)
SLOPE = np.array([0.5, -0.3, 0.8])
LAT, LON = np.linspace(-90, 90, 181), np.arange(-180.0, 180)
FIELD = xr.DataArray(
    280 + vector(LON, LAT[:, None]) @ SLOPE,
    {"lat": LAT, "lon": LON},
    name="t2m",
    attrs={"long_name": "temperature", "units": "K"},
)


def assert_in_place(image, crs, factor=1):
    """Each pixel has the value of the place that `crs` puts there."""
    values, (left, right, bottom, top) = image.get_array(), image.get_extent()
    rows, columns = np.mgrid[5 : values.shape[0] : 23, 5 : values.shape[1] : 23]
    x = left + (columns + 0.5) / values.shape[1] * (right - left)
    y = bottom + (rows + 0.5) / values.shape[0] * (top - bottom)
    places = crs.as_geodetic().transform_points(crs, factor * x, factor * y)
    inside = np.isfinite(places[..., :2]).all(axis=-1)
    expected = 280 + vector(*places[inside].T[:2]) @ SLOPE
    assert inside.mean() > 0.6
    np.testing.assert_allclose(values[rows, columns][inside].filled(np.nan), expected, atol=2e-4)


@pytest.mark.parametrize(
    ("arguments", "crs", "factor"),
    [
        ({}, ccrs.Mollweide(0, SPHERE), 2**0.5 * 1e6),
        ({"lon": 150}, ccrs.Mollweide(150, SPHERE), 2**0.5 * 1e6),
        ({"projection": "plate-carree", "lon": 180}, ccrs.PlateCarree(), 1),
        (
            {"projection": "orthographic", "lon": -70, "lat": 40},
            ccrs.Orthographic(-70, 40, globe=SPHERE),
            1e6,
        ),
    ],
)
def test_a_map_has_each_value_in_its_place(arguments, crs, factor):
    sites = sl.Observations([-100, -40, -75], [55, 10, -20], [1, 2, 3])
    ax = sl.plot.map(FIELD, sites=sites, **arguments)
    assert_in_place(ax.images[0], crs, factor)
    drawn = next(each for each in ax.lines if each.get_marker() == "o").get_xydata()
    places = crs.as_geodetic().transform_points(crs, *(factor * drawn.T))
    np.testing.assert_allclose(vector(*places.T[:2]), sites.sites.points, atol=1e-5)


def test_a_polar_globe_has_its_values_and_its_parallels_in_place():
    ax = sl.plot.globe(FIELD, lon=0, lat=90, graticule=True)
    assert_in_place(ax.images[0], ccrs.Orthographic(0, 90, globe=SPHERE), 1e6)
    radii = np.hypot(*ax.lines[0].get_data())
    assert [np.isclose(radii, np.cos(np.radians(lat))).sum() > 700 for lat in (30, 60)] == [
        True
    ] * 2


@pytest.mark.parametrize(
    "crs", [ccrs.Robinson(150), ccrs.NorthPolarStereo(), ccrs.PlateCarree(180)]
)
def test_on_cartopys_axes_values_and_sites_land_in_their_places(crs):
    ax, sites = Figure().add_subplot(projection=crs), sl.Observations([10, -100], [50, 70], [1, 2])
    if isinstance(crs, ccrs.NorthPolarStereo):
        ax.set_extent([-180, 180, 40, 90], ccrs.PlateCarree())
    extent = ax.get_extent()
    sl.plot.map(FIELD, ax=ax, sites=sites, coast=True)
    FigureCanvasAgg(ax.figure).draw()
    assert ax.get_extent() == pytest.approx(extent)
    assert_in_place(ax.images[0], crs)
    expected = crs.transform_points(crs.as_geodetic(), sites.lon, sites.lat)[:, :2]
    np.testing.assert_allclose(
        np.sort(ax.lines[-1].get_xydata(), axis=0), np.sort(expected, axis=0)
    )


def test_only_lighting_changes_the_colours_and_only_a_little():
    def centre(**options):
        ax = sl.plot.globe(0 * FIELD + 0.7, cmap="viridis", clim=(0, 1), **options)
        ax.figure.canvas.draw()
        x, y = ax.transData.transform((0.5, -0.5)).astype(int)
        return np.asarray(ax.figure.canvas.buffer_rgba())[::-1][y, x, :3].astype(int)

    exact = np.array(colormaps["viridis"](0.7, bytes=True)[:3], int)
    assert abs(centre(lighting=False) - exact).max() <= 1
    assert 0.86 < (centre() / exact).min() < 0.95


def test_several_fields_share_one_labelled_bar():
    later = FIELD.copy(data=FIELD.values + 3)
    axes = sl.plot.map({"now": FIELD, "later": later}, cmap="fire", clim=(None, 290))
    assert [ax.get_title() for ax in axes] == ["now", "later"]
    assert {ax.images[0].get_clim() for ax in axes} == {(float(FIELD.min()), 290)}
    assert [len(ax.child_axes) for ax in axes] == [0, 1]
    assert axes[1].child_axes[0].get_ylabel() == "temperature (K)"


@pytest.mark.parametrize("layout", [None, "tight", "constrained"])
@pytest.mark.parametrize("side", ["right", "bottom"])
def test_the_colour_bar_stays_on_the_page_in_any_layout(layout, side):
    figure = FigureCanvasAgg(Figure(layout=layout)).figure
    ax = sl.plot.map(FIELD, ax=figure.subplots(), colorbar=side)
    figure.draw_without_rendering()
    bar = ax.images[0].colorbar.ax.get_tightbbox()
    assert all(figure.bbox.contains(*corner) for corner in bar.corners())
    assert not bar.overlaps(ax.bbox)


def test_fields_in_different_units_get_a_warning_for_their_one_bar():
    with pytest.warns(UserWarning, match="'K' and 'mm' share one colour bar"):
        sl.plot.map([FIELD, FIELD.assign_attrs(units="mm")])


def test_a_prediction_and_a_file_are_fields_and_bokeh_gets_the_same_pixels(tmp_path):
    kriged = sl.krige(sl.fit(sl.example_observations()[::8]), grid=(19, 36))
    assert sl.plot.map(kriged).images[0].get_clim() == (kriged.mean.min(), kriged.mean.max())
    sl.save(FIELD, tmp_path / "a.nc")
    image = sl.plot.map(tmp_path / "a.nc", "plate-carree", backend="bokeh").values()[0]
    assert image[40, 30] == pytest.approx(float(FIELD.sel(lon=40, lat=30)), abs=5e-3)


def test_a_mesh_has_each_value_at_its_point():
    mesh = sl.to_pyvista(xr.concat([-FIELD, FIELD], "time").assign_coords(time=[0, 1]), frame=1)
    np.testing.assert_allclose(mesh["t2m"], 280 + mesh.points @ SLOPE)
    assert mesh.volume == pytest.approx(4 * np.pi / 3, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"projection": "robinson"}, "choose from mollweide"),
        ({"lat": 10}, "lat applies only"),
        ({"cmap": "virdis"}, "did you mean viridis"),
        ({"clim": (3, 1)}, "must end above its start"),
        ({"clim": (400, None)}, "must end above its start"),
        ({"clim": 3}, "two numbers"),
        ({"coast": "yes"}, "True or False"),
        ({"frame": 1}, "past the last"),
        ({"sites": [1, 2]}, "must be Observations"),
        ({"ax": Figure().add_subplot(projection="mollweide")}, "plain axes or Cartopy's"),
        ({"ax": Figure().add_subplot(projection=ccrs.Robinson()), "lon": 9}, "own projection"),
    ],
)
def test_a_bad_map_is_refused(arguments, message):
    with pytest.raises(sl.SpherelabError, match=message):
        sl.plot.map(FIELD, **arguments)
