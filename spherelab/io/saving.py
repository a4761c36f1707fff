"""Saving the values of a field, a process or a certificate."""

from typing import TYPE_CHECKING

from spherelab.bounds.certificates import Certificate, TuranBounds
from spherelab.core.errors import SpherelabError
from spherelab.fields.frames import Frames
from spherelab.io import (
    certificates,
    files,
    formats,
    trajectories,
)
from spherelab.io.data_arrays import frames_of
from spherelab.kernels import Kernel
from spherelab.motion.levy import LevyProcess

if TYPE_CHECKING:
    import xarray as xr


def save(
    field: "xr.DataArray | LevyProcess | Certificate | TuranBounds", path: files.FilePath
) -> None:
    """Write a field's values, whole or not at all. The ending of `path` picks the format.

    `.nc` is CF netCDF, `.vtkhdf` a time series for ParaView, `.fits` a HEALPix map, and `.csv`
    a table. In place of a field, a `Certificate` or `TuranBounds` goes to `.json`, and the paths
    of a `LevyProcess` to `.csv`.
    """
    if isinstance(field, LevyProcess):
        return trajectories.save(field, path)
    if isinstance(field, Certificate | TuranBounds):
        return certificates.save(field, path)
    if isinstance(field, Kernel):
        raise SpherelabError(f"{field} is no field; simulate one, or use save_taper for a table")
    save_frames(frames_of(field), path)


def save_frames(field: Frames, where: files.FilePath) -> None:
    write = formats.VALUES[files.format_of(where, formats.VALUES)].write
    with files.atomic_write(where) as draft:
        write(field, draft)
