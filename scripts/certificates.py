"""Rebuild the certificates that come with the package."""

import sys
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from spherelab.bounds.certificates import Certificate
from spherelab.bounds.certify import certify_curvature
from spherelab.bounds.curvature import flattest_known
from spherelab.io import shipped_certificates


def _certified(c: float, d: int) -> Certificate:
    start = time.perf_counter()
    with threadpool_limits(1):
        certificate = certify_curvature(c, d)
    print(f"{certificate} in {time.perf_counter() - start:.1f} s", file=sys.stderr, flush=True)
    return certificate


def rebuild(d: int, supports: Sequence[float], folder: Path) -> None:
    with ProcessPoolExecutor() as workers:
        found = list(workers.map(partial(_certified, d=d), supports))
    uppers = [flattest_known(c, d).curvature() for c in supports]
    shipped_certificates.write(d, shipped_certificates.CertificateGrid(found, uppers), folder)


if __name__ == "__main__":
    for dimension in shipped_certificates.DIMENSIONS:
        rebuild(dimension, shipped_certificates.SUPPORTS, shipped_certificates.FOLDER)
