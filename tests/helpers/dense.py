"""Observations, and their model written out as one matrix, independently of the library's own."""

import numpy as np
from scipy.special import sph_harm_y

import spherelab as sl


def haversine(lon, lat, other_lon, other_lat):
    a, b, c, d = (np.radians(x) for x in (lon[:, None], lat[:, None], other_lon, other_lat))
    half = np.sin((b - d) / 2) ** 2 + np.cos(b) * np.cos(d) * np.sin((a - c) / 2) ** 2
    return 2 * np.arcsin(np.sqrt(half.clip(0, 1)))


def scattered(count, seed):
    generator = np.random.default_rng(seed)
    lat = np.degrees(np.arcsin(generator.uniform(-1, 1, count)))
    return generator.uniform(-180, 180, count).round(6), lat.round(6)


def covariance(kernel, nugget, lon, lat):
    return kernel(haversine(lon, lat, lon, lat)) + nugget * np.eye(lon.size)


def drawn(kernel, count, seed=0, nugget=0.1, mean=5.0, repeats=0):
    lon, lat = (np.concatenate([x, x[:repeats]]) for x in scattered(count, seed))
    root = np.linalg.cholesky(covariance(kernel, nugget, lon, lat))
    noise = np.random.default_rng([seed, 1]).standard_normal(lon.size)
    return sl.Observations(lon, lat, mean + root @ noise)


def design(degree, lon, lat):
    pairs = [(ell, m) for ell in range(degree + 1) for m in range(-ell, ell + 1)]
    values = [sph_harm_y(ell, m, np.radians(90 - lat), np.radians(lon)) for ell, m in pairs]
    return np.column_stack(
        [y.imag if m < 0 else y.real for y, (_, m) in zip(values, pairs, strict=True)]
    )


def kriged(fit, data, lon, lat, degree=0):
    """Universal kriging, by its bordered system."""
    kernel, x = fit.variance * fit.kernel, design(degree, data.lon, data.lat)
    matrix = covariance(kernel, fit.nugget, data.lon, data.lat)
    system = np.block([[matrix, x], [x.T, np.zeros((x.shape[1],) * 2)]])
    right = np.vstack([kernel(haversine(data.lon, data.lat, lon, lat)), design(degree, lon, lat).T])
    weights = np.linalg.solve(system, right)
    variance = fit.variance + fit.nugget - (weights * right).sum(axis=0)
    return weights[: len(data)].T @ data.value, np.sqrt(variance)
