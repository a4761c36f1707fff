"""The Legendre coefficients of a cloud of moving points: exact lines, and the sample's dots."""

import numpy as np
import scipy

from spherelab.core.array_types import FloatArray
from spherelab.core.cache import memoize
from spherelab.core.formatting import number
from spherelab.inference.kriging import NORMAL_95
from spherelab.plotting import colours
from spherelab.plotting.plot import Axes, Plot, band, curve, dots

_DOT_EVERY = 3
_YLABEL, _YLIM = "coefficient", (-0.12, 1.05)


def decay_plot(times: FloatArray, exact: FloatArray, seen: FloatArray, now: float) -> Plot:
    """Both have axes (time, degree). `seen` is NaN while the cloud is on its way."""
    layers = [curve([now, now], [-2, 2], "Cursor")]
    table = {"time": times}
    for ell in colours.DEGREES:
        layers.append(curve(times, exact[:, ell], f"Degree{ell}"))
        layers.append(dots(times[::_DOT_EVERY], seen[::_DOT_EVERY, ell], f"Sampled{ell}"))
        table |= {f"exact_{ell}": exact[:, ell], f"cloud_{ell}": seen[:, ell]}
    # On screen, the table beside the plot is its key.
    names = {f"Degree{ell}": f"$ℓ$ = {ell}" for ell in colours.DEGREES}
    names |= {"Sampled1": "dots: cloud", "Cursor": f"$t$ = {number(now, 3)}"}
    axes = Axes("time $t$", _YLABEL)
    return Plot(tuple(layers), axes, (0, times[-1]), _YLIM, names=names, table=table)


def spectrum_plot(exact: FloatArray, seen: FloatArray, paths: int) -> Plot:
    """At one time. `exact` goes to twice the degree of `seen`, as the errors need."""
    ell, error = np.arange(float(seen.size)), np.sqrt(_variances(exact) / paths)
    mean = exact[: seen.size]
    layers = (
        band(ell, mean - NORMAL_95 * error, mean + NORMAL_95 * error, "Band"),
        curve(ell, mean, "Trace"),
        dots(ell, seen, "Positive"),
    )
    table = {"l": np.arange(seen.size), "exact": mean, "cloud": seen, "standard_error": error}
    names = {"Trace": "exact", "Positive": "cloud", "Band": "95% band"}
    limits = (-0.5, ell[-1] + 0.5), _YLIM
    return Plot(layers, Axes("degree $ℓ$", _YLABEL), *limits, names=names, table=table)


@memoize(4)
def _gauss_rule(size: int) -> tuple[FloatArray, FloatArray]:
    """Its weights, and the Legendre polynomials at its nodes."""
    x, weights = scipy.special.roots_legendre(size)
    return weights, np.asarray(np.polynomial.legendre.legvander(x, size - 1), float)


def _variances(means: FloatArray) -> FloatArray:
    """Of P_ℓ. Its square has degree 2ℓ, so the density's series may stop there."""
    ell, (weights, legendre) = np.arange(means.size), _gauss_rule(means.size)
    density = weights * (legendre @ ((ell + 0.5) * means))
    half = means.size // 2 + 1
    return np.asarray(np.maximum(density @ legendre[:, :half] ** 2 - means[:half] ** 2, 0))
