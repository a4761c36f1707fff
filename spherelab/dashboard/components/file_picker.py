"""A button that sends one of the visitor's files."""

from base64 import b64decode
from collections.abc import Callable
from typing import Any

import param

from spherelab.dashboard.components.base import Component, script, styles


class FilePicker(Component):
    """The browser sends a file's pieces in base 64, and then its name and size."""

    label = param.String()
    max_bytes = param.Integer()

    _esm = script("file_picker.js")
    _stylesheets = styles("buttons.css")

    def __init__(self, receive: Callable[[str, bytes | str], None], **params: Any) -> None:
        """`receive` gets the name, and the content or else why there is none."""
        super().__init__(**params)
        self._receive, self._most, self._content = receive, int(self.max_bytes), bytearray()

    def _handle_msg(self, data: Any) -> None:
        if data["kind"] == "piece":
            if data["piece"] == 0:
                self._content.clear()
            if len(self._content) <= self._most:
                self._content += b64decode(data["data"])
            return
        content, self._content, size = bytes(self._content), bytearray(), int(data["size"])
        if size > self._most:
            self._receive("", f"The file is past the limit of {self._most:,} bytes.")
        elif len(content) != size:
            self._receive("", "The file did not arrive whole. Choose it again.")
        else:
            self._receive(str(data["name"]), content)
