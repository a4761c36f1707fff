"""A large fit, its predictions of rows held out, and the full study.

OBSERVATIONS=FILE:COLUMN names the data. Without it, a simulated field of as many rows serves.
"""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import spherelab as sl
from benchmarks.movies import peak
from benchmarks.result import Result
from spherelab.core.distances import lon_lat, unit_vectors
from spherelab.inference.nested_sites import random_sites

ROWS = 32_436


def _simulated(folder: str) -> tuple[str, str]:
    lon, lat = lon_lat(random_sites(ROWS, 0))
    field = sl.simulate(sl.Exponential(0.5), degree=1024, points=(lon, lat), seed=0).values
    noisy = field + np.random.default_rng(0).normal(0, 0.1, ROWS)
    np.savetxt(path := f"{folder}/data.txt", np.c_[lon, lat, noisy], header="lon lat value")
    return path, "value"


def _inverse_distances(train: sl.Observations, test: sl.Observations) -> float:
    """The least error over several powers and numbers of neighbours, chosen in hindsight."""
    tree = KDTree(unit_vectors(train.lon, train.lat))
    chords, near = tree.query(unit_vectors(test.lon, test.lat), 64)
    theta, errors = np.maximum(2 * np.arcsin(chords / 2), 1e-12), []
    for power in (0.5, 1, 1.5, 2, 3):
        for count in (4, 8, 16, 64):
            weights = theta[:, :count] ** -power
            guess = (weights * train.value[near[:, :count]]).sum(axis=1) / weights.sum(axis=1)
            errors.append(np.sqrt(np.mean((guess - test.value) ** 2)))
    return min(errors)


def _command(name: str, arguments: list[str], folder: str, seconds: float) -> list[Result]:
    start = time.perf_counter()
    memory = peak(arguments, folder)
    return [
        Result(f"{name}: time", time.perf_counter() - start, " s", at_most=seconds),
        Result(f"{name}: peak memory", memory, " MiB", at_most=1907),
    ]


def measure() -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        named = os.environ.get("OBSERVATIONS")
        path, column = named.rsplit(":", 1) if named else _simulated(folder)
        data, results = sl.read_observations(path, column), []
        for family in ("exponential", "chordal(matern)", "cauchy"):
            command = ["fit", str(Path(path).resolve()), "--value", column, "--family", family]
            results += _command(f"fit {family}, {len(data):,} rows", command, folder, 120)
        results += _command("study", ["study"], folder, 300)
    held = np.random.default_rng(1).random(len(data)) < 0.1
    train, test = data[~held], data[held]
    found = sl.krige(sl.fit(train), test.lon, test.lat)
    error, rival = np.sqrt(np.mean((found.mean - test.value) ** 2)), _inverse_distances(train, test)
    covered = 100 * np.mean(abs(found.mean - test.value) < 1.96 * found.sd)
    return [
        *results,
        Result("held out: kriging's RMS error", error, ""),
        Result("held out: that over inverse distances'", error / rival, "×", at_most=1),
        Result("held out: 95% intervals cover", covered, "%", at_least=90),
        Result("held out: 95% intervals cover", covered, "%", at_most=99),
    ]
