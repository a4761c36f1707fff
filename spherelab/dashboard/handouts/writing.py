"""A handout's size and its file."""

import gzip
import json
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from html import escape
from string import Template
from typing import Any

from bokeh.util.paths import static_path

from spherelab.core import limits, progress
from spherelab.core.errors import LimitError, SpherelabError, quoted
from spherelab.dashboard.components.base import script, static, stylesheet
from spherelab.dashboard.components.tree import Blobs, Snapshot, difference
from spherelab.dashboard.handouts.recording import HandoutStep, Position, Recorder
from spherelab.dashboard.tour import LessonStop
from spherelab.io import files, provenance
from spherelab.views.base import State
from spherelab.views.lessons.reader import Lesson

MAX_BYTES = 25_000_000
MAX_POSITIONS = 2000
MAX_STOPS = 200
_STOPS_OF_ONE, _STOPS_OF_TWO, _STOPS_IN_A_LESSON = 25, 9, 13


@dataclass(frozen=True)
class Handout:
    title: str
    steps: Sequence[HandoutStep]
    stops: int | None = None
    """About how many each slider has."""

    @classmethod
    def of_view(cls, state: State, sliders: Sequence[str] | None, stops: int | None) -> "Handout":
        return cls(state.view.title(), [HandoutStep(state, sliders)], stops)

    @classmethod
    def of_lesson(cls, lesson: Lesson, stops: int | None) -> "Handout":
        numbered = enumerate(lesson.steps, 1)
        steps = [
            HandoutStep(each.state, each.sliders, LessonStop("", lesson, n)) for n, each in numbered
        ]
        return cls(lesson.title, steps, stops)

    def __post_init__(self) -> None:
        if self.stops is not None:
            vars(self)["stops"] = limits.as_integer("stops", self.stops, 2, MAX_STOPS)

    def estimate(self) -> int:
        """Its size in bytes, from a few stops of each step. Past a limit, it is refused."""
        recorder, size, count = Recorder(self.title), 0.0, 0
        starts, blobs = [], Blobs()
        for _ in self._begin_each(recorder):
            if (count := count + recorder.count) > MAX_POSITIONS:
                raise LimitError(
                    f"the sliders may have {MAX_POSITIONS:,} positions in all; take fewer stops"
                )
            starts.append(blobs.encode(start := recorder.at(recorder.start)))
            everywhere = [each for each in recorder.positions() if each != recorder.start]
            if tried := everywhere[len(everywhere) // 8 :: len(everywhere) // 4 + 1]:
                own = Blobs()
                changes = [own.encode(difference(start, recorder.at(each))) for each in tried]
                size += (
                    len(_compressed_text(own.message(changes=changes)))
                    * len(everywhere)
                    / len(tried)
                )
        size += len(self._page(blobs.message(starts=starts)))
        return _within_limit(round(size), "about ")

    def write(self, path: files.FilePath) -> int:
        """The size is returned. Ask for the `estimate` first, to be refused before the work."""
        recorder, blobs, steps = Recorder(self.title), Blobs(), []
        for stage in self._begin_each(recorder):
            start = recorder.at(recorder.start)
            positions = progress.track(stage, recorder.positions(), recorder.count)
            steps.append(_recorded(recorder, start, positions, blobs))
        page = self._page(blobs.message(steps=steps))
        _within_limit(len(page), "")
        with files.atomic_write(path) as draft:
            draft.write_bytes(page)
        return len(page)

    def _begin_each(self, recorder: Recorder) -> Iterator[str]:
        for step in self.steps:
            usual = _STOPS_IN_A_LESSON if step.stop else _STOPS_OF_ONE
            if len(step.sliders or ()) > 1:
                usual = _STOPS_OF_TWO
            with _naming(step.stop):
                recorder.begin(step, self.stops or usual)
            yield f"Step {step.stop.step}" if step.stop else "Computing"

    def _page(self, recording: bytes) -> bytes:
        links = [f"?{step.state.link()}" for step in self.steps]
        text = Template(static("handout.html")).substitute(
            title=escape(self.title),
            origin=escape(provenance.as_json({"links": links})),
            styles=escape(json.dumps(stylesheet())),
            libraries=_libraries(),
            recording=_compressed_text(recording),
            script=script("handout.js"),
        )
        return text.encode()


def size_text(size: int) -> str:
    return f"{size / 1e6:.1f} MB"


def _within_limit(size: int, hedge: str) -> int:
    if size > MAX_BYTES:
        raise LimitError(
            f"this handout would have {hedge}{size_text(size)}, past the limit of "
            f"{MAX_BYTES // 10**6} MB; take fewer stops, one slider, or a coarser grid"
        )
    return size


@contextmanager
def _naming(stop: LessonStop | None) -> Iterator[None]:
    try:
        yield
    except SpherelabError as error:
        if stop is None:
            raise
        title = stop.lesson.steps[stop.step - 1].title
        raise type(error)(f"step {quoted(title)}: {error}") from None


def _recorded(
    recorder: Recorder, start: Snapshot, positions: Iterable[Position], blobs: Blobs
) -> dict[str, Any]:
    """The whole page at the start, and at each position what differs from that."""
    changes = {}
    for position in positions:
        changed = difference(start, recorder.at(position))
        for properties in changed.values():
            properties.pop("pose", None)  # The reader's camera stays as the reader has turned it.
        changes[",".join(map(str, position))] = blobs.encode(changed)
    return {"start": blobs.encode(start), "changes": changes}


def _compressed_text(data: bytes) -> str:
    return b64encode(gzip.compress(data, compresslevel=6, mtime=0)).decode()


@cache
def _libraries() -> str:
    """Bokeh and its MathJax, each with its licence."""
    folder = static_path() / "js"
    names = ("bokeh.min.js", "bokeh-mathjax.min.js")
    return _compressed_text(b"\n".join((folder / name).read_bytes() for name in names))
