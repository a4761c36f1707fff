"""Lower bounds on the Turán constant: the mean over the sphere of tapers that are valid."""

import math

import numpy as np
import scipy

from spherelab.kernels.caps import search
from spherelab.kernels.caps.modes import cap_modes
from spherelab.kernels.tapers_convolved import MODES


def cap_share(radius: float, d: int) -> float:
    """The share of S^d that lies in a cap."""
    return float(scipy.special.betainc(d / 2, d / 2, math.sin(radius / 2) ** 2))


def convolution_bound(c: float, d: int, count: int = MODES) -> float:
    """The largest b_0 of a valid convolution of `count` Neumann modes of a cap of radius c/2."""
    # The first is constant. The derivatives of the others are sin ρ times the Dirichlet modes
    # of S^(d+2), which gives their eigenvalues, and their norms when they are 1 on the rim.
    higher = cap_modes(c / 2, d + 2, count - 1)
    z, share = higher.z, cap_share(c / 2, d)
    poles = np.append(0, higher.eigenvalues[: count - 1] / z + d)
    volume = cap_modes(c / 2, d, 1).volume
    norms = np.append(volume, (1 - z) * z * poles[1:] / higher.fluxes[: count - 1] ** 2)
    zeros = search.best_zeros(poles, norms, -1.0 * (poles == 0), d)
    # Lowered by more than its rounding, since at c = π it is the constant itself.
    return share * max(1, float(search.masses(poles, norms, zeros, d)[0]) - 1e-11)
