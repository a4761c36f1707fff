"""Comparing a sample with what it should give."""

import math


def assert_mean(samples, expected):
    """Within four standard errors."""
    error = samples.std(axis=0) / math.sqrt(len(samples))
    assert (abs(samples.mean(axis=0) - expected) <= 4 * error + 1e-12).all()
