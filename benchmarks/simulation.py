"""The library beside healpy, ducc0 and GSTools, on the same work, taking turns in one run."""

import os
import subprocess
import sys
from collections.abc import Iterator

import ducc0
import gstools
import healpy
import numpy as np

import spherelab as sl
from benchmarks.result import Result
from benchmarks.timing import compile_as_pip_does, in_turns
from spherelab.core import threads
from spherelab.core.cache import clear_table_cache
from spherelab.fields import hires, synthesis
from spherelab.fields.grid import Grid
from spherelab.fields.simulation import Sample

FRAMES = 64


def measure() -> Iterator[Result]:
    for degree in (128, 256):
        # At λ = 2 the degrees above 48 are lost in rounding, and skipped. At 500 none is.
        for lam in (2, 500):
            yield from _beside_synfast(degree, lam)
    for degree, grid in ((128, Grid(130, 270)), (256, Grid(258, 540))):
        for precision, target in ((np.float64, 1.3), (np.float32, 2.5)):
            yield from _beside_ducc0(degree, grid, precision, target)
    yield from _beside_gstools()
    yield from _beside_beam2bl()
    yield _import()


def _beside_synfast(degree: int, lam: float) -> Iterator[Result]:
    nside, grid = degree // 2, (degree, 3 * degree)
    assert grid[0] * grid[1] == healpy.nside2npix(nside)
    model, zero = sl.Poisson(lam), np.zeros(())
    alpha = np.array(list(model.schoenberg_functions(zero, zero, degree)))
    spectrum = 4 * np.pi * alpha / (2 * np.arange(degree + 1) + 1)
    ours, theirs = in_turns(
        # New instants and a new seed each time: only the Legendre table stays warm.
        lambda n: sl.simulate(
            model, np.linspace(0, 2 + n / 100, FRAMES), degree=degree, grid=grid, seed=n
        ),
        lambda _: [healpy.synfast(spectrum, nside, lmax=degree) for _ in range(FRAMES)],
    )
    name = f"simulate over healpy.synfast, λ = {lam}, degree {degree}"
    used = Sample.of(model, np.linspace(0, 2, FRAMES), degree).degrees[0]
    name += f" (needs {used})" * (used < degree)
    yield Result.of_speeds(name, ours, theirs, at_least=1, goal=2)


def _beside_ducc0(degree: int, grid: Grid, precision: type, target: float) -> Iterator[Result]:
    random = np.random.default_rng(1)
    real = random.standard_normal(((degree + 1) ** 2, FRAMES)).astype(precision)
    kind = np.result_type(precision, np.complex64)
    alms = [hires._complex_coefficients(each, degree).astype(kind)[None] for each in real.T]
    shared = {"spin": 0, "lmax": degree, "nthreads": os.cpu_count(), **hires._rings(grid)}
    square = random.standard_normal((1500, 1500)).astype(precision)

    def loop(_: int) -> np.ndarray:
        maps = np.empty((FRAMES, 1, grid.points), precision)
        for alm, target in zip(alms, maps, strict=True):
            ducc0.sht.synthesis(alm=alm, map=target, **shared)
        return maps

    def transforms_alone(_: int) -> None:
        with threads.borrow_blas_threads(True) as workers:
            synthesis.along_parallels(spectrum, np.empty_like(values), workers)

    values = synthesis.synthesize(real, degree, grid)
    spectrum = synthesis.along_meridians(real, degree, grid, 1)
    gap = abs(loop(0).reshape(values.shape) - values).max() / abs(values).max()
    assert gap < 1e4 * np.finfo(precision).eps, gap
    ours, theirs, transforms, product = in_turns(
        lambda _: synthesis.synthesize(real, degree, grid),
        loop,
        transforms_alone,
        lambda _: square @ square,
        rounds=7,
        calls=7,
    )
    name = f"Synthesis over a ducc0 loop, degree {degree}, {np.dtype(precision)}"
    yield Result.of_speeds(name, ours, theirs, at_least=target)
    # A product and a sum for each harmonic, frame and northern latitude.
    rate, peak = real.size * grid.nlat / ours / 1e6, 2 * len(square) ** 3 / product / 1e6
    detail = f"{rate:.0f} of {peak:.0f} Gflop/s"
    yield Result("  its share of the matrix-product rate", 100 * rate / peak, "%", detail=detail)
    yield Result(
        "  its time in the FFT", 100 * transforms / ours, "%", detail=f"{transforms:.3g} ms"
    )


def _beside_gstools() -> Iterator[Result]:
    """GSTools sums 1,000 waves for an exponential of the chord, and we sum harmonics for θ's."""
    grid, kernel = Grid(200, 200), sl.Exponential(c=0.3)
    field = gstools.SRF(gstools.Exponential(latlon=True, len_scale=0.3))
    ours, cold, theirs = in_turns(
        lambda n: sl.simulate(kernel, degree=99, grid=grid, seed=n),
        lambda n: clear_table_cache() or sl.simulate(kernel, degree=99, grid=grid, seed=n),
        lambda n: field.structured((grid.lat, grid.lon), seed=n),
        rounds=3,
        calls=5,
    )
    name = "A 200×200 frame of degree 99, table warm, over GSTools' SRF"
    yield Result.of_speeds(name, ours, theirs, at_least=200)
    yield Result.of_speeds("  with the table built each time", cold, theirs)


def _beside_beam2bl() -> Iterator[Result]:
    """The multiquadric with τ = ½ has b_n = (1 − δ) δⁿ. Times cos θ, it needs our quadrature."""
    degree, theta = 1024, np.linspace(0, np.pi, 4096)
    n = np.arange(degree + 1)

    def ours(turn: int) -> np.ndarray:
        return sl.schoenberg(sl.Multiquadric(0.9 + turn * 1e-5, 0.5) * sl.Cosine(), 2, degree)

    def theirs(turn: int) -> np.ndarray:
        beam = sl.Multiquadric(0.9 + turn * 1e-5, 0.5)(theta) * np.cos(theta)
        return healpy.beam2bl(beam, theta, degree) * (2 * n + 1) / (4 * np.pi)

    # x P_n = ((n + 1) P_(n+1) + n P_(n−1))/(2n + 1).
    exact = 0.1 * (0.9 ** (n - 1.0) * n / (2 * n - 1) + 0.9 ** (n + 1) * (n + 1) / (2 * n + 3))
    speeds = in_turns(ours, theirs, rounds=7, calls=15)
    yield Result.of_speeds("1,025 coefficients over healpy.beam2bl", *speeds, at_least=10)
    for name, method in (("our", ours), ("healpy's", theirs)):
        yield Result(f"  {name} largest error", abs(method(0) - exact).max(), "")


def _import() -> Result:
    compile_as_pip_does()
    command = [sys.executable, "-c", "import spherelab"]
    (taken,) = in_turns(lambda _: subprocess.run(command, check=True), rounds=7)
    return Result("import spherelab, with Python's own start", taken / 1000, " s", at_most=0.7)
