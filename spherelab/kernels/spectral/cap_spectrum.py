"""The coefficients of a convolved taper on its own sphere, in a form that shows their sign."""

import math

import numpy as np

from spherelab.kernels.caps import search
from spherelab.kernels.caps.convolution import Convolution
from spherelab.kernels.spectral import gegenbauer
from spherelab.kernels.spectral.expansion import Expansion
from spherelab.kernels.spectral.panels import EPS


def cap_spectrum(taper: Convolution, degree: int) -> Expansion:
    """b_n ∝ h(n, d) [G/(μ − μ_1)]² Π (μ − a)(μ − b)/(μ − μ_k)², with G = W_n(cos(c/2))."""
    modes, d, z = taper.modes, taper.modes.d, taper.modes.z
    n = np.arange(degree + 1.0)
    mu, singular = search.eigenvalue(n, d), search.degree_of(taper.poles, d)
    nearest = np.searchsorted((singular[:-1] + singular[1:]) / 2, n)
    close = abs(n - singular[nearest]) < 0.1

    # G vanishes at each pole. Close to one, the quotient is better had as the mode's transform.
    angles = np.append(2 * np.arcsin(np.sqrt(z * modes.nodes)), modes.radius)
    rim, transform = np.zeros((2, degree + 1))
    for i, row in enumerate(gegenbauer.iter_polynomials(d, degree, angles)):
        rim[i] = row[-1]
        if close[i]:
            transform[i] = modes.weighted[nearest[i]] @ row[:-1] / modes.fluxes[nearest[i]]
    gap = z * np.where(close, 1, mu - taper.poles[nearest])
    quotient = np.where(close, transform, rim / gap)

    gaps = mu[:, None] - taper.poles[1:]
    # The nearest pole is in the quotient already, so the first pole takes its place.
    gaps = np.where(
        np.arange(1, modes.count) == nearest[:, None], (mu - taper.poles[0])[:, None], gaps
    )
    distances = mu[:, None] - search.eigenvalue(taper.zeros, d)
    pairs = (distances[:, 0::2] / gaps) * (distances[:, 1::2] / gaps)
    weight = np.exp((np.log(gegenbauer.harmonic_counts(d, degree)) + modes.density) / 2)
    scale = pairs.prod(axis=1) / taper.variance + 0.0  # No negative zeros.
    b = scale * (weight * quotient) ** 2

    # The recurrence's error goes with the amplitude of G, also where G crosses zero.
    amplitude = abs(rim) + abs(np.diff(rim, prepend=1)) / math.sin(modes.radius)
    noise = np.where(close, 0, weight * EPS * (64 + 4 * n) * amplitude / abs(gap))
    return Expansion(b, 1e-10 * b + scale * noise * (2 * abs(weight * quotient) + noise))
