"""The Bessel function of the Matérn family."""

import numpy as np
import scipy

from spherelab.core.array_types import Numbers

_STEP = 3 / 32
_NODES = _STEP * np.arange(64)
_WEIGHTS = np.where(_NODES == 0, _STEP / 2, _STEP)


def bessel_k(nu: float, u: Numbers) -> Numbers:
    """K_ν(u), to a few units in the last place.

    SciPy's series loses up to 500 of them as |u| nears 2, which the coefficients' error estimates
    do not allow for. There, K_ν = ∫ exp(−u cosh t) cosh νt dt is summed by the trapezoidal rule.
    """
    u = np.asarray(u)
    values = np.array(scipy.special.kv(nu, u))
    lossy = (abs(u) > 0.5) & (abs(u) <= 2) & (abs(u.imag) <= u.real)
    if nu < 4 and lossy.any():
        near, total = u[lossy], 0.0
        for stretch, weight in zip(np.cosh(_NODES), _WEIGHTS * np.cosh(nu * _NODES), strict=True):
            total = total + weight * np.exp(-stretch * near)
        values[lossy] = total
    return values
