"""Fields as CF netCDF. docs/export.md describes the format."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from spherelab.core.errors import SpherelabError, quoted
from spherelab.fields.frames import Frames
from spherelab.fields.places import Points, coordinates, sizes
from spherelab.io import files, hdf5, provenance
from spherelab.io.data_arrays import frames_of

if TYPE_CHECKING:
    import xarray as xr

FORMAT = 1
_FORMAT_KEY = "spherelab_format"
_RESERVED = {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}
_CF = {
    "lat": {"standard_name": "latitude", "long_name": "latitude"},
    "lon": {"standard_name": "longitude", "long_name": "longitude"},
    # Model time has no calendar, so it is no time axis in CF's sense.
    "time": {"long_name": "model time", "units": "1"},
    "member": {"standard_name": "realization", "long_name": "member", "units": "1"},
}


def write(field: Frames, path: Path) -> None:
    import h5netcdf
    import h5py

    leading: dict[str, Any] = {}
    if field.members is not None:
        leading["member"] = np.array(field.members, np.int32)
    if field.times is not None:
        leading["time"] = field.times
    if field.name in (*_CF, *sizes(field.places)) or not field.name.isidentifier():
        raise SpherelabError(f"netCDF cannot call a field {quoted(field.name)}; rename it")
    about = {
        "Conventions": "CF-1.11",
        "title": "A field on the sphere",
        "source": provenance.SOFTWARE,
        "history": f"written by {provenance.SOFTWARE}",
        _FORMAT_KEY: np.int32(FORMAT),
    }
    described = {"long_name": field.name, "units": "1", **field.attrs}
    if isinstance(field.places, Points):
        described["coordinates"] = "lat lon"
    attributes, places = _attributes(described), coordinates(field.places)
    others = [*attributes.values(), *(values for _, values, _ in places.values())]
    hdf5.require_room(path, field, 2 * sum(np.asarray(each).nbytes for each in others))
    with h5netcdf.File(path, "w") as file:
        file.attrs.update(_attributes(about | provenance.of_field(field.attrs)))
        file.dimensions = {name: len(each) for name, each in leading.items()} | sizes(field.places)
        axes = {name: (name, each, dict[str, str]()) for name, each in leading.items()}
        for name, (axis, values, units) in (axes | places).items():
            variable = file.create_variable(name, (axis,), data=values)
            variable.attrs.update(_attributes(_CF[name] | units))
        variable = file.create_variable(field.name, (*leading, *sizes(field.places)), hdf5.DOUBLE)
        variable.attrs.update(attributes)
    with h5py.File(path, "r+") as file:
        start = hdf5.allocate(file[field.name])
    hdf5.fill(path, field, lambda member: start + 8 * member * field.count * field.places.points)


def _attributes(attrs: Mapping[str, Any]) -> dict[str, Any]:
    """Text as netCDF characters where it is ASCII, since older tools know no other kind."""
    stored = {}
    for key, value in attrs.items():
        if (
            not (isinstance(key, str) and key[:1].isalpha() and key.isprintable())
            or key in _RESERVED
        ):
            raise SpherelabError(f"netCDF cannot call an attribute {quoted(key)}; rename it")
        if isinstance(value, str):
            stored[key] = np.bytes_(value) if value.isascii() and value else value
        elif np.asarray(value).dtype.kind in "iuf" and np.ndim(value) <= 1:
            stored[key] = value
        else:
            raise SpherelabError(
                f"netCDF cannot hold the attribute {quoted(key)}; make it text or numbers"
            )
    return stored


@contextmanager
def open_field(where: files.FilePath) -> Iterator[Frames]:
    """The field in a netCDF file, classic or netCDF-4, for as long as the block lasts."""
    import xarray as xr  # Slow to import.

    path = files.as_path(where)
    name = repr(str(where))
    with ExitStack() as stack:
        try:
            with path.open("rb") as file:
                engine = _engine(file.read(8), name)
            options = {"phony_dims": "sort"} if engine == "h5netcdf" else {}
            dataset = stack.enter_context(
                # An absolute path is never taken for a web address.
                xr.open_dataset(
                    path.absolute(),
                    engine=engine,
                    cache=False,
                    decode_times=False,
                    decode_timedelta=False,
                    backend_kwargs=options,
                )
            )
        except SpherelabError:
            raise
        except Exception as error:  # Each way of being damaged has its own kind.
            cause = "it is damaged or cut short"
            if isinstance(error, OSError) and error.errno:
                cause = files.os_error_text(error)
            raise SpherelabError(f"cannot read {name}: {cause}") from error
        try:
            frames = frames_of(_field_in(dataset))
        except SpherelabError as error:
            raise SpherelabError(f"{name}: {error}") from None
        yield frames


def _engine(start: bytes, name: str) -> str:
    if start == b"\x89HDF\r\n\x1a\n":
        return "h5netcdf"
    if start[:4] in (b"CDF\x01", b"CDF\x02"):
        return "scipy"
    if start.startswith(b"CDF"):
        raise SpherelabError(f"{name} is in the CDF-5 format; convert it with nccopy -k nc4")
    raise SpherelabError(f"{name} is not a netCDF file; make one with spherelab simulate")


def _field_in(dataset: "xr.Dataset") -> "xr.DataArray":
    version = np.asarray(dataset.attrs.get(_FORMAT_KEY, FORMAT)).tolist()
    if version != FORMAT:
        raise SpherelabError(
            f"it has format {quoted(version)}, and this spherelab reads {FORMAT}; upgrade spherelab"
        )
    if not dataset.variables:
        raise SpherelabError("it holds no netCDF variable, and no other format is read")
    bounds = {each.attrs.get("bounds") for each in dataset.coords.values()}
    names = [name for name, each in dataset.data_vars.items() if each.ndim and name not in bounds]
    if "field" not in names and len(names) != 1:
        listed = ", ".join(map(quoted, names[:6])) or "no variable"
        raise SpherelabError(f"it holds {listed}; keep one variable, or name one 'field'")
    field = dataset["field" if "field" in names else names[0]]
    return field.assign_attrs(provenance.of_field(dataset.attrs) | field.attrs)
