"""`render`, which loads the plotting libraries only when it is called."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING

from spherelab.core.errors import SpherelabError
from spherelab.fields.frames import Frames
from spherelab.io import netcdf
from spherelab.io.data_arrays import frames_of
from spherelab.io.files import FilePath
from spherelab.motion.levy import LevyProcess

if TYPE_CHECKING:
    import xarray as xr

    Pictured = xr.DataArray | LevyProcess | FilePath


def render(
    field: "Pictured | Mapping[str, Pictured]",
    path: FilePath,
    *,
    layout: str = "globe",
    frame: int | None = None,
    member: int | None = None,
    count: int | None = None,
    lon: float | None = None,
    lat: float | None = None,
    zoom: float | None = None,
    limit: float | None = None,
    coast: bool | None = None,
    relief: bool | None = None,
    size: tuple[int, int] | str | None = None,
    width: float | str | None = None,
    legend: bool | None = None,
    transparent: bool | None = None,
    fps: float | None = None,
    trails: int | None = None,
) -> None:
    """Picture a field as `.png`, `.pdf`, `.svg`, `.mp4`, `.gif` or `.html`, whole or not at all.

    `field` is a result of `simulate`, the path of a netCDF file, or a dict of these by title,
    to be shown side by side. `layout` is "globe", "times", "azimuths" or "mollweide". An option
    that does not apply to what is being made is refused; docs/export.md lists them.

    A `LevyProcess` with n = 3 is pictured as a cloud, with its first `trails` paths as lines.
    """
    arguments = dict(locals())
    from spherelab.plotting.export import pictures
    from spherelab.plotting.globes.tracks import tracks_of

    options = {
        key: value
        for key, value in arguments.items()
        if value is not None and key not in ("field", "path", "layout", "trails")
    }
    with ExitStack() as stack:
        fields: dict[str, Frames] = {}
        for title, each in field.items() if isinstance(field, Mapping) else [("", field)]:
            if isinstance(each, LevyProcess):
                fields[str(title)] = tracks_of(each, trails)
            elif trails is not None:
                raise SpherelabError("trails applies to a process, and not to a field")
            elif isinstance(each, str | os.PathLike):
                fields[str(title)] = stack.enter_context(netcdf.open_field(each))
            else:
                fields[str(title)] = frames_of(each)
        pictures.render(fields, path, layout, options)
