"""The peak memory of a long movie beside a short one's, with the render worker and ffmpeg."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

from benchmarks.result import Result

MODEL, SIZE = "anisotropic(poisson(lam=16), weights=zonal())", "640x480"
SHORT, LONG = 100, 1000


def peak(arguments: list[str], folder: str) -> float:
    """The most that a command and its children hold at once, in MiB."""
    command = [sys.executable, "-m", "spherelab", *arguments]
    process = psutil.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    most = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            most = max(most, sum(member.memory_info().rss for member in family))
        time.sleep(0.02)
    assert process.returncode == 0
    return most / 2**20


def measure() -> list[Result]:
    peaks: dict[str, dict[int, float]] = {"simulate": {}, "mp4": {}, "gif": {}}
    with tempfile.TemporaryDirectory() as folder:
        for frames in (SHORT, LONG):
            draw = ["simulate", MODEL, "--times", f"0:0.35:{frames}", "--seed", "1", "-o", "f.nc"]
            peaks["simulate"][frames] = peak(draw, folder)
            for ending in ("mp4", "gif"):
                render = ["render", "f.nc", "-o", f"f.{ending}", "--size", SIZE]
                peaks[ending][frames] = peak(render, folder)
    results = []
    for name, each in peaks.items():
        results += [Result(f"{name}: peak memory, {n} frames", each[n], " MiB") for n in each]
        results.append(Result(f"{name}: long over short", each[LONG] / each[SHORT], "×", at_most=2))
    return results
