"""The module paths of earlier releases, which users' pickles still name.

When you move or rename anything that a kernel, model or result can hold, add it here.
"""

import sys
from importlib import import_module
from types import ModuleType

# The old module and the new one, both below `spherelab`. A public name is found wherever it is now.
_MOVED = {
    "errors": "core.errors",
    "extremal.bounds": "bounds.curvature",
    "extremal.certificates": "bounds.certificates",
    "extremal.certify": "bounds.certify",
    "fields.constructions": "fields.models.constructions",
    "fields.poisson": "fields.models.poisson",
    "fields.time_kernels": "fields.models.time_kernels",
    "fields.typed": "fields.models.typed",
    "fields.validity": "fields.models.validity",
    "fields.weights": "fields.models.weights",
    "formulas.smoothness": "core.formulas.smoothness",
    "formulas.tree": "core.formulas.tree",
    "io.readings": "io.prompts",
    "kernels.function": "kernels.custom.function",
    "output": "io.saving",
    "own.formula": "kernels.custom.formula",
    "own.maps": "kernels.spectral.validity_map",
    "own.repairs": "kernels.custom.repairs",
    "own.spectrum": "kernels.custom.spectrum",
    "own.table": "kernels.custom.tabulated",
    "own.typed": "kernels.custom.typed",
    "spectral.coefficients": "kernels.spectral.coefficients",
    "spectral.validity": "kernels.spectral.validity",
    "spectral.verdict": "kernels.spectral.verdict",
    "spectral.witness": "kernels.spectral.witness",
    "text": "parsing.text_form",
    "walks.table": "walks.piecewise",
}
_PACKAGES = {
    "extremal": "bounds",
    "formulas": "core.formulas",
    "own": "kernels.custom",
    "spectral": "kernels.spectral",
}
_RENAMED = {
    "fields.validity._Case": "_ModelCase",
    "spectral.validity._Case": "_KernelCase",
    "walks.table.Table": "PiecewisePolynomial",
}
# Names that have left their module for another than the one above.
_SPLIT_OFF = dict.fromkeys(
    ("fields.typed.FormulaWeights", "fields.typed.NormalisedWeights"),
    "fields.models.custom_weights",
)


class _MovedModule(ModuleType):
    def __init__(self, old: str, new: str) -> None:
        super().__init__(f"spherelab.{old}", f"This module has moved to spherelab.{new}.")
        self._old, self._new = old, new

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):  # Tools that list the modules must not take it for the new one.
            raise AttributeError(name)
        if name in (public := sys.modules["spherelab"]).__all__:
            return getattr(public, name)
        path = f"{self._old}.{name}"
        module = import_module(f"spherelab.{_SPLIT_OFF.get(path, self._new)}")
        return getattr(module, _RENAMED.get(path, name))


def register() -> None:
    for old, new in (_PACKAGES | _MOVED).items():
        sys.modules.setdefault(f"spherelab.{old}", _MovedModule(old, new))
