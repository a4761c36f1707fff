"""Samples of Gaussian fields on S², with all instants drawn jointly."""

import math
import secrets
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spherelab import limits
from spherelab._types import FloatArray
from spherelab.fields.grid import as_grid
from spherelab.fields.models import Isotropic, Model, stands_still
from spherelab.fields.moments import variance_lost
from spherelab.fields.request import Request
from spherelab.fields.synthesis import WORKSPACE, synthesize
from spherelab.fields.weights import Weights
from spherelab.kernels import Kernel

if TYPE_CHECKING:
    import xarray as xr

_MOST_MEMBERS = 1_000_000


def simulate(
    model: Kernel | Model,
    times: ArrayLike | None = None,
    *,
    degree: int = 64,
    grid: tuple[int, int] | None = None,
    seed: int | None = None,
    members: int | None = None,
) -> "xr.DataArray":
    """Draw a zero-mean Gaussian field, truncated at `degree`, with axes (time, lat, lon).

    `grid` is (latitudes, longitudes). `members` adds a leading axis of independent fields.
    A plain kernel needs no `times`, and then gives (lat, lon). Without a `seed` a fresh one is
    drawn. `attrs` holds `model`, `degree`, `seed`, `version` and `variance_lost`, the largest
    share of the variance that truncation removes at any of the instants.

    With one seed and the same times, a higher degree only adds detail, another grid samples the
    same field, and the field moves continuously with the model's parameters.
    """
    request = Request.of(model, times, degree)
    base, weights, t, degree = request.base, request.weights, request.times, request.degree
    mesh = as_grid(grid, degree)
    count = 1 if members is None else limits.whole("members", members, 1, _MOST_MEMBERS)
    seed = secrets.randbits(63) if seed is None else limits.whole("seed", seed, 0, limits.SEED)
    limits.require_memory(
        count * t.size * (mesh.points + (degree + 1) ** 2 + 2 * (2 * degree + 1))
        + t.size * (degree + 1) ** 2
        + 16 * t.size**2
        + 4 * max(WORKSPACE, mesh.points, (degree + 1) * mesh.nlat),
        "use fewer instants or members, a coarser grid or a lower degree",
    )
    lost = float(variance_lost(base, weights, t, degree).max())
    coefficients = draw_coefficients(base, t, degree, seed, count).reshape(-1, count * t.size)
    if weights:
        coefficients *= amplitudes(weights, degree)
    values = synthesize(coefficients, degree, mesh).reshape(count, t.size, *mesh)
    values = values[0] if members is None else values
    return request.labelled("field", values, mesh, seed=seed, variance_lost=lost)


def draw_coefficients(
    base: Isotropic, times: FloatArray, degree: int, seed: int, members: int = 1
) -> FloatArray:
    """The a_ℓm(t) of an isotropic field, with shape (index, member, time).

    Each member has its own stream, read in order of degree. So the noise behind a harmonic
    depends on neither the model, the top degree nor the number of members.
    """
    roots = base.roots(times, degree)
    size, width = (degree + 1) ** 2, 1 if stands_still(base) else times.size
    result = np.empty((size, members, times.size))
    for member in range(members):
        stream = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(member,)))
        result[:, member, :width] = stream.standard_normal((size, width))
    for ell, root in enumerate(roots):
        rows = result[ell**2 : (ell + 1) ** 2].reshape(-1, times.size)
        rows[:] = rows[:, :width] @ (math.sqrt(4 * math.pi / (2 * ell + 1)) * root.T)
    return result


def amplitudes(weights: Weights, degree: int) -> FloatArray:
    """√w_ℓm as a column: the factor from isotropic coefficients to anisotropic ones."""
    return np.sqrt(weights.table(degree))[:, None]
