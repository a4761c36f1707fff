"""One visitor's page: the tabs, the open view, the guide, and the link."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qs

from spherelab.core.errors import SpherelabError
from spherelab.core.formatting import sentence
from spherelab.dashboard import tour
from spherelab.dashboard.components.page_controls import AddressBar, Guide, Shell
from spherelab.dashboard.exporter import Exporter
from spherelab.dashboard.opening import PageRequest, read_link
from spherelab.dashboard.pages.base import View
from spherelab.dashboard.pages.catalogue import VIEWS
from spherelab.dashboard.session import Session
from spherelab.parsing import options
from spherelab.views.base import State, encode_query
from spherelab.views.kernels import KernelSettings
from spherelab.views.lessons.catalogue import TOUR, Lessons

_MAX_PROBLEMS = 4


class Explorer:
    """A view is built when first opened, and only hidden while another is shown."""

    def __init__(
        self, session: Session, opening: PageRequest, lessons: Lessons, alone: bool
    ) -> None:
        """`alone` leaves out the tabs and menus, which lead to other views."""
        self._session, self._lessons, self._alone = session, lessons, alone
        self._settings = opening.page
        self._views: dict[str, View[Any]] = {}
        self._address, self._guide = AddressBar(self._on_history), Guide(self._on_guide)
        exporter = Exporter(session, self._on_screen, lessons)
        self.shell = Shell(self._on_shell, self._guide, exporter.dialog, self._address)
        if not alone:
            self.shell.tabs = [(name, view.title) for name, view in VIEWS.items()]
            self.shell.menus = tour.menus(lessons())
            self.shell.tour = TOUR * opening.is_bare
        self._follow_link(opening, was_guided=False)

    def _follow_link(self, request: PageRequest, was_guided: bool) -> None:
        self._stop, self._is_guided = request.stop, was_guided
        self._open(request.state.view, request.state)
        self._settled()
        if problems := request.problems:
            self._address.query = ""  # The address keeps the link as it came, to be mended.
            more = len(problems) - _MAX_PROBLEMS
            listed = problems[:_MAX_PROBLEMS] + [f"and {more} more like these"] * (more > 0)
            self.shell.warn("Part of this link was not used", " · ".join(listed))

    def _on_screen(self) -> tuple[View[Any], tour.Stop | None]:
        return self._current, self._stop

    def _on_history(self, message: Mapping[str, Any]) -> None:
        """Back or Forward. The theme and the size of type stay as they are now."""
        query = parse_qs(str(message["query"]).encode(), keep_blank_values=True)
        arguments = {key.decode(errors="replace"): values for key, values in query.items()}
        alone = {"view": self._current.state.view} if self._alone else None

        def read() -> PageRequest:
            request = read_link(arguments, self._lessons(), alone)
            warm_up(request.state)
            return request

        def follow(job: Future[PageRequest]) -> None:
            self._address.answered = int(message["request"])
            self._follow_link(job.result(), bool(message["guided"]))

        self._session.run_in_order(read, follow)

    def _on_shell(self, message: Mapping[str, Any]) -> None:
        key, text = str(message["kind"]), str(message["value"])
        if key == "view":
            self._switch(options.one_of(*dict(self.shell.tabs))(text, "view"))
        elif key in ("lesson", "figure"):
            self._go({key: text})
        else:
            self._settings = self._settings.edited({key: text})
            view = self._current
            if key == "present" and view.state.show == "all":
                view.change_in_thread("", lambda: replace(view.state, show="auto"))
            self._settled()

    def _on_guide(self, message: Mapping[str, Any]) -> None:
        texts = self._stop.texts() if self._stop and message["kind"] != "close" else {}
        if message["kind"] == "step" and "step" in texts:
            texts["step"] = str(message["step"])
        # The tour leads back to the first screen, unless the visitor has gone on to other work.
        is_touring = self._is_guided and self._stop and self._stop.name == TOUR
        self._go(texts, KernelSettings() if is_touring else None)

    def _switch(self, name: str) -> None:
        kind = VIEWS[name].settings
        state = None if name in self._views else kind.from_link(kind.opening)[0]
        self._once_computed(state, lambda: self._open(name, state))

    def _go(self, texts: Mapping[str, str], otherwise: State | None = None) -> None:
        """Open the stop that `texts` name. If they name none, open the state `otherwise`."""
        lessons = self._lessons()
        if not self._alone:
            self.shell.menus = tour.menus(lessons)
        try:
            stop = tour.stop_of(texts, lessons)
        except SpherelabError as error:
            self._settled()
            self.shell.warn("The lessons have changed", f"{sentence(str(error))} Open one anew.")
            return
        state = stop.state if stop else otherwise

        def arrive() -> None:
            self._stop = stop
            if state:
                self._visit(state)

        self._once_computed(state, arrive)

    def _once_computed(self, state: State | None, then: Callable[[], None]) -> None:
        def done(job: Future[None]) -> None:
            job.result()
            then()
            self._settled()

        self._session.run_in_order(lambda: warm_up(state) if state else None, done)

    def _visit(self, state: State) -> None:
        self._open(state.view, state)

    def _open(self, name: str, state: State | None) -> None:
        if name in self._views:
            view = self._current = self._views[name]
            if state:
                view.change("", lambda: state)
        else:
            visit = None if self._alone else self._visit
            view = self._current = VIEWS[name](self._session, self._settled, visit)
            self._views[name] = view
            view.show(state or view.state)
        self.shell.display(name, view.sidebar, view.main)

    def _settled(self) -> None:
        state, stop = self._current.state, self._stop.texts() if self._stop else {}
        self._address.query = f"{state.link()}&{encode_query(self._settings.texts() | stop)}"
        self._address.place = " ".join([state.view, getattr(state, "part", ""), *stop.values()])
        self.shell.dark, self.shell.present = self._settings.theme == "dark", self._settings.present
        self.shell.warn()
        self._explain(state)

    def _explain(self, state: State) -> None:
        """A guide stays while the visitor moves its own settings, but comes to no others."""
        if self._stop is None:
            self._guide.clear()
        else:
            is_own = tour.is_own(self._stop, state)
            self._is_guided = is_own or (self._is_guided and state.view == self._stop.state.view)
            view = self._views.get(self._stop.state.view)
            self._stop.explain(self._guide, view.picture_labels if view else {})
            self._guide.standing = "own" if is_own else "changed" if self._is_guided else "away"
        self._address.is_guided = bool(self._stop) and self._is_guided


def warm_up(state: State) -> None:
    """Compute in a thread what the event loop would otherwise. Drawing meets any error again."""
    with suppress(SpherelabError):
        state.precompute()
