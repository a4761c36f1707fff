"""What the export dialog offers: a view's own downloads, and handouts."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from spherelab.dashboard import tour
from spherelab.dashboard.handouts.recording import sliders_by_name
from spherelab.dashboard.handouts.writing import Handout
from spherelab.dashboard.pages.base import View
from spherelab.io import formats
from spherelab.views import downloads
from spherelab.views.downloads import DownloadKind, Subject
from spherelab.views.lessons.reader import Lesson


def subjects_of(
    view: View[Any], stop: tour.Stop | None, lessons: Mapping[str, Lesson]
) -> dict[str, Subject]:
    state = view.state
    found = downloads.subjects(state, stop.name if isinstance(stop, tour.FigureStop) else None)

    def of_view(chosen: dict[str, Any]) -> Handout:
        names = [chosen[field] for field in ("slider", "second") if field in chosen]
        return Handout.of_view(state, list(dict.fromkeys(names)), chosen.get("stops"))

    def of_lesson(lesson: Lesson, chosen: dict[str, Any]) -> Handout:
        return Handout.of_lesson(lesson, chosen.get("stops"))

    sliders = [(name, row.label) for name, row in sliders_by_name(view).items()]
    kind = _handout_kind("Handout", ("slider", "second", "stops"), of_view, sliders)
    found["handout"] = Subject("This view, as an offline handout", {"page": kind})
    # The open lesson comes first.
    names = sorted(lessons, key=lambda name: not stop or name != stop.name)
    kinds = {
        name: _handout_kind(lesson.title, ("stops",), partial(of_lesson, lesson), [])
        for name, lesson in ((name, lessons[name]) for name in names)
    }
    if kinds:
        found["lesson"] = Subject("A lesson, as an offline handout", kinds)
    return found


def _handout_kind(
    label: str,
    fields: tuple[str, ...],
    plan: Callable[[dict[str, Any]], Handout],
    sliders: list[tuple[str, str]],
) -> DownloadKind:
    def estimate(chosen: dict[str, Any]) -> int:
        return plan(chosen).estimate()

    def write(path: Path, chosen: dict[str, Any]) -> None:
        estimate(chosen)
        plan(chosen).write(path)

    return DownloadKind(label, (formats.WEB_PAGE.ending,), fields, write, estimate, sliders)
