"""How a model's variance is shared among degrees and harmonics, and how much truncation loses."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import legendre

from spherelab.core.array_types import FloatArray
from spherelab.core.errors import AccuracyError, LimitError
from spherelab.fields.harmonics import mean_over_orders
from spherelab.fields.models.base import HarmonicSource, Isotropic, Model
from spherelab.fields.models.components import FieldComponent
from spherelab.fields.models.custom_weights import FunctionWeights
from spherelab.fields.models.degree_formulas import HarmonicModel

_FARTHEST, _FARTHEST_IF_DEAR = 512, 128
_BLOCK = 2**22
_SINES, _AREAS = legendre.leggauss(48)
_LAT, _LON = np.degrees(np.arcsin(_SINES))[:, None], np.arange(-178.125, 180, 3.75)


def harmonic_covariances(
    source: HarmonicSource, t1: FloatArray, t2: FloatArray, degree: int
) -> FloatArray:
    """φ_ℓm(t₁, t₂) = 4π α_ℓm(t₁, t₂)/(2ℓ+1), with shape (index, pair of times)."""
    result = np.empty(((degree + 1) ** 2, t1.size))
    for ell, alpha in enumerate(source.harmonic_functions(t1, t2, degree)):
        result[ell**2 : (ell + 1) ** 2] = 4 * math.pi / (2 * ell + 1) * alpha
    return result


def harmonic_moments(
    component: FieldComponent, times: FloatArray, degree: int
) -> tuple[FloatArray, FloatArray]:
    """Before the motions, each coefficient's variance, and its covariance with that of order −m."""
    variances = np.maximum(harmonic_covariances(component.source, times, times, degree), 0)
    return component.second_moments(variances, times)


def harmonic_power(model: Model, times: FloatArray, degree: int) -> FloatArray:
    """Each harmonic's part of the mean variance, with shape (index, time).

    Shear and scaling by place mix the degrees, so it is that of the harmonics before them.
    """
    parts = (
        harmonic_moments(each, times, degree)[0] * mean_square_factor(each, times)
        for each in model.components()
    )
    return np.asarray(sum(parts) / (4 * math.pi))


def degree_power(model: Model, times: FloatArray, degree: int) -> FloatArray:
    """The same, summed over the orders: α_ℓ(t, t) if the model is isotropic."""
    parts = (
        _by_degree(each, times, degree) * mean_square_factor(each, times)
        for each in model.components()
    )
    return np.asarray(sum(parts))


