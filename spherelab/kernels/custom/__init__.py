"""Kernels that users bring: formulas, functions, spectra and tables, and their repairs."""
