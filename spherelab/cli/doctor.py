"""Checks that try each part of an installation for real."""

import platform
from collections.abc import Callable
from importlib.metadata import version
from typing import NamedTuple

import numpy as np

import spherelab as sl


class Finding(NamedTuple):
    name: str
    ok: bool
    detail: str
    essential: bool


def examine() -> list[Finding]:
    return [
        _attempt("library", _library, essential=True),
        _attempt("dashboard", _dashboard, essential=True),
        _attempt("pyvista", _pyvista, essential=False),
    ]


def _attempt(name: str, trial: Callable[[], str], essential: bool) -> Finding:
    try:
        return Finding(name, True, trial(), essential)
    except ImportError as error:
        detail = f"{error}; install spherelab again, with its dependencies"
    except Exception as error:  # Whatever broke, the other checks still run.
        detail = str(error)
    if not essential:
        detail += ". The Live renderer works without it"
    return Finding(name, False, detail, essential)


def _versions(*packages: str) -> str:
    return ", ".join(f"{package} {version(package)}" for package in packages)


def _library() -> str:
    by_quadrature = sl.schoenberg(sl.PoweredExponential(c=0.5, alpha=1))
    if not np.allclose(by_quadrature, sl.schoenberg(sl.Exponential(c=0.5)), rtol=0, atol=1e-12):
        raise ArithmeticError("quadrature disagrees with a closed form; install numpy again")
    sl.simulate(sl.Poisson(), [0, 1], degree=4, grid=(5, 8), seed=0)
    return (
        f"Python {platform.python_version()}, {_versions('spherelab', 'numpy', 'scipy', 'xarray')}"
    )


def _dashboard() -> str:
    from spherelab.dashboard.app import VIEWS

    return f"{len(VIEWS)} views load; {_versions('panel', 'panel-material-ui', 'holoviews')}"


def _pyvista() -> str:
    from spherelab.viz.renderer import Renderer

    versions = _versions("pyvista", "vtk")
    Renderer().probe()
    return f"draws off screen; {versions}"
