"""A kernel from the visitor's file, with the questions that the file leaves open."""

from base64 import b64decode
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document

from spherelab.dashboard import layout
from spherelab.dashboard.components.file_picker import FilePicker
from spherelab.dashboard.components.text import Readout
from spherelab.dashboard.jobs import Latest
from spherelab.errors import SpherelabError, quoted
from spherelab.io import kernel_files
from spherelab.io.kernel_files import MOST_BYTES
from spherelab.io.readings import Answers, QuestionError, Reading
from spherelab.kernels import Kernel
from spherelab.terms import Term
from spherelab.viz.formatting import sentence

_LABELS = {"holds": "It holds", "column": "Column", "first": "It starts at", "unit": "Unit"}
_UNANSWERED = {"Choose…": "?"}


class Uploader:
    """A menu stays once it has been answered, so that the answer can be changed."""

    def __init__(self, document: Document, take: Callable[[Kernel], None]) -> None:
        self._take, self._jobs = take, Latest(document)
        self._file: tuple[bytes, str] = (b"", "")
        self._answers, self._setting = Answers(), False
        self._kernel: Kernel | None = None
        self._status = Readout("status", margin=(0, 10, 6, 10))
        self._menus: dict[str, Any] = {}
        wide = {"sizing_mode": "stretch_width", "margin": (6, 10)}
        picker = FilePicker(
            self._on_file, label="Load a spectrum or table…", most_bytes=MOST_BYTES, **wide
        )
        self.panel = pn.Column(picker, self._status, sizing_mode="stretch_width")

    def follow(self, term: Term) -> None:
        """What is said of a file goes once its kernel is no longer in use."""
        if self._kernel and all(part != self._kernel for _, part in term.walk()):
            self._clear()

    def _clear(self) -> None:
        self._kernel = None
        self._status.display("status")
        for menu in self._menus.values():
            menu.visible = False

    def _on_file(self, message: Mapping[str, Any]) -> None:
        self._jobs.cancel()
        self._clear()
        if int(message["size"]) > MOST_BYTES:
            self._status.display(
                "refused", text=f"The file is past the limit of {MOST_BYTES:,} bytes."
            )
            return
        self._file, self._answers = (b64decode(message["data"]), str(message["name"])), Answers()
        self._read()

    def _on_answer(self, option: str, event: Any) -> None:
        if not self._setting and event.new != "?":
            answer: Any = int(event.new) if option == "first" else event.new
            self._answers = self._answers._replace(**{option: answer})
            self._read()

    def _read(self) -> None:
        self._status.display("status", text="Reading the file")
        self._jobs.submit(partial(kernel_files.of_bytes, *self._file, self._answers), self._arrive)

    def _arrive(self, job: Future[Reading]) -> None:
        try:
            reading = job.result()
        except QuestionError as error:
            self._status.display("status", error.question)
            named = error.option == "column"
            options = {key if named else text: key for key, text in error.choices.items()}
            self._offer(error.option, _UNANSWERED | options, "?")
        except SpherelabError as error:
            self._status.display("refused", text=sentence(str(error)))
        else:
            told = "; ".join(
                filter(None, [f"read {quoted(self._file[1])}: {reading.summary}", reading.warning])
            )
            self._status.display("refused" if reading.warning else "status", text=sentence(told))
            if len(reading.columns) > 1:
                self._offer("column", {each: each for each in reading.columns}, reading.column)
            self._kernel = None
            self._take(reading.kernel)
            self._kernel = reading.kernel

    def _offer(self, option: str, options: Mapping[str, str], value: str) -> None:
        if option not in self._menus:  # Each menu slows the page's start, so it waits for its use.
            self._menus[option] = menu = layout.menu(_LABELS[option], _UNANSWERED)
            menu.param.watch(partial(self._on_answer, option), "value")
            self.panel.append(menu)
        self._setting = True
        try:
            layout.offer(self._menus[option], options, value)
        finally:
            self._setting = False
        self._menus[option].visible = True
