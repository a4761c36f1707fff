"""Loading the libraries that the dashboard's threads need, before any of them runs.

The package imports each large library where it first needs it, so that `import spherelab` is
quick. In a server, two threads could then enter pandas by different modules at once. Each would
get half of it, and Python 3.11 can even block all imports for good.
"""

import asyncio
import time
from importlib import import_module
from threading import Event

from spherelab.fields import hires

LIBRARIES = (
    "h5netcdf",
    "h5py",
    "imageio_ffmpeg",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "matplotlib.backends.backend_svg",
    "openpyxl",
    "pandas",
    "scipy.interpolate",
    "scipy.linalg",
    "scipy.optimize.elementwise",
    "scipy.spatial",
    "scipy.special",
    "threadpoolctl",
    "vtkmodules.util.numpy_support",
    "vtkmodules.vtkFiltersHybrid",
    "xarray",
)
OPTIONAL_LIBRARIES = ("astropy.io.fits", "ducc0")
_WAIT_FOR_A_VISITOR = 4  # seconds


def _present() -> list[str]:
    optional = (name for name in OPTIONAL_LIBRARIES if hires.installed(name.partition(".")[0]))
    return [*LIBRARIES, *optional]


def import_libraries() -> None:
    for name in _present():
        import_module(name)


async def import_between_requests(page_shown: Event) -> None:
    """On a new server's event loop, while its pools wait. A visitor who is coming goes first."""
    deadline = time.monotonic() + _WAIT_FOR_A_VISITOR
    while not page_shown.is_set() and time.monotonic() < deadline:
        await asyncio.sleep(0.02)
    for name in _present():
        await asyncio.sleep(0.002)
        import_module(name)
