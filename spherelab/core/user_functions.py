"""Calling a user's function of one number, which may or may not take an array."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from spherelab.core.array_types import FloatArray


def evaluate_at(
    function: Callable[[Any], Any], points: FloatArray, at_one: Callable[[float], Any]
) -> FloatArray | None:
    """The function's values at a flat array, or None unless it gives a real number for each.

    Where it cannot take them all at once, `at_one` calls it for each, and deals with its errors.
    """
    values = np.asarray(None)
    with np.errstate(all="ignore"):
        with suppress(LookupError, TypeError, ValueError):
            values = np.asarray(function(points.copy()))
        if values.shape != points.shape:
            each = [at_one(point) for point in points.tolist()]
            with suppress(ValueError):  # Answers of different shapes make no array.
                values = np.array(each)
    is_real = values.dtype.kind in "biuf" and values.shape == points.shape
    return values.astype(float) if is_real else None
