"""What every view does: turn an edit into a new state, draw it, or say why not."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from typing import Any, ClassVar, Generic, TypeVar

import panel as pn
from bokeh.document import Document
from panel.viewable import Viewable

from spherelab.core.errors import SpherelabError
from spherelab.dashboard.components import layout, sliders
from spherelab.dashboard.components.inputs import InputRow, Inputs
from spherelab.dashboard.components.live_plot import LivePlot
from spherelab.dashboard.components.text import Readout
from spherelab.dashboard.components.uploads import KernelUpload
from spherelab.dashboard.jobs import run_in_order
from spherelab.kernels import Kernel
from spherelab.parsing.options import as_text
from spherelab.plotting.plot import Look
from spherelab.views.base import State

S = TypeVar("S", bound=State)


class View(ABC, Generic[S]):
    """Data flows one way: control → `change` → state → `draw`, and back into every control."""

    title: ClassVar[str]
    settings: type[S]
    sidebar: Viewable
    main: Viewable

    def __init__(
        self,
        document: Document,
        settled: Callable[[], None],
        look: Look,
        visit: Callable[[State], None] | None = None,
    ) -> None:
        """`settled` is called whenever the state has come to rest. `visit` opens another view."""
        self._visit = visit
        self.document = document
        self.state = self.settings()
        self._settled = settled
        self._followers: list[Callable[[S], None]] = []
        self._inputs: list[Inputs] = []
        self._error_labels: dict[str, Readout] = {}
        self._look = look
        self._plots: list[LivePlot] = []
        self._following = False
        self._final = True
        self.build()

    @abstractmethod
    def build(self) -> None:
        """Make the controls and the empty pictures."""

    @abstractmethod
    def draw(self, state: S, final: bool) -> None:
        """Show `state`, or raise before touching the page. `final` is False during a drag."""

    def edited(self, key: str, text: str) -> S:
        """The state after a row's edit."""
        return self.state.edited({key: text})

    def show(self, state: S, final: bool = True) -> None:
        self.draw(state, final)
        self.state, self._final = state, final
        self._follow()

    def change(self, key: str, new_state: Callable[[], S], final: bool = True) -> None:
        """Move to a new state. If that fails, say why beside the row `key`, and stay."""
        with pn.io.hold(self.document):
            problems = {}
            try:
                self.show(new_state(), final)
            except SpherelabError as error:
                problems[key] = str(error)
                if final and not self._final:
                    # A drag ended on a refused value. Its last good one now gets the full picture.
                    self.show(self.state)
                    self._settled()
                else:
                    self._follow()
            for inputs in self._inputs:
                inputs.problems = problems
            for name, label in self._error_labels.items():
                label.display("refused", text=problems.get(name, ""))
            if final and not problems:
                self._settled()

    def change_in_thread(
        self,
        key: str,
        new_state: Callable[[], S],
        final: bool = True,
        then: Callable[[], None] = lambda: None,
    ) -> None:
        """`change`, for a state that may be slow to read or to compute. `then` follows it."""

        def finish(job: Future[S]) -> None:
            try:
                self.change(key, job.result, final)
            finally:
                then()

        run_in_order(self.document, lambda: new_state().precompute(final), finish)

    def take_pose(self, key: str, message: Mapping[str, Any]) -> None:
        """Follow a globe that the visitor has turned."""
        if message["kind"] == "pose":
            camera = {name: str(message[name]) for name in ("lon", "lat", "zoom")}
            self.change(key, lambda: self.state.edited(camera))

    def _follow(self) -> None:
        self._following = True
        try:
            for follower in self._followers:
                follower(self.state)
        finally:
            self._following = False

    def follow(self, follower: Callable[[S], None]) -> None:
        """Call `follower` with each new state."""
        self._followers.append(follower)

    def live_plot(self, name: str) -> LivePlot:
        """A place for the state's plot `name`."""
        self._plots.append(LivePlot(name, self._look))
        return self._plots[-1]

    def restyle(self, look: Look) -> None:
        self._look = look
        for plot in self._plots:
            plot.restyle(look)

    def inputs(self, rows: Callable[[S], Sequence[InputRow]]) -> Inputs:
        inputs = Inputs(
            lambda key, text, *rest: self.change_in_thread(
                key, lambda: self.edited(key, text), *rest
            )
        )
        self._inputs.append(inputs)
        self.follow(lambda state: inputs.display(rows(state)))
        return inputs

    def setting_inputs(self, group: str = "main") -> Inputs:
        """The rows that the view's settings declare for one group."""
        return self.inputs(lambda state: sliders.setting_rows(state, group))

    def error_label(self, key: str) -> Readout:
        """A place for the problems of controls that have no row beside them."""
        return self._error_labels.setdefault(key, Readout(margin=(0, 10)))

    def uploader(self, key: str, with_file: Callable[[Kernel], S]) -> Viewable:
        """For a kernel that goes into the setting `key`."""

        def take(kernel: Kernel, then: Callable[[], None]) -> None:
            self.change_in_thread(key, lambda: with_file(kernel), then=then)

        uploader = KernelUpload(self.document, take)
        self.follow(lambda state: uploader.follow(getattr(state, key)))
        return uploader.panel

    def bind(
        self, widget: Any, key: str, read: Callable[[S], object], write: Callable[[Any], S]
    ) -> Any:
        """Tie a widget's value to the state. Its problems are shown beside the row `key`."""

        def on_value(event: Any) -> None:
            if not self._following:
                self.change_in_thread(key, lambda: write(event.new))

        widget.param.watch(on_value, "value")
        self.follow(lambda state: setattr(widget, "value", read(state)))
        return widget

    def bind_setting(self, widget: Any, key: str) -> Any:
        return self.bind(
            widget,
            key,
            lambda state: getattr(state, key),
            lambda value: self.state.edited({key: as_text(value)}),
        )

    def button(self, label: str, key: str, new_state: Callable[[], S]) -> Any:
        button = layout.button(label)
        button.on_click(lambda _: self.change_in_thread(key, new_state))
        return button

    def view_link_button(self, label: str, other: Callable[[S], State]) -> list[Viewable]:
        """A button that opens another view, and its error label. A view on its own has none."""
        if (visit := self._visit) is None:
            return []

        def leave() -> S:
            visit(other(self.state))
            return self.state

        button = layout.button(label)
        button.on_click(lambda _: self.change(label, leave))
        return [button, self.error_label(label)]
