"""The library's ways to files and pages. Each loads its packages only when it is called."""

import os
import warnings
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from spherelab.bounds.certificates import Certificate, TuranBounds
from spherelab.core.errors import SpherelabError
from spherelab.fields.frames import Frames
from spherelab.inference.observations import Observations
from spherelab.io.files import FilePath
from spherelab.kernels import Kernel
from spherelab.motion.levy import LevyProcess

if TYPE_CHECKING:
    import xarray as xr

    Pictured = xr.DataArray | LevyProcess | FilePath


def read_kernel(
    path: FilePath,
    *,
    holds: str | None = None,
    column: str | int | None = None,
    first: int | None = None,
    unit: str | None = None,
) -> Kernel:
    """The kernel in a file: a power spectrum, Schoenberg coefficients, or a table of θ and ψ.

    Where the file does not say, the error asks for one of these: `holds` is "cl", "dl", "b" or
    "table"; `first` is the degree of the first row; `unit` is "rad", "deg", "arcmin" or "km".
    `column` picks the values, by name or by position from 1.
    """
    from spherelab.io import kernel_files
    from spherelab.io.prompts import Answers

    reading = kernel_files.read(path, Answers(holds, column, first, unit))
    if reading.warning:
        warnings.warn(reading.warning, stacklevel=2)
    return reading.kernel


def read_observations(
    path: FilePath,
    value: str | int | None = None,
    *,
    lon: str | int | None = None,
    lat: str | int | None = None,
    decimal: str | None = None,
    missing: float | str | Sequence[float | str] | None = None,
    sheet: str | None = None,
) -> Observations:
    """The longitudes, latitudes and one column of values in a CSV, TSV, text or `.xlsx` file.

    Where the file does not say, the error asks for one of these: `value`, `lon` and `lat` pick
    columns, by name or by position from 1; `decimal` is "point" or "comma"; `sheet` is a name.
    Rows with a missing entry are dropped and counted, and `missing` adds marks such as -9999.
    The result's `notes` say what was dropped or looks wrong, and come as a warning too.
    """
    from spherelab.io import observation_files

    found = observation_files.read(
        path, observation_files.Choices(value, lon, lat, decimal, missing, sheet)
    ).observations
    if found.notes:
        warnings.warn("; ".join(found.notes), stacklevel=2)
    return found


def example_observations() -> Observations:
    """The logarithm of the precipitation in 2016, in mm, at 800 sites.

    They are cells of NOAA's Climate Forecast System, version 2, from vega-datasets. Public domain.
    """
    from spherelab.io import observation_files

    return observation_files.example()


def study(
    folder: FilePath | None = None,
    *,
    sites: Sequence[int] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    scheduler: str | None = None,
) -> "xr.Dataset":
    """The simulation study of Arafat (2017), §2.4: each replicate's `scale` and `variance`.

    By default it has the thesis's 100 to 2,000 sites and 1,000 replicates, and the seed 1. With a
    `folder`, each finished part is kept there, so that an interrupted study resumes. `scheduler`
    is the address of a Dask scheduler, and needs the `cluster` extra.
    """
    from spherelab.io import study_folder

    return study_folder.run(folder, scheduler, sites=sites, replicates=replicates, seed=seed)


def save(field: "xr.DataArray | LevyProcess | Certificate | TuranBounds", path: FilePath) -> None:
    """Write a field's values, whole or not at all. The ending of `path` picks the format.

    `.nc` is CF netCDF, `.vtkhdf` a time series for ParaView, `.fits` a HEALPix map, and `.csv`
    a table. In place of a field, a `Certificate` or `TuranBounds` goes to `.json`, and the paths
    of a `LevyProcess` to `.csv`.
    """
    if isinstance(field, LevyProcess):
        from spherelab.io import trajectories

        return trajectories.save(field, path)
    if isinstance(field, Certificate | TuranBounds):
        from spherelab.io import certificates

        return certificates.save(field, path)
    if isinstance(field, Kernel):
        raise SpherelabError(f"{field} is no field; simulate one, or use save_taper for a table")
    from spherelab.io import saving
    from spherelab.io.data_arrays import frames_of

    saving.save(frames_of(field), path)


def save_taper(taper: Kernel, path: FilePath, rows: int = 1001) -> float:
    """Write a taper to `.csv` at even steps, as a look-up table for an assimilation code.

    Returns the largest error of linear interpolation in the table.
    """
    from spherelab.io import taper_tables

    return taper_tables.save(taper, path, rows)


def verify_certificate(
    certificate: Certificate | TuranBounds | FilePath,
) -> Certificate | TuranBounds:
    """Check a certificate, or the file of one, for every degree, in floating point.

    Returns the certificate, or raises `CertificateError` if it does not prove its bound.
    """
    from spherelab.bounds.certify import verify
    from spherelab.io import certificates

    if not isinstance(certificate, Certificate | TuranBounds):
        certificate = certificates.read(certificate)
    verify(certificate)
    return certificate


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
    from spherelab.io import netcdf
    from spherelab.io.data_arrays import frames_of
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


def figure(
    name: str,
    path: FilePath,
    /,
    *,
    plot: str | None = None,
    width: float | str | None = None,
    **settings: object,
) -> None:
    """Write a figure as `.pdf`, `.svg`, `.png` or `.csv`, whole or not at all.

    `name` is a figure of the gallery, a view of the dashboard, or a link to one. A view takes the
    `settings` of its links, and `plot` names one of its plots, or "all". `width` is "single",
    "medium", "double" or millimetres.
    """
    from spherelab.views import figure as drawing

    drawing.figure(name, path, plot, width, settings)


def page(view: str | None = None, *, lessons: FilePath | None = None, **settings: object) -> Any:
    """The dashboard, for a script that `panel serve` runs: `sl.page("fields").servable()`.

    With a `view`, that one stands alone, and opens with `settings` unless a link has others.
    `lessons` is a folder of lessons for the whole dashboard.
    """
    from spherelab.dashboard.app import embedded_page

    return embedded_page(view, lessons, settings)