def _by_degree(component: FieldComponent, times: FloatArray, degree: int) -> FloatArray:
    def some(t: FloatArray) -> FloatArray:
        if isinstance(source := component.source, Isotropic):
            alpha = np.array(list(source.schoenberg_functions(t, t, degree)))
            return np.asarray(component.gains(t, degree) * alpha)
        means = mean_over_orders(harmonic_moments(component, t, degree)[0])
        return means * (2 * np.arange(degree + 1)[:, None] + 1) / (4 * math.pi)

    by_harmonic = component.has_timed_factor or not isinstance(component.source, Isotropic)
    size = max(1, _BLOCK // (degree + 1) ** 2) if by_harmonic else times.size
    return np.hstack([some(t) for t in np.split(times, range(size, times.size, size or 1))])


def mean_square_factor(component: FieldComponent, times: FloatArray) -> FloatArray:
    """The mean over the sphere of its scalings' square, at each time."""
    if not component.scalings:
        return np.ones(times.size)
    squares = component.factors(_LON, _LAT, times[:, None, None]) ** 2
    rings = np.broadcast_to(squares, np.broadcast_shapes(squares.shape, _LAT.shape)).mean(axis=-1)
    return np.asarray(rings @ _AREAS / 2 + np.zeros(times.size))


def peak_variance(model: Model, times: FloatArray, degree: int) -> float:
    """The largest mean variance at any time, with each scaling taken where it is largest."""
    total = np.zeros(times.size)
    for each in model.components():
        squares = each.factors(_LON, _LAT, times[:, None, None]) ** 2 * np.ones((1, 1, 1))
        total += _by_degree(each, times, degree).sum(axis=0) * squares.max(axis=(1, 2))
    return float(total.max())


def variance_lost(model: Model, times: FloatArray, degree: int) -> FloatArray:
    """The share of the mean variance that lies above `degree`, at each time.

    It is 1 where weights that grow with ℓ make the whole variance infinite.
    """
    kept, whole = np.zeros((2, times.size))
    for each in model.components():
        # The floor serves a scaling that is 0 at every point of the rule.
        factor = np.maximum(mean_square_factor(each, times), 1e-100)
        kept += factor * _by_degree(each, times, degree).sum(axis=0)
        whole += factor * whole_variance(each, times, degree)
    return _share_lost(kept, whole)


def _share_lost(kept: FloatArray, whole: FloatArray) -> FloatArray:
    # Where nothing is lost, rounding leaves a remainder of either sign.
    share = np.divide(kept, whole, np.ones_like(kept), where=whole > 0)
    return np.asarray(np.maximum(1 - share, 0))


def whole_variance(component: FieldComponent, times: FloatArray, degree: int) -> FloatArray:
    """The mean variance over all degrees, before the motions. Those to `degree` are summed."""
    source, weights = component.source, component.weights
    if isinstance(source, HarmonicModel):
        whole = source.summed_variance(times, degree)
    else:
        whole = source.whole_variance(times)
    if not weights:
        return whole
    if len(weights) == 1 and weights[0].has_known_means and isinstance(source, Isotropic):
        growth = weights[0].growth
        return weights[0].level * whole + (growth * source.degree_moment(times) if growth else 0)
    is_cheap = len(weights) == 1 and isinstance(source, Isotropic)
    is_cheap &= not (weights[0].is_timed or isinstance(weights[0], FunctionWeights))
    top = max(degree, _FARTHEST if is_cheap else _FARTHEST_IF_DEAR)
    while True:
        try:
            weighted = _by_degree(component, times, top)
        except LimitError:  # Weights need be defined only as far as they are used.
            if top == degree:
                raise
            top = max(top // 2, degree)
        else:
            return _extrapolated(_by_degree(FieldComponent(source), times, top), weighted, whole)


def _extrapolated(plain: FloatArray, weighted: FloatArray, whole: FloatArray) -> FloatArray:
    """Typed weights follow no known law, so each later octave shrinks as the last one did."""
    rest, top = whole - plain.sum(axis=0), len(plain) - 1
    with np.errstate(all="ignore"):
        tails, lasts = [], []
        for terms in (plain, weighted):
            earlier, last = (terms[n // 2 + 1 : n + 1].sum(axis=0) for n in (top // 2, top))
            tails.append(np.where(last < 0.98 * earlier, last**2 / (earlier - last), math.inf))
            lasts.append(last)
        mean = np.where(np.isfinite(tails[0]), tails[1] / tails[0], weighted[-1] / plain[-1])
        mean = np.where(lasts[1] > 0, np.nan_to_num(mean, posinf=math.inf), 0)
        # Weights that grow can keep a tail alive that is lost in the rounding of `whole`.
        is_alive = top * weighted[-1] > 1e-14 * weighted.sum(axis=0)
        above = np.where(rest > 1e-12 * whole, rest * mean, np.where(is_alive, tails[1], 0))
    return np.asarray(weighted.sum(axis=0) + above)


def converged_degree(component: FieldComponent, times: FloatArray) -> int:
    """A degree beyond which the component's series adds only rounding."""
    # The built-in weights grow no faster than ℓ, for which the margin allows.
    plain = replace(component, steps=tuple(each for each in component.weights if each.custom))
    times = times[:: math.ceil(times.size / 24) or 1]
    whole = whole_variance(plain, times, 16 if isinstance(plain.source, Isotropic) else 512)
    for degree in (16, 32, 64, 128, 256, 512):
        if _share_lost(_by_degree(plain, times, degree).sum(axis=0), whole).max(initial=0) < 1e-12:
            return degree * 3 // 2
    raise AccuracyError(
        f"with weights, m or a rate in l, the series of {component.source} converges too slowly to "
        "be summed whole; give degree= for the exact moments of the truncated field"
    )
