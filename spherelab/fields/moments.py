"""Exact second moments of a model, whole or truncated at a degree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.distances import great_circle, unit_vectors
from spherelab.core.errors import SpherelabError
from spherelab.fields.component_values import values_on_grid
from spherelab.fields.grid import Grid, as_grid, as_latitudes, as_longitudes
from spherelab.fields.harmonics import harmonics_at
from spherelab.fields.instants import as_times
from spherelab.fields.models.base import Isotropic, Model, as_model
from spherelab.fields.models.components import FieldComponent
from spherelab.fields.models.validity import require_model
from spherelab.fields.power import (
    converged_degree,
    degree_power,
    harmonic_covariances,
    harmonic_moments,
)
from spherelab.fields.request import Request
from spherelab.fields.synthesis import synthesize_variance
from spherelab.kernels import Kernel
from spherelab.kernels.spectral import gegenbauer

if TYPE_CHECKING:
    import xarray as xr

_BLOCK = 2**22


def covariance(
    model: Kernel | Model,
    first: Sequence[ArrayLike],
    second: Sequence[ArrayLike],
    *,
    degree: int | None = None,
) -> FloatArray:
    """Compute the exact covariance of a field between two points in space and time.

    Parameters
    ----------
    model : Kernel, Model or callable
        The covariance model, isotropic or not.
    first, second : tuple of array_like
        Each is (lon, lat, t), with the angles in degrees. A plain kernel needs no t. All the
        entries broadcast against each other.
    degree : int, optional
        With a degree, the result is that of the truncated field which `simulate` draws. Without
        one, it is that of the whole model.

    Returns
    -------
    ndarray or float
        The covariances, in the shape to which the entries broadcast.

    Raises
    ------
    InvalidKernelError
        If the model is invalid on S², or is a built-in family whose parameters no theorem covers.
    AccuracyError
        If no degree is given, and the series of an anisotropic model converges too slowly.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.covariance(sl.Cosine(), (0, 0), ([0, 60, 180], 0)).round(6).tolist()
    [1.0, 0.5, -1.0]
    """
    found = as_model(model)
    entries = [*_as_point(first, found), *_as_point(second, found)]
    try:
        shape = np.broadcast_shapes(*(entry.shape for entry in entries))
    except ValueError:
        shapes = ", ".join(str(entry.shape) for entry in entries)
        raise SpherelabError(f"the points' shapes do not broadcast: {shapes}") from None
    limits.require_memory(24 * math.prod(shape), "ask for fewer pairs of points at a time")
    flat = [np.broadcast_to(entry, shape).ravel() for entry in entries]
    here, there = _Events(*flat[:3]), _Events(*flat[3:])
    if degree is not None:
        degree = limits.as_integer("degree", degree, 0, limits.FIELD_DEGREE)
    instants = np.union1d(here.t, there.t)
    require_model(found, instants[:: math.ceil(instants.size / 24) or 1], degree or 64)
    total = sum(
        each.factors(*here) * each.factors(*there) * _before_scaling(each, here, there, degree)
        for each in found.components()
    )
    return np.asarray(total).reshape(shape)[()]


class _Events(NamedTuple):
    """Places in degrees, each at a time."""

    lon: FloatArray
    lat: FloatArray
    t: FloatArray

    def harmonics(self, component: FieldComponent, degree: int) -> FloatArray:
        """What each of the source's coefficients adds to the unscaled field, as (index, event)."""
        values = harmonics_at(degree, component.origins(*self), self.lat)
        return component.pulled_back(values, self.t)


