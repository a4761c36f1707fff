"""One visitor's exports: made in a thread, with progress, and cancelled on request."""

import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any

from spherelab.dashboard import thread_pools, tour
from spherelab.dashboard.components.export_dialog import ExportDialog
from spherelab.dashboard.handouts.recording import sliders_by_name
from spherelab.dashboard.handouts.writing import MAX_BYTES, Handout, size_text
from spherelab.dashboard.jobs import EXPECTED_ERRORS, JobRunner, failure_text
from spherelab.dashboard.pages.base import View
from spherelab.dashboard.session import Session
from spherelab.io import formats
from spherelab.views import downloads
from spherelab.views.downloads import DownloadKind, Subject
from spherelab.views.lessons.reader import Lesson


class Exporter:
    def __init__(
        self,
        session: Session,
        on_screen: Callable[[], tuple[View[Any], tour.Stop | None]],
        lessons: Mapping[str, Lesson],
    ) -> None:
        """`on_screen` gives the open view, and the lesson's step or the figure if one is open."""
        self.dialog, self._lessons = ExportDialog(self._on_message), lessons
        self._on_screen, self._jobs = on_screen, JobRunner(session, thread_pools.EXPORTS)

    def _on_message(self, message: Mapping[str, Any]) -> None:
        request = int(message["request"])
        view, stop = self._on_screen()
        self.dialog.file = b""
        self._jobs.cancel()
        if message["kind"] == "rest":
            return
        subjects = self._subjects(view, stop)
        if message["kind"] == "open":
            self.dialog.present(request, downloads.describe_for_form(subjects), view.state.script())
        elif message["kind"] == "estimate":
            estimate = partial(downloads.estimate, subjects, message)
            self._jobs.submit(estimate, partial(self._show_size, request))
        else:
            make = partial(_made, partial(downloads.make, subjects, message))
            show = partial(self.dialog.report, request)
            self._jobs.replace(make, show, partial(self._finish, request))

    def _subjects(self, view: View[Any], stop: tour.Stop | None) -> dict[str, Subject]:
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
        names = sorted(self._lessons, key=lambda name: not stop or name != stop.name)
        kinds = {
            name: _handout_kind(lesson.title, ("stops",), partial(of_lesson, lesson), [])
            for name, lesson in ((name, self._lessons[name]) for name in names)
        }
        if kinds:
            found["lesson"] = Subject("A lesson, as an offline handout", kinds)
        return found

    def _show_size(self, request: int, job: Future[int]) -> None:
        if error := job.exception():
            self.dialog.estimate = {
                "request": request,
                "text": failure_text(error),
                "refused": True,
            }
            if not isinstance(error, EXPECTED_ERRORS):
                raise error
        else:
            text = f"It will have about {size_text(job.result())}, of at most {MAX_BYTES // 10**6}."
            self.dialog.estimate = {"request": request, "text": text}

    def _finish(self, request: int, job: Future[tuple[str, bytes]]) -> None:
        try:
            self.dialog.deliver(request, *job.result())
        except Exception as error:
            self.dialog.report(request, failure_text(error))
            if not isinstance(error, EXPECTED_ERRORS):
                raise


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


def _made(make: Callable[[Path], Path]) -> tuple[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        path = make(Path(folder))
        return path.name, path.read_bytes()
