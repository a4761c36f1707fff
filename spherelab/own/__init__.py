"""Kernels that users bring: formulas, spectra and tables, and their repairs."""
