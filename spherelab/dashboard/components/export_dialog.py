"""The Export and Copy as Python buttons, and their dialogs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spherelab.dashboard.components.base import Component, Listener
from spherelab.plotting.browser import pack


class ExportDialog(Component):
    """It asks what there is to export only when it opens, so a drag costs it nothing."""

    kind = "export"

    def __init__(self, listen: Listener) -> None:
        super().__init__(listen=listen)
        self.offer: dict[str, Any] = {}
        self.status: dict[str, Any] = {}
        self.estimate: dict[str, Any] = {}
        self.file = self.preview = b""

    def present(self, request: int, subjects: Sequence[Mapping[str, Any]], code: str) -> None:
        self.offer = {"request": request, "subjects": list(subjects), "script": code}

    def report(self, request: int, text: str, share: float | None = None) -> None:
        """Progress, or without a `share` the reason that there is no file."""
        self.status = {"request": request, "text": text, "share": share}

    def show_preview(self, request: int, png: bytes, problem: str = "") -> None:
        header = {"request": request, "problem": problem}
        self.preview = pack(header, png=np.frombuffer(png, np.uint8))

    def deliver(self, request: int, name: str, data: bytes) -> None:
        self.file = pack({"request": request, "name": name}, data=np.frombuffer(data, np.uint8))
