"""Thirty pages that are asked for at once, while five that are open keep moving their sliders."""

import asyncio
import itertools
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.classroom import SEATS, VISITORS
from benchmarks.result import Result
from tests.helpers.browser import Server
from tests.helpers.websocket_client import WebSocketClient

_ALREADY_OPEN = (0, 3, 6, 7, 8)  # seats
_PAUSE = 1  # seconds between their moves


async def _first_data(url: str, link: dict[str, str]) -> WebSocketClient:
    """A page, once it has the numbers of its first picture: its globes, or else its first plot."""
    client = await WebSocketClient(url).open(**link)
    has_globes_first = link["view"] in ("fields", "motion")
    await client.until(lambda: client.frames if has_globes_first else client.curves)
    return client


async def _keep_moving(client: WebSocketClient, key: str, delay: float, waits: list[float]) -> None:
    await asyncio.sleep(delay)
    row = client.row(key)
    for text in itertools.cycle(row["stops"].split()[row["position"] + 1 :][:10]):
        waits.append(await client.step(key, text))
        await asyncio.sleep(_PAUSE)


async def _arrive(url: str) -> tuple[float, list[float]]:
    early = [(await _first_data(url, SEATS[n][0]), SEATS[n][1]) for n in _ALREADY_OPEN]
    links, waits = [SEATS[n % len(SEATS)][0] for n in range(VISITORS)], []
    links = [
        link | ({} if link["view"] in ("curvature", "walks") else {"seed": str(n + 2)})
        for n, link in enumerate(links)
    ]
    moving = [
        asyncio.ensure_future(_keep_moving(*each, n * _PAUSE / len(early), waits))
        for n, each in enumerate(early)
    ]
    start = time.monotonic()
    clients = await asyncio.gather(*(_first_data(url, link) for link in links))
    seconds = time.monotonic() - start
    await asyncio.sleep(2)  # Moves that are under way count too.
    for each in moving:
        assert each.cancel(), each.exception()
    for client in [*clients, *(client for client, _ in early)]:
        assert not client.faults
        await client.close()
    return seconds, waits


def measure() -> Iterator[Result]:
    """Each run has a new server, which has served only the five."""
    runs = []
    for _ in range(3):
        with Server() as server:
            runs.append(asyncio.run(_arrive(server.url)))
            assert not server.errors(), server.errors()
    seconds, waits = [run[0] for run in runs], [wait for run in runs for wait in run[1]]
    detail = ", ".join(f"{each:.1f}" for each in seconds) + " s"
    name = "Thirty pages at once, to the last one's first picture"
    yield Result(name, np.median(seconds), " s", at_most=10, goal=5, detail=detail)
    detail = f"median {1000 * np.median(waits):.0f} ms of {len(waits)}"
    name = "  the longest wait of an open page meanwhile"
    yield Result(name, 1000 * max(waits), " ms", at_most=1000, detail=detail)
