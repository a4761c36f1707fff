"""From harmonic coefficients to values on a grid, for many frames at once."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from spherelab._cache import LARGEST_TABLE, cached_table
from spherelab._types import FloatArray
from spherelab.fields.grid import Grid
from spherelab.fields.harmonics import legendre_by_order, zonal_indices

WORKSPACE = 2**24
"""The doubles that one batch of frames may take in Fourier space."""
_ENOUGH_FRAMES, _ENOUGH_VALUES = 128, 2**21


def batch_size(grid: Grid) -> int:
    """How many frames are made at once. More would take memory and gain no speed."""
    return min(max(1, WORKSPACE // grid.points), max(_ENOUGH_FRAMES, _ENOUGH_VALUES // grid.points))


def synthesize(coefficients: FloatArray, degree: int, grid: Grid) -> FloatArray:
    """Σ a_ℓm Y_ℓm, from shape (index, frame) to (frame, lat, lon).

    Orders too high for the grid are folded onto lower ones, so the values are exact on any grid.
    """
    frames, batch = coefficients.shape[1], batch_size(grid)
    if frames <= batch:
        return _synthesize(coefficients, degree, grid)
    result = np.empty((frames, *grid))
    for start in range(0, frames, batch):
        part = slice(start, start + batch)
        result[part] = _synthesize(coefficients[:, part], degree, grid)
    return result


def _synthesize(coefficients: FloatArray, degree: int, grid: Grid) -> FloatArray:
    frames, south = coefficients.shape[1], grid.nlat // 2
    zonal = zonal_indices(degree)
    spectrum = np.zeros((grid.nlon // 2 + 1, grid.nlat, frames), complex)
    for m, legendre in enumerate(_northern_legendre(degree, grid.nlat)):
        k = m % grid.nlon
        mirrored = 2 * k > grid.nlon
        # Longitudes start at −180, hence the sign. The real FFT counts each bin twice,
        # but for the first and the Nyquist bin, of which it takes the real part.
        factor = (-1) ** m * (1 if 2 * k in (0, grid.nlon) else 0.5)
        pairs = np.empty((degree + 1 - m, frames, 2))
        np.multiply(coefficients[zonal[m:] + m], factor, out=pairs[..., 0])
        np.multiply(coefficients[zonal[m:] - m], factor if mirrored else -factor, out=pairs[..., 1])
        flat = pairs.reshape(-1, 2 * frames)
        even = (legendre[::2].T @ flat[::2]).view(complex)
        odd = (legendre[1::2].T @ flat[1::2]).view(complex)
        target = spectrum[grid.nlon - k if mirrored else k]
        target[south:] += even + odd
        target[:south] += (even - odd)[::-1][:south]
    return np.asarray(fft.irfft(spectrum.T, grid.nlon, norm="forward"))


def synthesize_squares(variances: FloatArray, degree: int, grid: Grid) -> FloatArray:
    """Σ v_ℓm Y_ℓm², from shape (index, frame) to (frame, lat, lon)."""
    zonal, south = zonal_indices(degree), grid.nlat // 2
    # cos² and sin² leave a constant, and a wave at twice the order.
    waves = np.zeros((variances.shape[1], grid.nlat - south, grid.nlon // 2 + 1))
    for m, legendre in enumerate(_northern_legendre(degree, grid.nlat)):
        cosines, sines, squares = variances[zonal[m:] + m], variances[zonal[m:] - m], legendre**2
        k = min(2 * m % grid.nlon, -2 * m % grid.nlon)
        waves[..., 0] += (cosines + sines).T @ squares / 2
        waves[..., k] += (cosines - sines).T @ squares / (2 if 2 * k in (0, grid.nlon) else 4)
    north = fft.irfft(waves, grid.nlon, norm="forward")
    return np.concatenate([north[:, ::-1][:, :south], north], axis=1)


def _northern_legendre(degree: int, nlat: int) -> Iterator[FloatArray]:
    """`legendre_by_order` from the equator up: cached if it fits, else made as it is used."""
    if 2 * (degree + 1) * (degree + 2) * (nlat + 1) > LARGEST_TABLE:
        return legendre_by_order(degree, _northern_latitudes(nlat))
    return iter(np.split(_table(degree, nlat), np.cumsum(np.arange(degree + 1, 1, -1))))


def _northern_latitudes(nlat: int) -> FloatArray:
    return Grid(nlat, 1).lat[nlat // 2 :]


@cached_table
def _table(degree: int, nlat: int) -> FloatArray:
    return np.concatenate(list(legendre_by_order(degree, _northern_latitudes(nlat))))
