"""Today's dashboard beside the release's, turn by turn in one run."""

import compileall
import io
import subprocess
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np
import psutil

from benchmarks.browser import CASES, STEP, STEPS
from benchmarks.result import Result
from benchmarks.timing import compile_as_pip_does
from tests.helpers.browser import Server, Visit, chromium
from tests.helpers.paths import ROOT

RELEASE = "90add8c"
_FIRST = (Path(__file__).parent / "first.js").read_text()
_HALVED = ("curvature", "motion")


def measure() -> Iterator[Result]:
    compile_as_pip_does()
    with _release() as old, chromium() as browser:
        yield from _first_picture(browser, old)
        with Server() as ours, Server(env=old) as theirs:
            for name, link, key, figures in CASES:
                visits = [Visit(browser, server).open(**link) for server in (ours, theirs)]
                (work, wait), (old_work, old_wait) = _steps(visits, key, figures)
                most = 0.5 if link.get("view") in _HALVED else 1
                yield _ratio(f"{name}: the server's work", work, old_work, most)
                yield _ratio("  the wait for the curves", wait, old_wait, 1)
                for visit in visits:
                    visit.close()


def _ratio(name: str, ours: float, theirs: float, most: float) -> Result:
    detail = f"{ours:,.0f} ms, and {theirs:,.0f} at {RELEASE}"
    return Result(name, ours / theirs, "×", at_most=most, detail=detail)


@contextmanager
def _release() -> Iterator[dict[str, str]]:
    """The environment in which `spherelab` is the release."""
    archive = subprocess.check_output(["git", "archive", RELEASE, "spherelab"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        compileall.compile_dir(folder, quiet=1)
        yield {"PYTHONPATH": folder}


def _first_picture(browser: object, old: dict[str, str]) -> Iterator[Result]:
    """With the browser already running, and nothing in its cache."""
    runs = [[_start(browser, env) for env in ({}, old)] for _ in range(5)]
    ours, theirs = np.median(np.sum(runs, axis=2), axis=0)
    stages = "start {:.1f}, page {:.1f}, browser {:.1f} s".format(*np.median(runs, axis=0)[0])
    name = "The first picture (plots), from the command"
    yield Result(name, ours, " s", at_most=5, detail=stages)
    yield _ratio("  beside the release", 1000 * ours, 1000 * theirs, 0.5)


def _start(browser: object, env: dict[str, str]) -> np.ndarray:
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    page, start = context.new_page(), time.time()
    with Server(env=env) as server:
        listening = time.time()
        page.goto(server.url, wait_until="commit")
        moments = [start, listening, time.time(), page.evaluate(_FIRST) / 1000]
    context.close()
    return np.diff(moments)


def _steps(visits: list[Visit], key: str, figures: list[int]) -> list[tuple[float, float]]:
    """For each page, the mean processor time of its server and the median wait, for one step."""
    visits[0].page.wait_for_timeout(3000)
    work, waits = [0.0, 0.0], [[], []]
    for _ in range(STEPS):
        for n, visit in enumerate(visits):
            slider, before = visit.row(key).locator(".slider"), _processor_time(visit)
            waits[n].append(slider.evaluate(STEP, {"figures": figures, "stage": None})["curves"])
            visit.page.wait_for_timeout(350)  # The globe follows the curves.
            work[n] += 1000 * (_processor_time(visit) - before) / STEPS
    return list(zip(work, map(median, waits), strict=True))


def _processor_time(visit: Visit) -> float:
    times = psutil.Process(visit.server.process.pid).cpu_times()
    return times.user + times.system
