"""One line of the report."""

from typing import NamedTuple


class Result(NamedTuple):
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    goal: float | None = None
    detail: str = ""

    @classmethod
    def of_speeds(cls, name: str, ours: float, theirs: float, **targets: float) -> "Result":
        detail = f"{_rounded(ours)} and {_rounded(theirs)} ms"
        return cls(name, theirs / ours, "×", detail=detail, **targets)

    def line(self) -> str:
        target, met = "", None
        if self.at_least is not None:
            target, met = f"≥ {self.at_least:g}{self.unit}", self.value >= self.at_least
        if self.at_most is not None:
            target, met = f"≤ {self.at_most:g}{self.unit}", self.value <= self.at_most
        if self.goal is not None:
            target += f", goal {self.goal:g}{self.unit}"
        verdict = "" if met is None else "yes" if met else "NO"
        return row(self.name, _rounded(self.value) + self.unit, target, verdict, self.detail)


def row(name: str, value: str, target: str, met: str, detail: str) -> str:
    return f"{name:<62} {value:>10}  {target:<14} {met:<4}{detail}".rstrip()


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
