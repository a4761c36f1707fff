"""HEALPix maps as FITS tables, a column for each frame."""

from pathlib import Path

from spherelab.core import limits
from spherelab.core.errors import LimitError, SpherelabError
from spherelab.fields import hires
from spherelab.fields.frames import Frames
from spherelab.fields.places import Healpix
from spherelab.io import provenance

_MAX_COLUMNS = 999
# FITS keywords have eight characters.
_KEYWORDS = {"variance_lost": "VARLOST"}


def write(field: Frames, path: Path) -> None:
    if not isinstance(field.places, Healpix):
        raise SpherelabError("a .fits file holds a HEALPix map; simulate with an nside")
    if not hires.installed("astropy"):
        raise SpherelabError(f"writing FITS needs astropy; {hires.REMEDY}")
    from astropy.io import fits

    maps, pixels = field.total, field.places.points
    if maps > _MAX_COLUMNS:
        raise LimitError(f"{maps:,} maps are past FITS's limit of {_MAX_COLUMNS}; write .nc")
    limits.require_memory(3 * maps * pixels, "write .nc, which takes one frame at a time")
    header = fits.Header()
    header.update(
        PIXTYPE="HEALPIX",
        ORDERING="RING",
        NSIDE=field.places.nside,
        FIRSTPIX=0,
        LASTPIX=pixels - 1,
        INDXSCHM="IMPLICIT",
        OBJECT="FULLSKY",
        CREATOR=provenance.SOFTWARE,
    )
    for key, value in provenance.of_field(field.attrs).items():
        plain = value if isinstance(value, int | float) else ascii(str(value))[1:-1]
        header[_KEYWORDS.get(key, key.upper())] = plain
    columns = []
    for number, (member, frame, values) in enumerate(field.each("Writing"), 1):
        columns.append(fits.Column(f"FIELD{number}", "D", array=values))
        if field.times is not None:
            header[f"TIME{number}"] = field.times[frame]
        if field.members is not None:
            header[f"MEMB{number}"] = field.members[member]
    table = fits.BinTableHDU.from_columns(columns, header, name="xtension")
    fits.HDUList([fits.PrimaryHDU(), table]).writeto(path)
