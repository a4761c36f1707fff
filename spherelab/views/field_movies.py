"""The Fields view's movie. A stationary model's goes on in laps, each as long as the first."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from spherelab.core import progress
from spherelab.core.array_types import FloatArray
from spherelab.core.cache import SizedLRUCache, memoize, read_only
from spherelab.fields.component_values import summed_values, values_on_grid
from spherelab.fields.continuation import Continuation
from spherelab.fields.frames import Frames
from spherelab.fields.models.base import HarmonicSource, Model
from spherelab.fields.simulation import draw_coefficients
from spherelab.plotting.globes.live import Movie

if TYPE_CHECKING:
    from spherelab.views.fields import FieldSettings

LAPS_REPLAYED = 200
"""A link to a later lap starts this many before it, which bounds its work."""

_laps = SizedLRUCache(64, mib=96)


@memoize(16, mib=32)
def _continuation(
    sources: tuple[HarmonicSource, ...], degree: int, step: float, block: int
) -> Continuation:
    return Continuation.of(sources, [np.ones(degree + 1)] * len(sources), step, block)


def source_coefficients(state: FieldSettings) -> list[FloatArray]:
    """Each source's coefficients in the state's lap, with the shape (index, frame)."""
    sources, lap = tuple(each.source for each in state.model.components()), state.current_lap
    key = sources, state.times, state.degree, state.seed

    def first() -> list[FloatArray]:
        times, degree, seed = state.times.array, state.degree, state.seed
        drawn = (draw_coefficients(s, times, degree, seed, term=n) for n, s in enumerate(sources))
        return [each[:, 0] for each in drawn]

    if not lap:
        return first()
    held, start = None, max(lap - LAPS_REPLAYED, 0)
    for earlier in (lap - 1, lap):
        try:
            held, start = _laps[key, earlier], earlier
        except KeyError:
            continue
    blocks: list[FloatArray] = held or first()
    continuation = _continuation(sources, state.degree, state.step, state.frames)
    levels = continuation.levels(first, state.seed)
    for number in progress.track("Playing on", range(start + 1, lap + 1), lap - start):
        blocks = continuation.next(blocks, levels, state.seed, number)
    _laps[key, lap] = [read_only(each) for each in blocks]
    return [each.copy() for each in blocks]


def compute_movie(state: FieldSettings, *, whole: bool, limit: float | None = None) -> Movie:
    """Every globe from one draw: every frame, or the current one alone."""
    frames = slice(None) if whole else slice(state.frame, state.frame + 1)
    times, drawn = state.lap_times[frames], [each[:, frames] for each in source_coefficients(state)]
    values, peaks = zip(
        *(_in_single_precision(model, drawn, times, state) for model in state.models.values()),
        strict=True,
    )
    limit, first = limit or state.colour_limit(), 0 if whole else state.frame
    movie = Movie.of(np.stack(values, axis=1), state.lap_times, limit, first)
    lap = state.current_lap if state.plays_on else None
    return replace(movie, scales=movie.scales * np.transpose(peaks), lap=lap)


def _in_single_precision(
    model: Model, drawn: list[FloatArray], times: FloatArray, state: FieldSettings
) -> tuple[FloatArray, FloatArray]:
    """The values, and what each frame has been divided by.

    The page gets 16 bits, so 32 are plenty, once each frame is brought into their range.
    """
    components = model.components()
    stepped = [c.stepped(each.copy(), times) for c, each in zip(components, drawn, strict=True)]
    peaks = np.maximum(np.max([abs(each).max(axis=0) for each in stepped], 0), np.finfo(float).tiny)
    total = None
    for component, coefficients in zip(components, stepped, strict=True):
        coefficients /= peaks
        single = np.where(abs(coefficients) < 1e-12, 0, coefficients).astype(np.float32)
        values = values_on_grid(component, single, times, state.grid)
        total = values if total is None else total + values
    return np.asarray(total), peaks


def in_current_lap(first_lap: Frames, model: Model, state: FieldSettings) -> Frames:
    """The field that goes on from `first_lap`, in the state's lap and in full precision."""
    times = state.lap_times
    pairs = zip(model.components(), source_coefficients(state), strict=True)
    parts = [(each, each.stepped(drawn, times)) for each, drawn in pairs]

    def read(member: int, frame: int) -> FloatArray:
        one = [(each, coefficients[:, frame, None]) for each, coefficients in parts]
        degree = math.isqrt(len(one[0][1])) - 1
        return np.asarray(summed_values(one, times[frame, None], first_lap.places, degree)[0])

    attrs = {key: each for key, each in first_lap.attrs.items() if key != "times"}
    return replace(first_lap, times=times, read=read, attrs=attrs | state.stream_schedule)
