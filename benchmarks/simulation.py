"""`simulate` beside healpy, on as many frames of as many points, taking turns in one run."""

import time
from statistics import median

import healpy
import numpy as np

import spherelab as sl
from benchmarks.result import Result

DEGREE, FRAMES, NSIDE, GRID = 128, 64, 64, (128, 384)
ROUNDS = 11


def measure() -> list[Result]:
    assert GRID[0] * GRID[1] == healpy.nside2npix(NSIDE)
    model, zero = sl.Poisson(lam=2), np.zeros(())
    alpha = np.array(list(model.functions(zero, zero, DEGREE)))
    spectrum = 4 * np.pi * alpha / (2 * np.arange(DEGREE + 1) + 1)
    ours, theirs = [], []
    for turn in range(ROUNDS + 1):
        # New instants and a new seed each time: only the Legendre table stays warm.
        times = np.linspace(0, 2 + turn / 100, FRAMES)
        start = time.perf_counter()
        sl.simulate(model, times, degree=DEGREE, grid=GRID, seed=turn)
        ours.append(time.perf_counter() - start)
        # Each library's idle threads spin for a moment, which would slow the other.
        time.sleep(0.3)
        start = time.perf_counter()
        for _ in range(FRAMES):
            healpy.synfast(spectrum, NSIDE, lmax=DEGREE)
        theirs.append(time.perf_counter() - start)
        time.sleep(0.3)
    mine, peer = 1000 * median(ours[1:]), 1000 * median(theirs[1:])
    return [
        Result("simulate: Poisson, degree 128, 64 frames, 49,152 points", mine, " ms"),
        Result("healpy.synfast: 64 calls at nside 64", peer, " ms"),
        Result("simulate's speed over healpy's", peer / mine, "×", at_least=0.5),
    ]
