"""Bounds on tapers: the least curvature, the Turán constant, and their certificates."""
