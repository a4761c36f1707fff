"""The page's own controls: the header's menus and switches, and the guide in the sidebar."""

from collections.abc import Sequence

import param

from spherelab.dashboard.components.base import Listener, Messenger, script, styles


class Toolbar(Messenger):
    """Menus of (name, title, detail) by kind, and the switches for the theme and large type."""

    menus = param.Dict(default={})
    look = param.Dict(default={})
    narrow = param.Boolean(doc="Set by the browser, from the width of its window.")
    listening = param.Boolean(doc="What the browser sets before this is set would be lost.")

    _esm = script("toolbar.js")
    _stylesheets = styles("buttons.css", "toolbar.css")


class Guide(Messenger):
    """A step of a lesson, or the caption of a figure. All of it is shown as text."""

    content = param.Dict(default={})

    _esm = script("guide.js")
    _stylesheets = styles("buttons.css", "guide.css")

    def __init__(self, listen: Listener) -> None:
        super().__init__(listen, sizing_mode="stretch_width", margin=0)

    def display(
        self,
        about: str,
        title: str,
        text: str,
        question: str = "",
        answer: str = "",
        position: Sequence[int] = (),
    ) -> None:
        """`position` is a lesson's step and its number of steps."""
        prose = {"text": text, "question": question, "answer": answer}
        self.content = {"about": about, "title": title, **prose, "position": list(position)}

    def clear(self) -> None:
        self.content = {}
