"""What takes too long for a slider's step: the other spheres, a witness, evidence and repairs."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from bokeh.document import Document

from spherelab.core.errors import SpherelabError
from spherelab.dashboard import thread_pools
from spherelab.dashboard.components.text import Fact
from spherelab.dashboard.jobs import JobRunner
from spherelab.kernels.custom.repairs import METHODS, Repair, repair
from spherelab.kernels.spectral.evidence import LABEL
from spherelab.kernels.spectral.witness import Witness
from spherelab.views.kernels import KernelSettings


class Findings(NamedTuple):
    """`witness` is one on S², and `repairs` are those that are proved valid."""

    largest_d: float
    invalid_from: float | None
    witness: Witness | None
    evidence: str
    repairs: dict[str, Repair]


class FindingsJob:
    def __init__(
        self, document: Document, show: Callable[[KernelSettings, Findings | None], None]
    ) -> None:
        self._jobs, self._show = JobRunner(document, thread_pools.MOVIES), show
        self._state: KernelSettings | None = None
        self._asked: object = None
        self._found: Findings | None = None

    def ask(self, state: KernelSettings, final: bool) -> None:
        self._state = state
        if (subject := (state.kernel, state.d, state.degree, final)) != self._asked:
            self._asked, self._found = subject, None
            self._jobs.cancel()
            if final:
                self._jobs.submit(partial(_find, state), self._arrive)
        self._show(state, self._found)

    def _arrive(self, job: Future[Findings]) -> None:
        assert self._state
        self._found = job.result()
        self._show(self._state, self._found)


def repair_of(state: KernelSettings, method: str) -> Repair:
    return repair(state.kernel, method, state.d, state.degree)  # type: ignore[arg-type]


def _find(state: KernelSettings) -> Findings:
    verdict, repairs = state.verdict, {}
    for method in METHODS if verdict.status != "valid" else ():
        with suppress(SpherelabError):  # Then this repair does not exist, and is not offered.
            if (found := repair_of(state, method)).verdict.status == "valid":
                repairs[method] = found
    clauses = [each.removeprefix(f"{LABEL}: ") for each in verdict.evidence]
    evidence = f"evidence that is {LABEL}: {'; '.join(clauses)}" if clauses else ""
    witness = None if state.globe_titles() else state.on_s2.witness
    return Findings(verdict.largest_d, verdict.invalid_from, witness, evidence, repairs)


def spheres(state: KernelSettings, findings: Findings | None) -> list[Fact]:
    largest = findings.largest_d if findings else None
    if largest is None and not state.kernel.has_custom_part:
        largest = state.verdict.largest_d
    valid = {None: "…", 0: "no d", math.inf: "every d"}.get(largest) or f"d ≤ {largest}"
    invalid = "no d" if largest == math.inf else "…"
    if findings and largest != math.inf:
        least = findings.invalid_from
        invalid = {None: "none seen", 1: "every d", math.inf: "d = ∞"}.get(least) or f"d ≥ {least}"
    return [Fact("Proved valid for", valid), Fact("Invalid for", invalid)]
