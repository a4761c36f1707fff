"""What `check` does with a model that is not isotropic: it judges each of its components.

Weights, rotations and scalings are linear maps of a field, so they keep a valid source valid.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits
from spherelab.core.errors import InvalidKernelError, LimitError, SpherelabError
from spherelab.fields.models.base import Model
from spherelab.fields.models.components import FieldComponent
from spherelab.fields.models.validity import (
    Instants,
    checked_scope,
    require_convergence,
    source_verdict,
)
from spherelab.fields.power import whole_variance
from spherelab.kernels import Proof
from spherelab.kernels.spectral import validity
from spherelab.kernels.spectral.evidence import LABEL
from spherelab.kernels.spectral.gegenbauer import space_name
from spherelab.kernels.spectral.verdict import Status, Verdict

_TIMES = (0.0, 0.137, 0.59, 1.73, 10.0)
_PLACES = np.linspace(-179.3, 179.1, 37), np.linspace(-89.3, 89.1, 19)[:, None]


@validity.verdict_of.register
def _check_combined(
    model: Model, d: float, degree: int | None, times: ArrayLike | None, k: int | None
) -> Verdict:
    if limits.as_dimension(d) != 2 or k not in (None, 1):
        raise SpherelabError(f"{model} is not isotropic, and lives on S² × R; leave out d and k")
    case = _CombinedCase(model, *checked_scope(degree, times))
    limits.as_integer("degree", case.degree, 0, limits.FIELD_DEGREE)
    return case.verdict().about(case, 2)


class _CombinedCase(NamedTuple):
    model: Model
    degree: int
    times: Instants

    def proof(self, d: float) -> Proof | None:
        components = self.model.components()
        proofs = [p for each in components if (p := each.source.proof(2, 1)) and p.valid]
        weights = [w for each in components for w in each.weights]
        always = all(w.is_never_negative(None) for w in weights)
        earliest = min(self.times or [0])
        if d > 2 or len(proofs) < len(components):
            return None
        if not (always or all(w.is_never_negative(earliest) for w in weights)):
            return None
        if components[0].source is self.model:
            return proofs[0]
        reason = (
            "it comes from models that are proved valid by weights, rotations, scalings and sums, "
            "which all keep a model valid"
        )
        caveats = [proof.caveat for proof in proofs if proof.caveat][:1]
        caveats += [f"its weights are proved not negative from t = {earliest:g} on"] * (not always)
        caveats += ["its variance is infinite, so only its truncations are fields"] * any(
            map(self._is_unbounded, components)
        )
        return Proof(True, reason, caveat="; ".join(caveats))

    @property
    def _instants(self) -> np.ndarray:
        return np.array(self.times or _TIMES)

    def _is_unbounded(self, component: FieldComponent) -> bool:
        try:
            return bool(np.isinf(whole_variance(component, self._instants[:8], 0)).any())
        except SpherelabError:
            return False

    def space(self, d: float) -> str:
        return space_name(d, 1)

    def status(self, d: float) -> Status:
        return self.verdict().status if d == 2 else "undecided"

    def witness(self, d: int) -> None:
        return None

    def evidence(self, d: float) -> tuple[str, ...]:
        return (f"{LABEL}: {self._seen}",)

    @property
    def _seen(self) -> str:
        return (
            f"no harmonic up to degree {self.degree} has a negative weight or an indefinite matrix"
        )

    def verdict(self) -> Verdict:
        components = self.model.components()
        if self.times:
            require_convergence(self.model, self._instants)
        for component in components:
            self._require_finite_motions(component)
            try:
                for weights in component.weights:
                    weights.columns(self.degree, self._instants)
            except InvalidKernelError as error:
                return Verdict("invalid", str(error))
            except LimitError:
                continue  # Weights may be huge where the source has died out.
        if proof := self.proof(2):
            return Verdict("valid", proof.text)
        for component in components:
            found = source_verdict(component.source, self.degree, self.times)
            if found.status != "invalid":
                continue
            if component.source is self.model:
                return found
            reason = f"{component.source} is invalid: {found.reason}"
            if len(components) == 1 and self._keeps_every_harmonic(component, found.degree):
                return Verdict("invalid", reason, found.degree)
            return Verdict("undecided", f"the rest of the model may make up for it, but {reason}")
        return Verdict("undecided", f"no theorem could be applied to it, and {self._seen}")

    def _require_finite_motions(self, component: FieldComponent) -> None:
        """Unless times are given, one that depends on time may be meant for others than ours."""
        component.shifts(_PLACES[1], self._instants)
        if self.times or not component.has_timed_factor:
            component.factors(*_PLACES, self._instants[:, None, None])

    def _keeps_every_harmonic(self, component: FieldComponent, failing: int | None) -> bool:
        """Whether its weights and scalings can be undone, so that they cannot hide a fault."""
        if failing is None and any(each.custom for each in component.weights):
            return False
        degree = min(failing or 0, limits.FIELD_DEGREE)
        times = np.array(self.times or _TIMES[1:])
        kept = all(each.columns(degree, times)[degree**2 :].all() for each in component.weights)
        return kept and bool(component.factors(*_PLACES, times[:, None, None]).all())
