"""A taper as a look-up table, for codes that cannot call Python."""

from __future__ import annotations

import math

import numpy as np

from spherelab.core import limits
from spherelab.core.distances import EARTH_RADIUS_KM
from spherelab.core.errors import SpherelabError
from spherelab.io import csv_files, files
from spherelab.kernels import Kernel, require_kernel
from spherelab.kernels.spectral.validity import require_valid, warn_of_undecided

ROWS, MAX_ROWS = 1_001, 1_000_001


def save_taper(taper: Kernel, path: files.FilePath, rows: int = ROWS) -> float:
    """Write a taper's values at even steps, as a look-up table for a code that cannot call Python.

    Parameters
    ----------
    taper : Kernel
        A kernel that is valid on S² and has a support c ≤ π, such as `GaspariCohn`.
    path : path-like
        A ``.csv`` file. Beside the values ``psi``, it gets the distance as ``theta`` in radians, in
        ``km`` on the Earth, and in ``half_widths``.
    rows : int
        The number of rows, from distance 0 to the end of the support.

    Returns
    -------
    float
        The largest error of linear interpolation in the table.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.save_taper(sl.GaspariCohn(c=0.4), "taper.csv") < 1e-5
    True
    """
    files.format_of(path, ["csv"])
    rows = limits.as_integer("rows", rows, 2, MAX_ROWS)
    taper = require_kernel(taper)
    if (c := taper.support) > math.pi:
        raise SpherelabError(
            f"{taper} does not vanish by θ = π, so it is no taper; try cap_taper()"
        )
    if require_valid(taper).status != "valid":
        warn_of_undecided(taper)
    share = np.linspace(0, 1, rows)
    psi = taper(c * share)
    between = np.linspace(0, 1, 4 * (rows - 1) + 1)
    error = float(abs(np.interp(between, share, psi) - taper(c * between)).max())
    origin = {
        "model": str(taper),
        "half_width": c / 2,
        "earth_radius_km": EARTH_RADIUS_KM,
        "interpolation_error": error,
    }
    distances = {"theta": c * share, "km": EARTH_RADIUS_KM * c * share, "half_widths": 2 * share}
    with files.atomic_write(path) as draft:
        csv_files.write([distances | {"psi": psi}], draft, origin)
    return error
