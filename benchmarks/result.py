"""One line of the report."""

from typing import NamedTuple


class Result(NamedTuple):
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    def cells(self) -> tuple[str, str, str, str]:
        target, met = "", None
        if self.at_least is not None:
            target, met = f"≥ {self.at_least:g}{self.unit}", self.value >= self.at_least
        if self.at_most is not None:
            target, met = f"≤ {self.at_most:g}{self.unit}", self.value <= self.at_most
        verdict = "" if met is None else "yes" if met else "NO"
        return self.name, f"{self.value:.3g}{self.unit}", target, verdict
