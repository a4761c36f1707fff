"""What `check` answers."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol, Self

from spherelab.core import limits
from spherelab.core.cache import cached_property
from spherelab.core.display import Result, Summary
from spherelab.kernels import Proof
from spherelab.kernels.spectral.witness import Witness

Status = Literal["valid", "invalid", "undecided"]


class Case(Protocol):
    """A kernel or model under judgement, as far as a verdict has to look into it later."""

    def proof(self, d: float) -> Proof | None: ...

    def space(self, d: float) -> str: ...

    def status(self, d: float) -> Status: ...

    def witness(self, d: int) -> Witness | None: ...

    def evidence(self, d: float) -> tuple[str, ...]: ...


@dataclass(frozen=True, repr=False)
class Verdict(Result):
    """What `check` answers: whether a kernel or model is positive definite on one sphere, and why.

    Compare its `status`, since a verdict itself always counts as true. The attributes from `strict`
    on take longer, and are worked out when first read.

    Attributes
    ----------
    status : {"valid", "invalid", "undecided"}
        Only a theorem makes it "valid".
    reason : str
        The theorem, or the coefficient that refutes it.
    degree : int or None
        The first degree whose coefficient is negative by more than its error.
    strict : bool or None
        For a valid kernel, whether all its matrices at distinct points are invertible, if known.
    largest_d : int or float
        The highest sphere on which it is proved valid: 0 for none, and infinity for all.
    invalid_from : int, float or None
        The lowest sphere on which it is shown invalid, as it then is on all higher ones.
    witness : Witness or None
        For an invalid kernel, points at which its matrix has a negative eigenvalue, if any are
        found.
    evidence : tuple of str
        For an undecided kernel, the criteria that it meets on a grid. None of them is a proof.

    Examples
    --------
    >>> import spherelab as sl
    >>> verdict = sl.check(sl.parse("cos(2*theta)"))
    >>> verdict
    Invalid on S²
      reason  b_0 = -0.333 is negative on S², at degree 0
      degree  0
    >>> verdict.largest_d, verdict.invalid_from
    (1, 2)
    """

    status: Status
    reason: str
    degree: int | None = None

    def about(self, case: Case, d: float) -> Self:
        vars(self).update(_case=case, _d=d)
        return self

    @property
    def _subject(self) -> tuple[Case, float]:
        if "_case" not in vars(self):
            raise AttributeError("only a verdict from check() has further findings")
        return vars(self)["_case"], vars(self)["_d"]

    @property
    def strict(self) -> bool | None:
        """Whether a valid kernel's matrices at distinct points are all invertible, if known."""
        case, d = self._subject
        proof = case.proof(d) if self.status == "valid" else None
        return proof.strict if proof else None

    @cached_property
    def largest_d(self) -> float:
        """The highest sphere on which it is proved valid: 0 for none, infinity for all."""
        case, _ = self._subject

        def unproved(d: float) -> bool:
            return not ((proof := case.proof(d)) and proof.valid)

        return _first(unproved, 1, limits.DIMENSION + 1) - 1 if unproved(math.inf) else math.inf

    @cached_property
    def invalid_from(self) -> float | None:
        """The lowest sphere on which it is shown invalid, as it then is on all higher ones."""
        case, d = self._subject
        if self.largest_d == math.inf:
            return None

        def refuted(each: float) -> bool:
            return self.status == "invalid" if each == d else case.status(each) == "invalid"

        low = int(self.largest_d) + 1
        tries = {min(low + step, limits.DIMENSION) for step in (0, 1, 3, 7, 20, 100)}
        for high in sorted(tries | {int(d)} if low <= d < math.inf else tries):
            if refuted(high):
                return _first(refuted, low, high)
            low = high + 1
        return math.inf if refuted(math.inf) else None

    @cached_property
    def witness(self) -> Witness | None:
        """For an invalid kernel, points with a negative eigenvalue, if any are found."""
        case, d = self._subject
        if self.status != "invalid":
            return None
        # Points on a lower sphere serve on all higher ones, and can be drawn.
        lowest = d if d <= 2 else max(self.invalid_from or d, 2)
        return case.witness(int(min(lowest, limits.DIMENSION)))

    @cached_property
    def evidence(self) -> tuple[str, ...]:
        """For an undecided kernel, the criteria that it meets on a grid. None is a proof."""
        case, d = self._subject
        return case.evidence(d) if self.status == "undecided" else ()

    def _summary(self) -> Summary:
        heading, rows = self.status.capitalize(), [("reason", self.reason)]
        if "_case" in vars(self):
            case, d = self._subject
            heading += f" on {case.space(d)}"
        if self.degree is not None:
            rows.append(("degree", str(self.degree)))
        return Summary(heading, rows)


def _first(holds: Callable[[float], bool], low: int, high: int) -> int:
    """The least d from `low` on at which `holds`, which it does from `high` on."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return high


def validity_range_text(verdict: Verdict) -> str:
    """On which spheres a kernel is known to be valid, and invalid."""
    largest, least = verdict.largest_d, verdict.invalid_from
    if largest == math.inf or least == 1:
        return f"{'valid' if largest else 'invalid'} for every d"
    parts = [f"valid for d ≤ {largest:g}" if largest else "proved valid for no d"]
    if least is not None:
        parts.append("invalid for d = ∞" if least == math.inf else f"invalid for d ≥ {least:g}")
    return ", ".join(parts)
