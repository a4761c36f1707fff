"""The Fields view's presets, as buttons that each show a small globe."""

import base64
from collections.abc import Callable
from pathlib import Path

from spherelab.dashboard.components.base import Component
from spherelab.views.field_presets import PRESETS

THUMBNAILS = Path(__file__).with_name("thumbnails")
"""`scripts/preset_thumbnails.py` draws them."""


class PresetStrip(Component):
    """`value` names the preset that is in use. A press on that one starts it afresh."""

    kind = "presets"

    def __init__(self, on_click: Callable[[str], None]) -> None:
        super().__init__(listen=lambda message: on_click(str(message["value"])))
        self.label, self.value = "Presets", "none"
        self.items = [[name, each.title, _thumbnail(name)] for name, each in PRESETS.items()]


def _thumbnail(name: str) -> str:
    picture = (THUMBNAILS / f"{name}.webp").read_bytes()
    return "data:image/webp;base64," + base64.b64encode(picture).decode()
