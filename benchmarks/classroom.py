"""Thirty visitors on one server, each dragging a slider every few seconds for two minutes."""

import asyncio
import itertools
import random
import time
from collections.abc import Iterator

import numpy as np
import psutil

from benchmarks.result import Result
from spherelab.dashboard.server.serving import SESSION_GRACE
from tests.helpers.browser import POISSON, Server
from tests.helpers.websocket_client import WebSocketClient

VISITORS, SECONDS = 30, 120
PAUSE = (2, 6)  # seconds between one visitor's moves
# A link, its slider, the setting that holds the slider's value, and how many in ten have it.
_TASKS = [
    ({"view": "kernels"}, ".c", "kernel", 3),
    (POISSON, ".model.lam", "model", 3),
    ({"view": "curvature"}, "c", "c", 1),
    ({"view": "walks"}, ".c", "kernel", 1),
    ({"view": "inference", "part": "compare"}, "kernel.kernel.c", "kernel", 1),
    ({"view": "motion"}, "diffusion", "diffusion", 1),
]
SEATS = [task for task in _TASKS for _ in range(task[-1])]


class Lesson:
    """`strays` counts the settings that came back other than as their visitor left them."""

    def __init__(self, server: Server) -> None:
        self.server, self.strays, self.faults = server, 0, 0
        self.waits: list[float] = []
        self.frames: list[float] = []
        self.peak = 0.0

    def memory(self) -> float:
        process = psutil.Process(self.server.process.pid)
        return sum(each.memory_info().rss for each in [process, *process.children(True)]) / 1e6

    async def hold(self, seconds: float, visitors: int = VISITORS) -> None:
        seats = [SEATS[n % len(SEATS)] for n in range(visitors)]
        clients = await asyncio.gather(
            *(WebSocketClient(self.server.url).open(**s[0]) for s in seats)
        )
        end = time.monotonic() + seconds
        moves = [self._move(clients[n], *seats[n][1:3], n, end) for n in range(visitors)]
        await asyncio.gather(self._watch(end), *moves)
        for client in clients:
            self.faults += len(client.faults)
            await client.close()

    async def _watch(self, end: float) -> None:
        while time.monotonic() < end:
            self.peak = max(self.peak, self.memory())
            await asyncio.sleep(0.25)

    async def _move(
        self, client: WebSocketClient, key: str, setting: str, seed: int, end: float
    ) -> None:
        chance, row = random.Random(seed), client.row(key)
        stops, last = row["stops"].split(), row["position"]
        near = range(max(last - 20, 0), min(last + 20, len(stops)))
        while time.monotonic() + (pause := chance.uniform(*PAUSE)) < end:
            await asyncio.sleep(pause)
            last, before = chance.choice([n for n in near if n != last]), client.link
            seen, start = client.frames, time.perf_counter()
            self.waits.append(await client.step(key, stops[last]))
            if client.having("mesh"):
                await client.until(lambda seen=seen: client.frames > seen)
                self.frames.append(time.perf_counter() - start)
            await client.edit(key, stops[last])  # Letting go asks for the movie, and all else.
            moved = {name for name, text in client.link.items() if before[name] != text}
            self.strays += moved != {setting} or stops[last] not in client.link[setting]


async def _hog(url: str, link: dict[str, str], key: str, texts: list[str]) -> None:
    """Asks for the dashboard's heaviest work, over and over."""
    client = await WebSocketClient(url).open(**link)
    try:
        for text in itertools.cycle(texts):
            await client.edit(key, text)
            await asyncio.sleep(3)
    finally:
        await client.close()


async def _beside_hogs(lesson: Lesson) -> None:
    seeds, starts = [*map(str, range(99))], [f"matern(c=0.{n}, nu=0.3)" for n in range(10, 99)]
    largest = {"view": "fields", "degree": "128", "times": "0:1:128", "grid": "129x256"}
    hogs = [
        asyncio.ensure_future(_hog(lesson.server.url, *each))
        for each in (
            (largest | {"model": "poisson(lam=200)"}, "seed", seeds),
            ({"view": "inference", "rank": "on"}, "kernel", starts),
        )
    ]
    await lesson.hold(SECONDS / 3)
    for hog in hogs:
        assert hog.cancel(), hog.exception()
    await asyncio.wait(hogs)


def _waits(name: str, lesson: Lesson) -> Iterator[Result]:
    for title, waits, most in (
        (f"{name}: curves", lesson.waits, 1000),
        ("  globes", lesson.frames, None),
    ):
        median, slow = 1000 * np.percentile(waits, [50, 95])
        detail = f"median {median:.0f} ms of {len(waits)}"
        yield Result(f"{title}, 95th percentile", slow, " ms", at_most=most, detail=detail)


def _settled(lesson: Lesson) -> float:
    time.sleep(SESSION_GRACE + 15)
    return lesson.memory()


def measure() -> Iterator[Result]:
    with Server() as server:
        # One visit to each view loads all the code, which stays.
        asyncio.run(Lesson(server).hold(7, len(SEATS)))
        lesson = Lesson(server)
        before = _settled(lesson)
        asyncio.run(lesson.hold(SECONDS))
        after = _settled(lesson)
        asyncio.run(_beside_hogs(second := Lesson(server)))
        errors = lesson.faults + second.faults + len(server.errors().splitlines())
        print(server.errors(), end="")
    yield from _waits("A class of 30", lesson)
    yield from _waits("Beside a largest movie and a fit", second)
    yield Result("  errors", errors, "", at_most=0)
    yield Result("  settings that strayed", lesson.strays + second.strays, "", at_most=0)
    yield Result("  peak memory", lesson.peak, " MB", at_most=2000)
    yield Result("  peak memory beside those two", second.peak, " MB", at_most=2000)
    detail = f"{before:.0f} MB before, {after:.0f} after"
    share = 100 * (lesson.peak - after) / (lesson.peak - before)
    yield Result("  share of its growth that came back", share, "%", at_least=75, detail=detail)
