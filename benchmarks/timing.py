"""Timing several pieces of work against each other."""

import compileall
import time
from collections.abc import Callable
from statistics import median

import spherelab


def compile_as_pip_does() -> None:
    """A checkout may have no bytecode, and would then be timed while it compiles."""
    compileall.compile_dir(spherelab.__path__[0], quiet=1)


def in_turns(*works: Callable[[int], object], rounds: int = 11, calls: int = 1) -> list[float]:
    """The median milliseconds of each. They take turns, so a busy machine slows them alike.

    Each call gets a new number. The first round warms the tables, and is not counted.
    """
    times: list[list[float]] = [[] for _ in works]
    for turn in range(rounds + 1):
        for work, taken in zip(works, times, strict=True):
            # Each library's idle threads spin for a moment, which would slow the next one.
            time.sleep(0.2)
            for call in range(calls):
                start = time.perf_counter()
                work(turn * calls + call)
                taken.append(time.perf_counter() - start)
    return [1000 * median(taken[calls:]) for taken in times]
