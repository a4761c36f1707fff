"""The Inference view. Each of its parts is built when it is first opened."""

import panel as pn

from spherelab.dashboard.components import layout
from spherelab.dashboard.components.deck import Deck
from spherelab.dashboard.pages.base import View
from spherelab.dashboard.pages.inference.compare import ComparePart
from spherelab.dashboard.pages.inference.data import DataPart
from spherelab.dashboard.pages.inference.likelihood import LikelihoodPart
from spherelab.dashboard.pages.inference.part import Part, edited
from spherelab.views.inference import InferenceSettings

_PARTS: dict[str, type[Part]] = {
    "data": DataPart,
    "compare": ComparePart,
    "likelihood": LikelihoodPart,
}


class InferenceView(View[InferenceSettings]):
    title = "Inference"
    settings = InferenceSettings

    def build(self) -> None:
        self._parts: dict[str, Part] = {}
        self.main = self._deck = Deck(len(_PARTS), margin=0)
        choice = self.bind_setting(layout.choice({name.title(): name for name in _PARTS}), "part")
        self.sidebar = self._controls = pn.Column(
            choice, self.error_label("part"), sizing_mode="stretch_width"
        )

    def edited(self, key: str, text: str) -> InferenceSettings:
        return edited(self.state, key, text)

    def draw(self, state: InferenceSettings, final: bool) -> None:
        index = list(_PARTS).index(state.part)
        if state.part not in self._parts:
            self._parts[state.part] = part = _PARTS[state.part](self)
            self._deck.fill(index, part.main)
            self._controls.append(part.controls)
        self._parts[state.part].draw(state, final)
        self._deck.active = index
        for name, part in self._parts.items():
            part.controls.visible = name == state.part
