"""Sums of independent fields, whose covariances add."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import cast

import numpy as np

from spherelab.core.array_types import FloatArray
from spherelab.core.formulas.tree import Expr
from spherelab.fields.models.base import Isotropic, Model, Separable
from spherelab.fields.models.components import FieldComponent
from spherelab.fields.models.time_kernels import TimeKernel
from spherelab.kernels import Kernel, Proof
from spherelab.kernels.spectral.expansion import Expansion


@dataclass(frozen=True)
class ModelSum(Model):
    parts: tuple[Model, ...]

    title = "Sum"

    def __str__(self) -> str:
        return " + ".join(part.as_part() for part in self.parts)

    def components(self) -> tuple[FieldComponent, ...]:
        return tuple(each for part in self.parts for each in part.components())

    def scaled(self, factor: float) -> Model:
        return add_models(*(part.scaled(factor) for part in self.parts))

    def times(self, time: TimeKernel) -> Model:
        return add_models(*(part.times(time) for part in self.parts))


@dataclass(frozen=True)
class IsotropicSum(ModelSum, Isotropic):
    parts: tuple[Isotropic, ...]

    def scaled(self, factor: float) -> Isotropic:
        return cast(Isotropic, super().scaled(factor))

    def covariance(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.asarray(sum(part.covariance(theta, t1, t2) for part in self.parts))

    def on_grid(self, theta: FloatArray, t1: FloatArray, t2: FloatArray) -> FloatArray:
        return np.asarray(sum(part.on_grid(theta, t1, t2) for part in self.parts))

    def proof(self, d: float, k: int) -> Proof | None:
        proofs = [proof for part in self.parts if (proof := part.proof(d, k)) and proof.valid]
        if len(proofs) < len(self.parts):
            return None
        caveat = next((proof.caveat for proof in proofs if proof.caveat), "")
        return Proof(True, "it is a sum of models that are each proved valid", caveat=caveat)

    @property
    def stationary(self) -> bool:
        return all(part.stationary for part in self.parts)

    @property
    def expression(self) -> Expr | None:
        parts = [inner for part in self.parts if (inner := part.expression)]
        whole = self.stationary and len(parts) == len(self.parts)
        return reduce(operator.add, parts) if whole else None

    def section(self, time: float) -> Kernel | None:
        """A part's own section may lack its factor in time, which a sum needs."""
        instant, kernels = np.array([time]), []
        for part in self.parts:
            variance = float(part.covariance(np.zeros(1), instant, instant)[0])
            if (kernel := part.section(time)) is None or not 1e-40 < variance < 1e40:
                return None
            kernels.append(variance / kernel.variance * kernel)
        return reduce(operator.add, kernels)

    def expansion(self, d: float, t1: FloatArray, t2: FloatArray, degree: int) -> Expansion:
        parts = [part.expansion(d, t1, t2, degree) for part in self.parts]
        return Expansion(np.sum([p.b for p in parts], 0), np.sum([p.error for p in parts], 0))

    def schoenberg_functions(
        self, t1: FloatArray, t2: FloatArray, degree: int
    ) -> Iterator[FloatArray]:
        each = (part.schoenberg_functions(t1, t2, degree) for part in self.parts)
        return (np.asarray(sum(alphas)) for alphas in zip(*each, strict=True))

    def degree_moment(self, t: FloatArray) -> FloatArray:
        return np.asarray(sum(part.degree_moment(t) for part in self.parts))


def add_models(*models: Model) -> Model:
    """One flat sum. Plain kernels at its start become one, as they do when its text is read."""
    first, *rest = (p for m in models for p in (m.parts if isinstance(m, ModelSum) else [m]))
    while rest and (one := _plain_kernel(first)) and (two := _plain_kernel(rest[0])):
        first, rest = Separable(one + two), rest[1:]
    parts = (first, *rest)
    if all(isinstance(part, Isotropic) for part in parts):
        return IsotropicSum(cast(tuple[Isotropic, ...], parts)) if rest else first
    return ModelSum(parts)


def _plain_kernel(model: Model) -> Kernel | None:
    return model.kernel if isinstance(model, Separable) and model.time is None else None