def _before_scaling(
    component: FieldComponent, here: _Events, there: _Events, degree: int | None
) -> FloatArray:
    source, t1, t2 = component.source, here.t, there.t
    if isinstance(source, Isotropic) and not component.steps:
        theta = great_circle(*(unit_vectors(component.origins(*e), e.lat) for e in (here, there)))
        if degree is None:
            return source.covariance(theta, t1, t2)
        terms = zip(
            source.schoenberg_functions(t1, t2, degree),
            gegenbauer.iter_polynomials(2, degree, theta),
            strict=True,
        )
        return np.asarray(sum(alpha * row for alpha, row in terms))
    if degree is None:
        degree = converged_degree(component, np.union1d(t1, t2))
    result, size = np.empty(t1.size), max(1, _BLOCK // (degree + 1) ** 2)
    for start in range(0, t1.size, size):
        part = slice(start, start + size)
        products = harmonic_covariances(source, t1[part], t2[part], degree)
        for events in (here, there):
            products *= _Events(*(each[part] for each in events)).harmonics(component, degree)
        result[part] = products.sum(axis=0)
    return result


def variance_map(
    model: Kernel | Model,
    times: ArrayLike | None = None,
    *,
    degree: int | None = None,
    grid: tuple[int, int] | None = None,
) -> xr.DataArray:
    """Compute the exact variance of a field at each point of a grid.

    Parameters
    ----------
    model : Kernel, Model or callable
        The covariance model. Weights, the order m and scalings can make it vary with the place.
    times : array_like, optional
        Up to 2,000 instants. A plain kernel needs none.
    degree : int, optional
        With a degree, the result is that of the truncated field which `simulate` draws. Without
        one, it is that of the whole model.
    grid : (int, int), optional
        The numbers of latitudes and longitudes, as in `simulate`.

    Returns
    -------
    xarray.DataArray
        The variances, with the axes ([time,] lat, lon) and coordinates in degrees.

    Raises
    ------
    InvalidKernelError
        If the model is invalid on S², or is a built-in family whose parameters no theorem covers.
    AccuracyError
        If no degree is given, and the series of an anisotropic model converges too slowly.

    Examples
    --------
    >>> import spherelab as sl
    >>> variance = sl.variance_map(sl.Poisson(lam=3), times=[0, 1], grid=(3, 4))
    >>> variance.sel(lat=0, lon=0).values.round(4).tolist()
    [1.0, 0.1353]
    """
    request = Request.of(model, times, 0 if degree is None else degree)
    components, t = request.model.components(), request.times
    mesh = as_grid(grid, request.degree)
    degrees = [
        converged_degree(each, t) if degree is None and not _is_even(each) else degree
        for each in components
    ]
    top = max(each or 0 for each in degrees)
    limits.require_memory(t.size * (5 * mesh.points + 5 * (top + 1) ** 2), "use a coarser grid")
    values = sum(_variance(*pair, t, mesh) for pair in zip(components, degrees, strict=True))
    result = request.labelled("variance", np.asarray(values), mesh)
    if degree is None:
        del result.attrs["degree"]
    return result


def _is_even(component: FieldComponent) -> bool:
    """Whether its variance is the same everywhere, before any scaling."""
    return isinstance(component.source, Isotropic) and not component.weights


def _variance(
    component: FieldComponent, degree: int | None, times: FloatArray, grid: Grid
) -> FloatArray:
    source = component.source
    if degree is None:
        values = np.multiply.outer(source.whole_variance(times), np.ones(grid))
    elif _is_even(component):
        values = np.multiply.outer(degree_power(source, times, degree).sum(axis=0), np.ones(grid))
    else:
        shifts = component.shifts(grid.lat[:, None], times)
        values = synthesize_variance(*harmonic_moments(component, times, degree), grid, shifts)
    return values * component.factors(grid.lon, grid.lat[:, None], times[:, None, None]) ** 2


def variances_on_grid(model: Model, times: FloatArray, degree: int, grid: Grid) -> FloatArray:
    """The truncated field's variance, with shape (time, lat, lon)."""
    return np.asarray(sum(_variance(each, degree, times, grid) for each in model.components()))


def correlations_on_grid(
    model: Model, point: tuple[float, float, float], time: float, degree: int, grid: Grid
) -> FloatArray:
    """The truncated field's correlation at `time` with its value at `point`, (lon, lat, t)."""
    here, t = _Events(*np.array(point, float)[:, None]), np.array([time])
    covariances, variance = np.zeros(grid), 0.0
    for each in model.components():
        at_point = each.factors(*here) * here.harmonics(each, degree)
        variance += (harmonic_covariances(each.source, here.t, here.t, degree) * at_point**2).sum()
        coefficients = harmonic_covariances(each.source, here.t, t, degree) * at_point
        covariances += values_on_grid(each, each.stepped(coefficients, t), t, grid)[0]
    with np.errstate(invalid="ignore", divide="ignore"):  # Undefined where there is no variance.
        deviations = np.sqrt(variance * variances_on_grid(model, t, degree, grid)[0])
        return np.where(deviations > 0, covariances / deviations, math.nan)


def mean_variance(model: Model, times: FloatArray, degree: int) -> FloatArray:
    """The truncated field's variance at each time, averaged over the sphere."""
    components = model.components()
    if all(_is_even(c) or not c.is_scaled_by_place for c in components):
        return np.asarray(degree_power(model, times, degree).sum(axis=0))
    grid = Grid(2 * degree + 33, 2 * degree + 32)
    return np.asarray(variances_on_grid(model, times, degree, grid).mean(axis=2) @ grid.areas)


def _as_point(point: Sequence[ArrayLike], model: Model) -> list[FloatArray]:
    try:
        lon, lat, *time = point
    except (TypeError, ValueError):
        raise SpherelabError("a point must be (lon, lat, t), with angles in degrees") from None
    if len(time) > 1 or not (time or model.is_static):
        raise SpherelabError(f"a point of {model} must be (lon, lat, t), with angles in degrees")
    return [as_longitudes(lon), as_latitudes(lat), as_times(time[0] if time else 0)]
