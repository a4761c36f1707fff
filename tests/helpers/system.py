"""What the tests need of the machine."""

import os

import pytest


def require(available, remedy):
    """Skip a test that lacks a system package, except in CI, where that is a failure."""
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(remedy)
