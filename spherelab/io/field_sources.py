"""From whatever a user gives as a field to its frames."""

import os
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from spherelab.fields.frames import Frames
from spherelab.inference.kriging import Prediction
from spherelab.io import netcdf
from spherelab.io.data_arrays import frames_of
from spherelab.io.files import FilePath

if TYPE_CHECKING:
    import xarray as xr

    Field = xr.DataArray | Prediction | FilePath


def open_frames(field: object) -> AbstractContextManager[Frames]:
    """Of a labelled array, a netCDF file, or a prediction's mean."""
    if isinstance(field, str | os.PathLike):
        return netcdf.open_field(field)
    if isinstance(field, Prediction):
        field = field.to_xarray()["mean"].assign_attrs(long_name="kriged mean")
    return nullcontext(frames_of(field))
