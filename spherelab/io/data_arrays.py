"""From a labelled array to frames.

An array may have been through other software: its axes may be renamed, reordered or reversed, and
its longitudes may start anywhere. What is not a field on the whole sphere is refused.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError, quoted
from spherelab.fields.frames import Frames
from spherelab.fields.grid import Grid
from spherelab.fields.places import Places, as_places, sizes

if TYPE_CHECKING:
    import xarray as xr

_NAMES = {"latitude": "lat", "longitude": "lon"} | {
    name: name for name in ("lat", "lon", "time", "member")
}
# Of a grid step. Coordinates are often stored in single precision.
_SLACK = 0.01


def frames_of(array: object) -> Frames:
    """`array` as frames. Its values are read, and checked, only as they are asked for."""
    import xarray as xr  # Slow to import.

    if isinstance(array, Frames):
        return array
    if not isinstance(array, xr.DataArray):
        raise SpherelabError(
            f"a field is the DataArray that simulate returns, not a {type(array).__name__}; "
            "give your own values the coordinates lat and lon with xarray.DataArray"
        )
    field = with_usual_names(array)
    places, order = _places(field)
    axes = [*(axis for axis in ("member", "time") if axis in field.dims), *sizes(places)]
    if others := [axis for axis in field.dims if axis not in axes]:
        raise SpherelabError(f"the field has an axis {quoted(others[0])}; select one entry of it")
    if field.size == 0:
        raise SpherelabError("the field is empty")
    times = _times(field)

    def read(member: int, frame: int) -> FloatArray:
        one = field.isel(member=member, time=frame, missing_dims="ignore")
        limits.require_memory(3 * one.size, "use a coarser grid")
        try:
            values = one.transpose(*sizes(places)).values
        except (OSError, RuntimeError) as error:
            raise SpherelabError(f"frame {frame} of the field cannot be read: {error}") from error
        return np.asarray(limits.finite_array(f"frame {frame} of the field", values)[order])

    name = "field" if field.name is None else str(field.name)
    return Frames(places, times, _members(field), dict(field.attrs), read, name)


def with_usual_names(array: "xr.DataArray") -> "xr.DataArray":
    present = {*array.dims, *array.coords}
    usual = {name: _NAMES.get(str(name).lower(), name) for name in present}
    field = array.rename({old: new for old, new in usual.items() if new not in present})
    spare = [axis for axis, size in field.sizes.items() if size == 1]
    field = field.squeeze([axis for axis in spare if axis not in (*_NAMES.values(), "point")])
    # A selected instant keeps its time, and a selected member its number.
    selected = [n for n in ("member", "time") if n in field.coords and field[n].ndim == 0]
    return field.expand_dims(selected) if selected else field


def _members(field: "xr.DataArray") -> list[int] | None:
    if "member" not in field.dims:
        return None
    numbers = field["member"].values
    if (
        numbers.dtype.kind not in "iu"
        or len(set(numbers)) < numbers.size
        or abs(numbers).max() >= 2**31
    ):
        raise SpherelabError("the field's members must have distinct whole numbers; renumber them")
    return list(numbers.tolist())


def _times(field: "xr.DataArray") -> FloatArray | None:
    if "time" not in field.dims:
        return None
    if "time" not in field.coords:
        raise SpherelabError("the field's time axis has no values; give it a time coordinate")
    if field["time"].dtype.kind not in "iuf":
        raise SpherelabError(
            "the field's times must be plain numbers, not dates or text; "
            "replace them, or drop a single one with drop_vars('time')"
        )
    return limits.finite_array("time", field["time"].values)


def _places(field: "xr.DataArray") -> tuple[Places, Any]:
    """The places, and the index that puts a frame's values in their order."""
    if "pixel" in field.dims:
        nside = field.attrs.get("nside")
        if nside is None or field.attrs.get("ordering") != "RING":
            raise SpherelabError("a HEALPix field needs the attributes nside and ordering='RING'")
        pixels = as_places(None, None, nside, 0)
        if field.sizes["pixel"] != pixels.points:
            raise SpherelabError(
                f"nside {nside} has {pixels.points:,} pixels, not {field.sizes['pixel']:,}"
            )
        return pixels, ...
    if not {"lat", "lon"} <= set(field.coords):
        raise SpherelabError("the field needs the coordinates lat and lon, in degrees")
    lon, lat = (limits.finite_array(name, field[name].values) for name in ("lon", "lat"))
    if field["lat"].dims == field["lon"].dims == ("point",):
        return as_places(None, (lon, lat), None, 0), ...
    if not {"lat", "lon"} <= set(field.dims) or lat.size < 2 or lon.size < 1:
        raise SpherelabError("the field must cover the sphere, along axes named lat and lon")
    grid = Grid(lat.size, lon.size)
    rows = _order(lat + 90, 180 / (grid.nlat - 1), "latitudes", "from -90 to 90 inclusive")
    step = 360 / grid.nlon
    turned = (lon + 180 + step / 2) % 360 - step / 2
    columns = _order(turned, step, "longitudes", "once round the sphere, with one at 180")
    return grid, np.ix_(rows, columns)


def _order(offsets: FloatArray, step: float, name: str, span: str) -> NDArray[np.intp]:
    order = np.argsort(offsets)
    if abs(offsets[order] / step - np.arange(offsets.size)).max() > _SLACK:
        raise SpherelabError(
            f"the field's {name} must run evenly {span}; regrid it, "
            "or for a part of the sphere use xarray itself"
        )
    return order
