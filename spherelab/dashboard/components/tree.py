"""A page's components as numbered sets of properties, and the messages that carry their changes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from spherelab.dashboard.components.base import Component
from spherelab.plotting.browser import pack

Snapshot = dict[int, dict[str, Any]]
"""Properties by component. The root is number 0."""


class Tree:
    def __init__(self, root: Component) -> None:
        self._components, self._numbers = [root], {root: 0}
        self._told: Snapshot = {}

    def receive(self, number: object, message: Mapping[str, Any]) -> None:
        if not (isinstance(number, int) and 0 <= number < len(self._components)):
            raise ValueError(f"the page has no component {number!r}")
        self._components[number].receive(message)

    def number_of(self, component: Component) -> int:
        if component not in self._numbers:
            self._numbers[component] = len(self._components)
            self._components.append(component)
        return self._numbers[component]

    def snapshot(self) -> Snapshot:
        found = {}
        for number, each in enumerate(self._components):  # The list grows by the new children.
            children = [self.number_of(child) for child in each.children]
            found[number] = each.properties() | {"kind": each.kind, "children": children}
        return found

    def changes(self) -> bytes:
        """A message with all that has changed since the last one. It is empty if nothing has."""
        before, self._told = self._told, self.snapshot()
        changed = difference(before, self._told)
        blobs = Blobs()
        return blobs.message(components=blobs.encode(changed)) if changed else b""


def difference(old: Snapshot, new: Snapshot) -> Snapshot:
    found = {}
    for number, properties in new.items():
        if (known := old.get(number, {})) != properties:
            found[number] = {k: v for k, v in properties.items() if k not in known or known[k] != v}
    return found


class Blobs:
    """Binary properties travel beside the JSON, each of them once. `models.js` reads the result."""

    def __init__(self) -> None:
        self._names: dict[bytes, str] = {}

    def encode(self, snapshot: Snapshot) -> Snapshot:
        return {
            number: {key: self._reference(value) for key, value in properties.items()}
            for number, properties in snapshot.items()
        }

    def _reference(self, value: object) -> object:
        if not isinstance(value, bytes):
            return value
        return {"blob": self._names.setdefault(value, f"blob{len(self._names)}")}

    def message(self, **header: object) -> bytes:
        arrays = {name: np.frombuffer(blob, np.uint8) for blob, name in self._names.items()}
        return pack(header, **arrays)
