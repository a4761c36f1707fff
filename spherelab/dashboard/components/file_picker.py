"""A button that sends one of the visitor's files."""

from base64 import b64decode
from collections.abc import Callable, Mapping
from typing import Any

from spherelab.dashboard.components.base import Component


class FilePicker(Component):
    """The browser sends a file's pieces in base 64, and then its name and size."""

    kind = "file"

    def __init__(
        self, take: Callable[[str, bytes | str], None], label: str, max_bytes: int
    ) -> None:
        """`take` gets the name, and the content or else why there is none."""
        super().__init__()
        self.label, self.max_bytes = label, max_bytes
        self._take, self._content = take, bytearray()

    def receive(self, message: Mapping[str, Any]) -> None:
        if message["kind"] == "piece":
            if message["piece"] == 0:
                self._content.clear()
            if len(self._content) <= self.max_bytes:
                self._content += b64decode(message["data"])
            return
        content, self._content, size = bytes(self._content), bytearray(), int(message["size"])
        if size > self.max_bytes:
            self._take("", f"The file is past the limit of {self.max_bytes:,} bytes.")
        elif len(content) != size:
            self._take("", "The file did not arrive whole. Choose it again.")
        else:
            self._take(str(message["name"]), content)
