"""From a kernel or model to the profile that a walk starts from."""

import math

import numpy as np

from spherelab.core.formulas.tree import ONE
from spherelab.fields.models.base import Amplified, Isotropic, Separable
from spherelab.kernels import Kernel, probing
from spherelab.kernels.spectral.coefficients import expand
from spherelab.kernels.spectral.quadrature import breaks
from spherelab.walks.profiles import Finite, Multiple, Profile, Sampled, Written

_TERMS = 512


def profile_of(source: Kernel | Isotropic) -> Profile:
    if isinstance(known := getattr(source, "profile", None), Profile):
        return known
    if isinstance(source, Amplified):
        return Multiple.of(profile_of(source.model), source.factor)
    section = source if isinstance(source, Kernel) else source.section(0)
    corners = tuple(sorted({0.0, math.pi, *(breaks(section) if section else ())}))
    shape = corners, probing.width(section) if section else 1.0
    noise = max(section.noise, section.uncertainty) if section else 0
    if formula := source.expression:
        return Written(*shape, noise, formula)
    if isinstance(source, Separable):
        factor = profile_of(source.kernel)
        return Written(*shape, noise, source.time.expression if source.time else ONE, 0, factor)
    if isinstance(source, Isotropic):
        noise += 1e-11
        return Sampled(*shape, noise, lambda z, t: source.on_grid(z, t, 0 * t), False, noise)
    if source.last_degree is not None:
        d = getattr(source, "d", 2)
        return Finite(*shape, noise, expand(source, d, source.last_degree).b, d)
    if source.roughness == math.inf and not source.kinks and not source.uncertainty:
        # A cosine series that dies out differentiates far better than any local fit.
        cosines = expand(source, 1, _TERMS)
        last = np.flatnonzero(abs(cosines.b) > cosines.error / 16)[-1]
        if last < _TERMS // 2:
            return Finite(*shape, noise, cosines.b[: last + 1], 1)
    return Sampled(*shape, noise, lambda z, t: source(z)[:, None].repeat(t.size, 1), True, noise)
