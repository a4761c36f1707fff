"""Gaussian fields on S² × time: models, their exact moments, and simulation."""
