"""Dimension walks: operators that carry valid kernels from one space to another."""
