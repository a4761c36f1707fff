"""The formats that hold a field's values."""

from spherelab.fields.frames import Frames
from spherelab.io import csv_files, files, healpix, netcdf, vtkhdf

WRITERS = {
    "nc": netcdf.write,
    "vtkhdf": vtkhdf.write,
    "fits": healpix.write,
    "csv": csv_files.write_field,
}


def save(field: Frames, where: files.FilePath) -> None:
    write = WRITERS[files.format_of(where, WRITERS)]
    with files.atomic_write(where) as draft:
        write(field, draft)
