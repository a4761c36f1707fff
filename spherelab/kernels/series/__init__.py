"""Kernels that are given by all their Schoenberg coefficients, and the summing of their series."""
