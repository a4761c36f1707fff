"""Schoenberg coefficients, and what they say about validity."""
