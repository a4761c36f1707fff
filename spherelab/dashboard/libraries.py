"""Loading the libraries that the dashboard's threads need, before any of them runs.

The package imports each large library where it first needs it, so that `import spherelab` is
quick. In a server, two threads could then enter pandas by different modules at once. Each would
get half of it, and Python 3.11 can even block all imports for good.
"""

from importlib import import_module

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


def import_libraries() -> None:
    present = [name for name in OPTIONAL_LIBRARIES if hires.installed(name.partition(".")[0])]
    for name in (*LIBRARIES, *present):
        import_module(name)
